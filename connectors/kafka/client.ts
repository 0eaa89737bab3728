import { RunError } from '../../core/kit.ts';
import { hasAnswered, noteAnswer, retrying, TransientError } from '../http/retry.ts';
import { Broker } from './broker.ts';
import type { Address, Endpoint } from './endpoint.ts';
import { type Edge, listOffsets, metadata, nameOf, type Request, type Topic } from './requests.ts';

/** Sends each request to the broker that it is for, and again after a passing fault. */
export class Client {
  readonly #brokers = new Map<string, Broker>();
  readonly #topics = new Map<string, Topic>();
  readonly #closing = new AbortController();
  readonly #signal?: AbortSignal;
  readonly #abort = () => this.close(this.#signal!.reason);
  /** The broker that last described a topic. */
  #informant?: Address;

  constructor(
    readonly endpoint: Endpoint,
    signal?: AbortSignal,
  ) {
    signal?.throwIfAborted();
    this.#signal = signal;
    signal?.addEventListener('abort', this.#abort);
  }

  close(reason?: unknown): void {
    this.#signal?.removeEventListener('abort', this.#abort);
    this.#closing.abort(reason);
    for (const broker of this.#brokers.values()) broker.close();
  }

  /** The topic as it is now, if there is one. */
  find(name: string): Promise<Topic | undefined> {
    return this.#retrying(() => this.#describe(name, false));
  }

  /** The topic, which the brokers create if they are set to. */
  provide(name: string): Promise<Topic> {
    return this.#retrying(async () => {
      const topic = await this.#describe(name, true);
      if (topic) return topic;
      throw new TransientError(`The topic "${name}" does not exist, and the brokers did not create it.`);
    });
  }

  /** By partition. */
  offsets({ name, leaders: { length } }: Topic, edge: Edge): Promise<number[]> {
    return this.#routed(name, async (leaderOf) => {
      const led = new Map<Broker, number[]>();
      for (let partition = 0; partition < length; partition++) {
        const leader = leaderOf(partition);
        led.set(leader, [...(led.get(leader) ?? []), partition]);
      }
      const answers = await Promise.all([...led].map(([leader, own]) => leader.ask(listOffsets(name, own, edge))));
      return answers
        .flat()
        .sort(([a], [b]) => a - b)
        .map(([, offset]) => offset);
    });
  }

  askLeader<Answer>(topic: string, partition: number, request: Request<Answer>): Promise<Answer> {
    return this.#routed(topic, (leaderOf) => leaderOf(partition).ask(request));
  }

  #routed<Result>(name: string, work: (leaderOf: (partition: number) => Broker) => Promise<Result>): Promise<Result> {
    return this.#retrying(async (attempt) => {
      const topic = (attempt === 0 && this.#topics.get(name)) || (await this.#describe(name, false));
      if (!topic) throw new RunError(`The topic "${name}" at ${this.endpoint.location} has been deleted.`);
      return work((partition) => {
        const leader = topic.leaders[partition];
        if (!leader) throw new TransientError(`Kafka has no leader for ${nameOf(name, partition)}.`);
        return this.#broker(leader);
      });
    });
  }

  #retrying<Result>(work: (attempt: number) => Promise<Result>): Promise<Result> {
    return retrying({ ...this.endpoint.patience, signal: this.#closing.signal }, work);
  }

  async #describe(name: string, create: boolean): Promise<Topic | undefined> {
    const leaders = this.#topics.get(name)?.leaders ?? [];
    const failures: TransientError[] = [];
    for (const address of new Set([this.#informant, ...this.endpoint.seeds, ...leaders])) {
      if (!address) continue;
      const broker = this.#broker(address);
      try {
        const topic = await broker.ask(metadata(name, create));
        this.#informant = address;
        noteAnswer(this.endpoint.patience.server);
        if (topic) this.#topics.set(name, topic);
        return topic;
      } catch (error) {
        if (!(error instanceof TransientError && broker.closed)) throw error;
        failures.push(error);
      }
    }
    // A cluster that has never answered is more likely mistyped than restarting, and is not waited for.
    if (hasAnswered(this.endpoint.patience.server)) throw failures[0];
    throw new RunError(failures.flatMap(({ diagnostics }) => diagnostics));
  }

  #broker(address: Address): Broker {
    this.#closing.signal.throwIfAborted();
    const key = `${address.host}:${address.port}`;
    if (this.#brokers.get(key)?.closed ?? true) this.#brokers.set(key, new Broker(address, this.endpoint));
    return this.#brokers.get(key)!;
  }
}

export async function withClient<Result>(
  endpoint: Endpoint,
  signal: AbortSignal | undefined,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  const client = new Client(endpoint, signal);
  return work(client).finally(() => client.close());
}
