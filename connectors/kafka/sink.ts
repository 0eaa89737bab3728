import { randomInt } from 'node:crypto';
import type {
  ConnectorContext,
  Details,
  Publishing,
  Schema,
  Sink,
  SinkData,
  Target,
  TargetSink,
} from '../../core/kit.ts';
import { RunError } from '../../core/kit.ts';
import { type Client, withClient } from './client.ts';
import { type Endpoint, endpointOf } from './endpoint.ts';
import { partitionOfKey } from './hashes.ts';
import type { SinkOptions } from './options.ts';
import { Outbox, type Outgoing } from './outbox.ts';
import { encodeBatch, keyOfContent } from './record-batch.ts';
import { BatchTooLarge, produce, type Topic } from './requests.ts';
import { rowEncoder } from './row-encoder.ts';

export const openSink = (options: SinkOptions, context: ConnectorContext): Sink => new TopicSink(options, context);

/** A record cannot be taken back, so staging only encodes the rows, and the commit sends them. */
class TopicSink implements TargetSink {
  readonly location: string;
  readonly target: Target;
  readonly mode = 'append';
  readonly fingerprint = { version: 1, settings: { mode: 'append', acks: 'all' } };
  readonly publishing: Publishing = { kind: 'once', commit: () => this.#commit() };
  readonly #endpoint: Endpoint;
  readonly #topic?: string;
  readonly #signal: AbortSignal;
  #outbox?: Outbox;
  /** For each topic of the staged rows, the highest partition that one of them names. */
  readonly #highest = new Map<string, number>();

  constructor(options: SinkOptions, { folder, name, signal }: ConnectorContext) {
    this.#endpoint = endpointOf(options, folder);
    this.#topic = options.topic;
    this.#signal = signal;
    this.location = [this.#endpoint.location, options.topic].filter(Boolean).join('/');
    // Without `topic` each row names its own, so the sink has no place that another could spoil.
    this.target = { system: this.#endpoint.location, segments: options.topic ? [options.topic] : ['', name] };
  }

  describe(): Details {
    return { mode: 'append', acks: 'all' };
  }

  accept(schema: Schema | undefined): void {
    if (schema) rowEncoder(schema, this.#topic);
  }

  async prepare(): Promise<undefined> {
    const topic = this.#topic;
    if (topic) await withClient(this.#endpoint, this.#signal, (client) => client.find(topic));
  }

  async stage(data: SinkData): Promise<number> {
    const encode = rowEncoder(data.schema, this.#topic);
    this.#outbox = new Outbox();
    let count = 0;
    for await (const rows of data.rows()) {
      const records = rows.map(encode);
      for (const { topic, partition } of records)
        this.#highest.set(topic, Math.max(partition, this.#highest.get(topic) ?? -1));
      await this.#outbox.add(records);
      count += rows.length;
    }
    return count;
  }

  /** Without the run's signal: a commit that has begun is not cancelled. */
  #commit(): Promise<void> {
    return withClient(this.#endpoint, undefined, async (client) => {
      const topics: Topic[] = [];
      for (const [name, highest] of this.#highest) topics.push(requirePartition(await client.provide(name), highest));
      try {
        const limits = new Map<string, number>();
        for await (const page of this.#outbox!.pages()) await sendPage(client, topics, page, limits);
      } catch (error) {
        const warning = 'Kafka cannot undo a write, so some rows may be there, and the next run sends them again.';
        if (error instanceof RunError)
          error.rewrite((fault) => ({ ...fault, hint: [fault.hint, warning].filter(Boolean).join(' ') }));
        throw error;
      }
    });
  }

  async cleanUp(): Promise<void> {
    await this.#outbox?.discard();
    this.#outbox = undefined;
    this.#highest.clear();
  }
}

function requirePartition(topic: Topic, partition: number): Topic {
  const { name, leaders } = topic;
  if (partition < leaders.length) return topic;
  throw new RunError(`A row is for partition ${partition}, but "${name}" has only 0 to ${leaders.length - 1}.`);
}

/**
 * A partition has one batch on its way at a time, so a repeat cannot change the order. `limits` are the sizes of batch that
 * topics have refused. To ask for a topic's limit would take a right that a writer seldom has.
 */
async function sendPage(
  client: Client,
  topics: readonly Topic[],
  page: readonly Outgoing[],
  limits: Map<string, number>,
): Promise<void> {
  const shelves = new Map(topics.map(({ name, leaders }) => [name, leaders.map((): Buffer[] => [])]));
  // As with Java's producer, records without a key stay together for a while.
  const anywhere = randomInt(2 ** 31);
  for (const { topic, partition, content } of page) {
    const shelf = shelves.get(topic)!;
    const key = keyOfContent(content);
    shelf[partition >= 0 ? partition : key ? partitionOfKey(key, shelf.length) : anywhere % shelf.length]!.push(
      content,
    );
  }
  const send = async (topic: string, partition: number, contents: readonly Buffer[]): Promise<void> => {
    if (contents.length === 0) return;
    const batch = encodeBatch(contents, Date.now());
    const limit = () => limits.get(topic) ?? Infinity;
    try {
      if (batch.length < limit() || contents.length === 1)
        return await client.askLeader(topic, partition, produce(topic, partition, batch, client.endpoint.timeout));
    } catch (error) {
      if (!(error instanceof BatchTooLarge) || contents.length === 1) throw error;
      limits.set(topic, Math.min(limit(), batch.length));
    }
    const half = contents.length >> 1;
    for (const part of [contents.slice(0, half), contents.slice(half)]) await send(topic, partition, part);
  };
  await Promise.all(
    [...shelves].flatMap(([topic, shelf]) => shelf.map((contents, partition) => send(topic, partition, contents))),
  );
}
