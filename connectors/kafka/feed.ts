import type { Advance, Feed, Offset, Source } from '../../core/kit.ts';
import { RunError } from '../../core/kit.ts';
import { Client } from './client.ts';
import type { Endpoint } from './endpoint.ts';
import {
  LATEST,
  limited,
  mentions,
  type Position,
  rangesBetween,
  resolve,
  type SurveyedTopic,
  survey,
  type Wanted,
} from './offsets.ts';
import { type Range, START_OVER } from './reader.ts';
import { nameOf } from './requests.ts';

export interface Subscription {
  readonly endpoint: Endpoint;
  /** Sorted, so that every position lists them in one order. */
  readonly topics: readonly string[];
  readonly start: Wanted;
  readonly limit?: number;
  batchOf(ranges: readonly Range[], client: Client): Source;
}

/** It joins no consumer group: the offsets are in the checkpoint alone. */
export class TopicFeed implements Feed<Source> {
  /** Brokers may move. Another cluster shows in the ids of the topics. */
  readonly identity: string;
  readonly #subscription: Subscription;
  /** Without the run's signal: a batch that has begun is read to its end. */
  readonly #client: Client;
  #bound?: readonly SurveyedTopic[];

  constructor(subscription: Subscription) {
    this.#subscription = subscription;
    this.#client = new Client(subscription.endpoint);
    this.identity = `Kafka's ${subscription.topics.join(', ')}`;
  }

  async bound(): Promise<void> {
    this.#bound = await survey(this.#client, this.#subscription.topics);
  }

  async advance(after: Offset | undefined): Promise<Advance<Source>> {
    const { topics, start, limit, batchOf } = this.#subscription;
    const now = await survey(this.#client, topics);
    const ends = this.#bound ?? now;
    const from = (after as Position | undefined) ?? (await resolve(this.#client, start, ends));
    await Promise.all(from.map((position, index) => this.#requireKept(position, now[index]!)));
    // Where `latest` is must be stored before a batch can fail, or the next run would find it further on.
    const waits = !after && !this.#bound && mentions(start, LATEST);
    const backlog = rangesBetween(from, waits ? from : ends).map((range) => ({
      ...range,
      until: Math.max(range.from, range.until),
    }));
    const ranges = limit ? limited(backlog, limit) : backlog;
    const offset: Position = from.map(({ topic, id }) => ({
      topic,
      id,
      offsets: ranges.filter((range) => range.topic === topic).map(({ until }) => until),
    }));
    return { source: batchOf(ranges, this.#client), offset, fresh: ranges.some((range) => range.until > range.from) };
  }

  async close(): Promise<void> {
    this.#client.close();
  }

  /** Records that retention has removed show later, when they are fetched. */
  async #requireKept({ topic, id, offsets }: Position[number], now: SurveyedTopic): Promise<void> {
    const lost = (message: string) => new RunError(`${message}, so records may be lost.`, { hint: START_OVER });
    if (id !== now.id) throw lost(`The topic "${topic}" has been deleted and created again, or is another cluster's`);
    if (offsets.length > now.offsets.length) throw lost(`The topic "${topic}" has fewer partitions than before`);
    if (offsets.every((offset, partition) => offset <= now.offsets[partition]!)) return;
    const ends = await this.#client.offsets(now.found, 'end');
    const cut = offsets.findIndex((offset, partition) => offset > ends[partition]!);
    if (cut >= 0) throw lost(`Kafka has cut ${nameOf(topic, cut)} back from offset ${offsets[cut]} to ${ends[cut]}`);
  }
}
