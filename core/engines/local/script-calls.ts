// DuckDB hands a script its arguments a chunk at a time, and waits while the main thread works on them.

import { isAscii } from 'node:buffer';
import duckdb, { type DataChunk, type Vector } from '@duckdb/node-bindings';
import type { Datum } from '../../sql/datum.ts';
import type { Script } from '../../sql/lowering.ts';
import type { DataType } from '../../sql/types.ts';
import {
  bufferOf,
  type Column,
  cellWidth,
  childTypes,
  IN_PLACE,
  isValid,
  STRING_CELL,
  validityBytes,
  wordsOf,
} from '../../task/rows/column.ts';
import { ColumnBuilder } from '../../task/rows/column-builder.ts';
import { datumReader, orNull, type Reader } from '../../task/rows/datums.ts';
import { readVector, writeVector } from './vectors.ts';

/** Gives the function that fills a vector with the script's results for a chunk of arguments. */
export function chunkCaller(
  script: Script,
  warn?: (message: string) => void,
): (input: DataChunk, output: Vector) => void {
  const { parameters, returns, takesNulls, warning, pinned } = script;
  const run = script.run as (...args: Datum[]) => Datum;
  return (input, output) => {
    const length = duckdb.data_chunk_get_size(input);
    const args: Datum[] = parameters.map(() => null);
    const varying: { readonly position: number; readonly read: Reader<Datum> }[] = [];
    for (const [position, type] of parameters.entries()) {
      const vector = duckdb.data_chunk_get_vector(input, position);
      if (isConstant(vector, type, length)) args[position] = argumentReader(readVector(vector, type, 1), type)(0);
      else varying.push({ position, read: argumentReader(readVector(vector, type, length), type) });
    }

    const call = (): Datum => {
      if (!takesNulls && args.includes(null)) return null;
      const message = warning?.(...(args as never[]));
      if (message) warn?.(message);
      return run(...args);
    };
    const result = pinned || varying.length > 1 ? call : reusing(call, args, varying[0]?.position ?? 0);
    const results = new ColumnBuilder(returns);
    for (let row = 0; row < length; row++) {
      for (const { position, read } of varying) args[position] = read(row);
      results.addDatum(result());
    }
    writeVector(output, returns, results.column());
  };
}

/** DuckDB spreads a constant over the rows as copies of one cell, so the cells equal themselves shifted by one. */
function isConstant(vector: Vector, type: DataType, length: number): boolean {
  if (length < 2 || childTypes(type).length > 0 || type.kind === 'struct') return false;
  const width = cellWidth(type);
  const cells = bufferOf(duckdb.vector_get_data(vector, length * width));
  if (cells.compare(cells, width, cells.length, 0, cells.length - width) !== 0) return false;
  const validity = duckdb.vector_get_validity(vector, validityBytes(length));
  for (let row = 0; validity && row < length; row++) if (!isValid(validity, row)) return false;
  return true;
}

/** Reuse is given up after so many distinct values, if most rows so far have brought a new one. */
const TRIAL_VALUES = 100;

/** Makes `call` once for each value that a chunk has at one position of `args`. */
function reusing(call: () => Datum, args: readonly Datum[], position: number): () => Datum {
  const known = new Map<Datum | undefined, Datum>();
  let [rows, pays] = [0, true];
  return () => {
    const value = args[position];
    // A map tells objects apart by identity, and takes -0 for 0.
    if (!pays || typeof value === 'object' || value === 0) return call();
    rows++;
    let result = known.get(value);
    if (result === undefined) {
      result = call();
      known.set(value, result);
      pays = known.size < TRIAL_VALUES || known.size < 0.95 * rows;
    }
    return result;
  };
}

/** An argument is needed only during its call, so its text or bytes are not copied out of the chunk's. */
function argumentReader(column: Column, type: DataType): Reader<Datum> {
  const { cells, heap } = column;
  if (type.kind === 'binary') {
    const words = wordsOf(cells);
    return orNull(column, (row) => {
      const size = words[4 * row]!;
      return size <= IN_PLACE
        ? new Uint8Array(cells.buffer, cells.byteOffset + row * STRING_CELL + 4, size)
        : new Uint8Array(heap.buffer, heap.byteOffset + words[4 * row + 2]!, size);
    });
  }
  const read = datumReader(column, type);
  if (type.kind !== 'string' || heap.length > LONGEST_TEXT || !isAscii(heap)) return read;
  const [words, text] = [wordsOf(cells), bufferOf(heap).toString('latin1')];
  return orNull(column, (row) => {
    const [size, offset] = [words[4 * row]!, words[4 * row + 2]!];
    return size <= IN_PLACE ? read(row) : text.slice(offset, offset + size);
  });
}

/** A chunk with more bytes than this has long texts, beside which a copy of each costs little. */
const LONGEST_TEXT = 2 ** 20;
