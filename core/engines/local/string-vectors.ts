import duckdb, { type Vector } from '@duckdb/node-bindings';
import { type Column, IN_PLACE, isValid, NO_BYTES, STRING_CELL, wordsOf } from '../../task/rows/column.ts';

// A DuckDB string differs from a column's only where it is too long for its cell: it has a pointer for an offset.

/** Two strings less than a page apart have only mapped memory between them, so one copy can fetch both. */
const PAGE = 4096;
/** Past this many bytes, a native call copies faster than a loop. */
const LONGEST_LOOP = 48;

/** Parquet's pages hold a length of this size before each string. To copy such gaps too is quicker than to skip them. */
const GAP = 4;

const addressAt = (words: Uint32Array, row: number): number => words[4 * row + 2]! + words[4 * row + 3]! * 2 ** 32;

function pointAt(words: Uint32Array, row: number, address: number): void {
  words[4 * row + 2] = address >>> 0;
  words[4 * row + 3] = address / 2 ** 32;
}

/** Gathers the long strings of a vector into a heap. */
export function withHeap(column: Column): Column {
  const { length, validity } = column;
  const given = wordsOf(column.cells);
  const rows: number[] = [];
  let total = 0;
  for (let row = 0; row < length; row++) {
    if (given[4 * row]! <= IN_PLACE || !isValid(validity, row)) continue;
    rows.push(row);
    total += given[4 * row]!;
  }
  if (total === 0) return { ...column, heap: NO_BYTES };

  const cells = new Uint8Array(column.cells);
  const words = wordsOf(cells);
  const heap = Buffer.allocUnsafe(total + GAP * rows.length);
  let used = 0;
  for (let next = 0; next < rows.length; ) {
    const { count, lowest, start, end, dense } = runFrom(words, rows, next);
    const bytes = duckdb.get_data_from_pointer(cells.buffer, lowest * STRING_CELL + 8, end - start);
    if (dense) heap.set(bytes, used);
    for (const last = next + count; next < last; next++) {
      const row = rows[next]!;
      const from = addressAt(words, row) - start;
      pointAt(words, row, dense ? used + from : used);
      if (!dense) used += copy(bytes, from, words[4 * row]!, heap, used);
    }
    if (dense) used += bytes.length;
  }
  return { ...column, cells, heap: heap.subarray(0, used) };
}

/** The strings from `first` on that lie near each other. A table stores them backwards, and a computation forwards. */
function runFrom(words: Uint32Array, rows: readonly number[], first: number) {
  let lowest = rows[first]!;
  let start = addressAt(words, lowest);
  let end = start + words[4 * lowest]!;
  let size = end - start;
  let next = first + 1;
  for (; next < rows.length; next++) {
    const row = rows[next]!;
    const from = addressAt(words, row);
    const to = from + words[4 * row]!;
    if (to <= start - PAGE || from >= end + PAGE) break;
    size += to - from;
    if (from < start) {
      start = from;
      lowest = row;
    }
    end = Math.max(end, to);
  }
  const count = next - first;
  return { count, lowest, start, end, dense: end - start <= size + GAP * count };
}

function copy(source: Uint8Array, from: number, size: number, target: Uint8Array, to: number): number {
  if (size > LONGEST_LOOP) target.set(source.subarray(from, from + size), to);
  else for (let index = 0; index < size; index++) target[to + index] = source[from + index]!;
  return size;
}

/** Gives the vector the whole heap as if it were one string, and returns cells that point into DuckDB's copy. */
export function cellsWithPointers(vector: Vector, { length, validity, cells, heap }: Column): Uint8Array {
  if (heap.length === 0) return cells;
  duckdb.vector_assign_string_element_len(vector, 0, heap);
  const base = addressAt(wordsOf(duckdb.vector_get_data(vector, STRING_CELL)), 0);
  const pointing = new Uint8Array(cells);
  const words = wordsOf(pointing);
  for (let row = 0; row < length; row++) {
    if (words[4 * row]! > IN_PLACE && isValid(validity, row)) pointAt(words, row, base + words[4 * row + 2]!);
  }
  return pointing;
}
