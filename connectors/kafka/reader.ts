import { messageOf, RunError } from '../../core/kit.ts';
import { TransientError } from '../http/retry.ts';
import type { Client } from './client.ts';
import { batchesIn, type StoredRecord } from './record-batch.ts';
import { type Fetched, fetch, nameOf } from './requests.ts';

/** The offsets of one partition from `from` until before `until`. */
export interface Range {
  readonly topic: string;
  readonly partition: number;
  readonly from: number;
  readonly until: number;
}

export const START_OVER =
  'To go on without the lost records, set "startingOffsets" and start with another checkpoint or with --full-refresh.';

const GROUP_RECORDS = 4096;
const GROUP_BYTES = 4 * 2 ** 20;

/** The committed records of a range, in order. */
export async function* readRange(client: Client, range: Range): AsyncGenerator<StoredRecord[]> {
  const { topic, partition, until } = range;
  let group: StoredRecord[] = [];
  let size = 0;
  for (let next = range.from; next < until; ) {
    const fetched = await fetchFrom(client, range, next);
    try {
      for await (const { records, lastOffset } of committedIn(fetched)) {
        for (const record of records) {
          if (record.offset < next || record.offset >= until) continue;
          group.push(record);
          size += (record.key?.length ?? 0) + (record.value?.length ?? 0);
        }
        next = Math.max(next, lastOffset + 1);
        if (next >= until) break;
        if (group.length < GROUP_RECORDS && size < GROUP_BYTES) continue;
        yield group;
        [group, size] = [[], 0];
      }
    } catch (cause) {
      const batch = `the batch at offset ${next} in ${nameOf(topic, partition)}`;
      throw new RunError(`Cannot read ${batch}: ${messageOf(cause)}.`, { cause });
    }
    if (group.length > 0) yield group;
    [group, size] = [[], 0];
  }
}

async function fetchFrom(client: Client, { topic, partition }: Range, offset: number): Promise<Fetched> {
  const request = fetch(topic, partition, offset);
  const where = `offset ${offset} of ${nameOf(topic, partition)}`;
  const read: typeof request.read = (answer) => {
    const fetched = request.read(answer);
    // After a gap the broker gives the next batch. So nothing at all means that it is behind, and is no reason to skip.
    if (typeof fetched === 'object' && fetched.batches.length === 0)
      throw new TransientError(`Kafka gave no records from ${where}.`);
    return fetched;
  };
  for (;;) {
    const fetched = await client.askLeader(topic, partition, { ...request, read });
    if (fetched === 'lost')
      throw new RunError(`Kafka no longer has ${where}, so records are lost.`, { hint: START_OVER });
    // The broker itself holds back the next request of a client that is over its quota.
    if (fetched !== 'throttled') return fetched;
  }
}

/** Every batch, with no records if they are not to be seen. */
async function* committedIn({
  batches,
  aborted,
}: Fetched): AsyncGenerator<{ records: StoredRecord[]; lastOffset: number }> {
  const coming = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<number>();
  for (const { lastOffset, producer, transactional, control, records } of batchesIn(batches)) {
    while (coming.length > 0 && coming.at(-1)!.firstOffset <= lastOffset) aborting.add(coming.pop()!.producer);
    if (control) aborting.delete(producer);
    yield { records: control || (transactional && aborting.has(producer)) ? [] : await records(), lastOffset };
  }
}
