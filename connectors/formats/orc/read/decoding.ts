// What the decoders of all types share.

import type { Column } from '../../../../core/kit.ts';
import { Damage } from '../faults.ts';
import type { Arena } from './arena.ts';
import type { IntegerRuns } from './integer-runs.ts';
import type { StripeStreams } from './stripe.ts';
import type { Dialect } from './tail.ts';

const NO_BYTES = new Uint8Array(0);

export interface Decoding {
  readonly streams: StripeStreams;
  readonly dialect: Dialect;
  /** The job's. */
  readonly timeZone: string;
  readonly arena: Arena;
}

/** A column with no NULL. */
export function denseColumn(length: number, cells: ArrayBufferView = NO_BYTES, more?: Partial<Column>): Column {
  const bytes = new Uint8Array(cells.buffer, cells.byteOffset, cells.byteLength);
  return { length, validity: NO_BYTES, cells: bytes, heap: NO_BYTES, children: [], ...more };
}

/** The sizes of strings or lists, each at an even index, and their sum. */
export function readSizes(runs: IntegerRuns, count: number): { sizes: Int32Array; total: number } {
  const sizes = runs.read(count);
  let total = 0;
  for (let at = 0; at < sizes.length; at += 2) {
    if (sizes[at]! < 0 || sizes[at + 1] !== 0) throw new Damage('a length is out of range');
    total += sizes[at]!;
  }
  return { sizes, total };
}

/** Integers of two words as cells of 2 or 4 bytes. */
export function narrowed(words: Int32Array, width: number, arena: Arena): Int32Array | Int16Array {
  const cells = arena.words(words.length / 2);
  const spare = 32 - 8 * width;
  for (let index = 0; index < cells.length; index++) {
    const low = words[2 * index]!;
    if ((low << spare) >> spare !== low || words[2 * index + 1] !== low >> 31) {
      throw new Damage('a number does not fit its type');
    }
    cells[index] = low;
  }
  return width === 2 ? new Int16Array(cells) : cells;
}
