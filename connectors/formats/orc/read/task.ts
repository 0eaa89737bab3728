import { BLOCK_ROWS, blockPacker, type Column, JobError, messageOf, RunError, structOf } from '../../../../core/kit.ts';
import { openTaskFile, type TaskFile } from '../../../files/read/task-file.ts';
import { Arena, Overweight } from './arena.ts';
import { unpackerOf } from './chunks.ts';
import { decoderOf } from './columns.ts';
import { type Decoding, denseColumn } from './decoding.ts';
import { StripeStreams } from './stripe.ts';
import type { Dialect, Stripe } from './tail.ts';
import type { OrcColumn } from './types.ts';

/** The most that a block of several rows may take, and the most that one row may. */
const MAX_BLOCK_BYTES = 32 * 2 ** 20;
const MAX_ROW_BYTES = 256 * 2 ** 20;

/** The work of one task. Plain JSON. */
export interface OrcSplit {
  readonly parts: readonly StripeOfFile[];
  readonly names: readonly string[];
  readonly columns: readonly OrcColumn[];
  /** The columns are followed by one with the `fileIndex`. */
  readonly numbersFiles: boolean;
  readonly timeZone: string;
}

export interface StripeOfFile {
  readonly file: TaskFile;
  readonly fileIndex: number;
  readonly dialect: Dialect;
  readonly stripe: Stripe;
  /** Counted from 1. */
  readonly number: number;
}

/** Gives column blocks, each of which lasts until the next. */
export async function* readOrcSplit(split: OrcSplit): AsyncGenerator<Uint8Array> {
  const { parts, names, columns, numbersFiles, timeZone } = split;
  const type = structOf(columns.map(({ type }, index) => ({ name: names[index]!, type })));
  const root: OrcColumn = { id: 0, kind: 'struct', type, children: columns };
  const arena = new Arena();
  const pack = blockPacker();
  for (const { file: place, fileIndex, dialect, stripe, number } of parts) {
    try {
      const file = await openTaskFile(place);
      const streams = await StripeStreams.read(file, stripe, root, await unpackerOf(dialect));
      for (const { length, children } of batches(root, stripe.rows, { streams, dialect, timeZone, arena })) {
        const index = numbersFiles ? [denseColumn(length, new Int32Array(length).fill(fileIndex))] : [];
        yield pack({ length, columns: [...children, ...index] });
      }
    } catch (cause) {
      if (cause instanceof JobError) throw cause;
      throw new RunError(`Cannot read ${place.shown}, stripe ${number}: ${messageOf(cause)}.`, { cause });
    }
  }
}

/**
 * The weight of rows shows only as they are decoded. When a batch turns out too heavy, the stripe is begun again in
 * smaller ones, of which those that were already given are passed over.
 */
function* batches(root: OrcColumn, rows: number, decoding: Decoding): Generator<Column> {
  let given = 0;
  for (let size = BLOCK_ROWS; given < rows; size = Math.ceil(size / 8)) {
    try {
      const decode = decoderOf(root, decoding);
      for (let start = 0; start < rows; start += size) {
        decoding.arena.reset(size > 1 ? MAX_BLOCK_BYTES : MAX_ROW_BYTES);
        const batch = decode(Math.min(size, rows - start));
        if (start < given) continue;
        given += batch.length;
        yield batch;
      }
    } catch (error) {
      if (!(error instanceof Overweight)) throw error;
      if (size === 1) throw new Error(`a row is larger than the limit of ${MAX_ROW_BYTES / 2 ** 20} MB`);
    }
  }
}
