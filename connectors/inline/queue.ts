import { createHash } from 'node:crypto';
import * as z from 'zod';
import type { Feed } from '../../core/kit.ts';
import {
  defineConnector,
  defineField,
  describeWritten,
  type InlineSource,
  partitionCount,
  readEach,
  SpecError,
  schemaText,
  type Written,
  type WrittenList,
} from '../../core/kit.ts';
import { readRows } from './rows.ts';

interface Batches {
  readonly rows: WrittenList;
  readonly each: readonly WrittenList[];
}

const batches = defineField<Batches>({
  expects: 'a list of batches',
  shapes: ['list'],
  jsonSchema: { type: 'array', items: { type: 'array' } },
  read(written) {
    const list = written as WrittenList;
    const each = readEach(list.items, (batch) => {
      if (batch.kind === 'list') return batch;
      throw new SpecError(`A batch must be a list, but this is ${describeWritten(batch)}.`, {
        place: batch.place(),
        hint: 'Two batches look like this: [[a, b], [c]].',
      });
    });
    return { each, rows: { ...list, items: each.flatMap(({ items }) => items) } };
  },
});

export const queue = defineConnector({
  name: 'queue',
  summary: 'A stream whose batches stand in the spec itself. It ends after the last.',
  keys: ['queue'],
  source: {
    options: z.strictObject({
      queue: batches.describe('Each batch is a list, as `rows` takes it, and may be empty.'),
      schema: schemaText.optional().describe('The columns. Without it, types are inferred from all the batches.'),
      partitions: partitionCount.optional().describe('Cuts each batch into this many equal runs, in order.'),
    }),
    example: 'lines: {queue: [[to be, or not], [], [to be]]}',
    streams: () => true,
    open({ queue, ...options }, { timeZone }) {
      const slice = readRows(queue.rows, options, timeZone);
      return { ...slice(), feed: queueFeed(queue.each, slice) };
    },
  },
});

interface QueueOffset {
  readonly taken: number;
  /** Of the batches taken. Others may be added behind them, but they must stay as they are. */
  readonly digest: string;
}

function queueFeed(
  batches: readonly WrittenList[],
  slice: (start: number, end: number) => InlineSource,
): Feed<InlineSource> {
  const marks = [{ row: 0, digest: '' }];
  for (const batch of batches) {
    const { row, digest } = marks.at(-1)!;
    const hash = createHash('sha256').update(digest + JSON.stringify(textsOf(batch)));
    marks.push({ row: row + batch.items.length, digest: hash.digest('base64url') });
  }
  return {
    identity: 'a queue',
    // All of a queue is there from the start, and it holds nothing open.
    bound: async () => {},
    close: async () => {},
    async advance(after) {
      const { taken: before = 0, digest = '' } = (after ?? {}) as Partial<QueueOffset>;
      if (marks[before]?.digest !== digest) {
        throw new SpecError('The queue no longer starts with the batches that its checkpoint has taken.', {
          hint: 'Add new batches at the end, or start over with --full-refresh.',
        });
      }
      const taken = Math.min(before + 1, batches.length);
      return {
        source: slice(marks[before].row, marks[taken]!.row),
        offset: { taken, digest: marks[taken]!.digest } satisfies QueueOffset,
        fresh: taken > before,
        ended: taken === batches.length,
      };
    },
  };
}

function textsOf(written: Written): unknown {
  if (written.kind === 'scalar') return written.text;
  if (written.kind === 'list') return written.items.map(textsOf);
  return written.entries.map(({ key, value }) => [key.text, textsOf(value)]);
}
