import { type Diagnostic, RunError } from '../../core/kit.ts';
import { TransientError } from '../http/retry.ts';
import type { Address } from './endpoint.ts';
import { type WireReader, WireWriter } from './wire.ts';

// These take the place of kafkajs's own requests, which know no topic ids, reorder headers and hide emptied batches.

export interface Request<Answer> {
  readonly key: number;
  readonly version: number;
  readonly body: WireWriter;
  read(answer: WireReader): Answer;
}

export interface Topic {
  readonly name: string;
  /** A topic that is deleted and created again has another. */
  readonly id: string;
  /** By partition. One that is between leaders has none. */
  readonly leaders: readonly (Address | undefined)[];
}

export interface Fetched {
  /** Whole record batches, and perhaps the start of one more. */
  readonly batches: Buffer;
  readonly aborted: readonly { readonly producer: number; readonly firstOffset: number }[];
}

/** `stable` is the end of what is committed, and `end` includes open transactions. */
export type Edge = 'start' | 'stable' | 'end';

export const API = { produce: 0, fetch: 1, listOffsets: 2, metadata: 3, apiVersions: 18 };
/** The first that gives topic ids. It came with Kafka 2.8, later than the other versions used here. */
export const METADATA_VERSION = 10;

const CONSUMER = -1;
const NONE = -1;
const ALL_REPLICAS = -1;
const READ_COMMITTED = 1;
const NO_TAGS = 0;
const FETCH_BYTES = 2 ** 20;
const OFFSET_OUT_OF_RANGE = 1;
const UNKNOWN_TOPIC = 3;
const TOO_LARGE = 10;

/** None of its records has been stored. */
export class BatchTooLarge extends RunError {}

export type Versions = Record<number, { readonly minVersion: number; readonly maxVersion: number }>;

export const apiVersions = (): Request<Versions> => ({
  key: API.apiVersions,
  version: 0,
  body: new WireWriter(),
  read(answer) {
    check(answer.int16(), 'to tell its version');
    return Object.fromEntries(
      answer.list(() => [answer.int16(), { minVersion: answer.int16(), maxVersion: answer.int16() }]),
    );
  },
});

/** Undefined if there is no such topic. With `create`, a broker that creates topics on demand begins to. */
export const metadata = (name: string, create: boolean): Request<Topic | undefined> => ({
  key: API.metadata,
  version: METADATA_VERSION,
  body: new WireWriter()
    .int8(NO_TAGS)
    .unsignedVarint(2) // a list of one topic
    .bytes(Buffer.alloc(16)) // without an id
    .compactString(name)
    .int8(NO_TAGS)
    .int8(Number(create))
    .int16(0) // no access rights are wanted
    .int8(NO_TAGS),
  read(answer) {
    answer.skipTags();
    answer.skip(4); // throttle time
    const brokers = new Map<number, Address>();
    answer.compactList(() => {
      brokers.set(answer.int32(), { host: answer.compactString(), port: answer.int32() });
      answer.compactString(); // rack
      answer.skipTags();
    });
    answer.compactString(); // cluster id
    answer.skip(4 + 1); // controller, count of topics
    const code = answer.int16();
    if (code === UNKNOWN_TOPIC) return undefined;
    check(code, `to describe the topic "${name}"`);
    answer.compactString();
    const id = answer.bytes(16).toString('base64url');
    answer.skip(1); // is internal
    const leaders: (Address | undefined)[] = [];
    answer.compactList(() => {
      answer.skip(2); // an error, which the lack of a leader also tells
      leaders[answer.int32()] = brokers.get(answer.int32());
      answer.skip(4); // leader epoch
      for (let replicaLists = 3; replicaLists > 0; replicaLists--) answer.compactList(() => answer.int32());
      answer.skipTags();
    });
    return { name, id, leaders };
  },
});

/** Pairs of a partition and its offset. */
export function listOffsets(topic: string, partitions: readonly number[], edge: Edge): Request<[number, number][]> {
  const body = new WireWriter().int32(CONSUMER).int8(edge === 'stable' ? READ_COMMITTED : 0);
  body.int32(1).string(topic).int32(partitions.length);
  for (const partition of partitions) body.int32(partition).int64(edge === 'start' ? -2 : -1);
  const read = (answer: WireReader) => {
    answer.skip(4 + 4); // throttle time, count of topics
    answer.string();
    return answer.list((): [number, number] => {
      const partition = answer.int32();
      check(answer.int16(), `to give the offsets of ${nameOf(topic, partition)}`);
      answer.skip(8); // timestamp
      return [partition, answer.int64()];
    });
  };
  return { key: API.listOffsets, version: 2, body, read };
}

export function fetch(topic: string, partition: number, offset: number): Request<Fetched | 'lost' | 'throttled'> {
  const body = new WireWriter().int32(CONSUMER);
  body.int32(500).int32(1).int32(FETCH_BYTES).int8(READ_COMMITTED); // longest wait, least and most bytes
  body.int32(0).int32(NONE); // no session
  body.int32(1).string(topic).int32(1).int32(partition);
  body.int32(NONE).int64(offset).int64(NONE).int32(FETCH_BYTES); // no leader epoch and no log start
  body.int32(0); // no topics to forget
  const read = (answer: WireReader) => {
    const action = `to read ${nameOf(topic, partition)}`;
    answer.skip(4); // throttle time
    check(answer.int16(), action);
    answer.skip(4); // session
    if (answer.int32() === 0) return 'throttled';
    answer.string();
    answer.skip(4 + 4); // count of partitions, partition
    const code = answer.int16();
    if (code === OFFSET_OUT_OF_RANGE) return 'lost';
    check(code, action);
    answer.skip(3 * 8); // the edges of the log
    const aborted = answer.list(() => ({ producer: answer.int64(), firstOffset: answer.int64() }));
    return { aborted, batches: answer.bytes(Math.max(answer.int32(), 0)) };
  };
  return { key: API.fetch, version: 10, body, read };
}

export function produce(topic: string, partition: number, batch: Buffer, seconds: number): Request<void> {
  const body = new WireWriter().int16(NONE).int16(ALL_REPLICAS); // no transaction
  body.int32(Math.ceil(seconds * 1000));
  body.int32(1).string(topic).int32(1).int32(partition).int32(batch.length).bytes(batch);
  const read = (answer: WireReader) => {
    answer.skip(4); // count of topics
    answer.string();
    answer.skip(4 + 4); // count of partitions, partition
    check(answer.int16(), `to write to ${nameOf(topic, partition)}`);
  };
  return { key: API.produce, version: 7, body, read };
}

export const nameOf = (topic: string, partition: number): string => `partition ${partition} of the topic "${topic}"`;

const PASSING_FAULTS: Readonly<Record<number, string>> = {
  3: 'the broker does not know it',
  5: 'it has no leader',
  6: 'its leader has changed',
  7: 'the request timed out',
  9: 'a replica is not available',
  13: 'the network failed',
  19: 'too few replicas are in sync',
  20: 'too few replicas are in sync',
  56: "the broker's disk failed",
  74: 'its leader has changed',
  75: 'its leader has changed',
  78: 'its new leader is catching up',
};

const LASTING_FAULTS: Readonly<Record<number, Diagnostic>> = {
  2: { message: 'a record is corrupt' },
  [TOO_LARGE]: { message: 'a record is too large', hint: "Raise the topic's max.message.bytes." },
  17: { message: 'the name is not allowed' },
  29: { message: 'this user has no access' },
  87: { message: 'a record is not valid there', hint: 'A compacted topic needs a key in each record.' },
};

function check(code: number, action: string): void {
  if (code === 0) return;
  if (code in PASSING_FAULTS) throw new TransientError(`Kafka failed ${action}: ${PASSING_FAULTS[code]}.`);
  const { message = `error ${code} of its protocol`, hint } = LASTING_FAULTS[code] ?? {};
  throw new (code === TOO_LARGE ? BatchTooLarge : RunError)(`Kafka refused ${action}: ${message}.`, { hint });
}
