// DuckDB hands a script its arguments a chunk at a time, on the main thread, and waits for the results.

import duckdb, { type DataChunk, type Vector } from '@duckdb/node-bindings';
import type { Script } from '../../sql/lowering.ts';
import type { DataType } from '../../sql/types.ts';
import {
  bufferOf,
  type Column,
  type Columns,
  cellWidth,
  childTypes,
  isValid,
  validityBytes,
} from '../../task/rows/column.ts';
import { readVector, writeVector } from './vectors.ts';

/** Gives the function that fills a vector with the script's results for a chunk of arguments. */
export function chunkCaller(
  { parameters, returns }: Script,
  compute: (args: Columns) => Column,
): (input: DataChunk, output: Vector) => void {
  return (input, output) => {
    const length = duckdb.data_chunk_get_size(input);
    const columns = parameters.map((type, position) => {
      const vector = duckdb.data_chunk_get_vector(input, position);
      return readVector(vector, type, isConstant(vector, type, length) ? 1 : length);
    });
    writeVector(output, returns, compute({ length, columns }));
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
