import { isAscii } from 'node:buffer';
import type { Datum, Row } from '../../sql/datum.ts';
import type { DataType } from '../../sql/types.ts';
import { packBlock, unpackBlock } from './block.ts';
import {
  bufferOf,
  type Column,
  type Columns,
  cellWidth,
  childTypes,
  IN_PLACE,
  isValid,
  STRING_CELL,
  wordsOf,
} from './column.ts';
import { ColumnBuilder } from './column-builder.ts';

/** Gives the value in a row. */
export type Reader<Result> = (row: number) => Result;

export const encodeBlock = (rows: readonly Row[], types: readonly DataType[]): Uint8Array =>
  packBlock(columnsOfRows(rows, types));

export const decodeBlock = (block: Uint8Array, types: readonly DataType[]): Row[] =>
  rowsOfColumns(unpackBlock(block), types);

export function columnOfDatums(datums: readonly Datum[], type: DataType): Column {
  const builder = new ColumnBuilder(type);
  for (const datum of datums) builder.addDatum(datum);
  return builder.column();
}

export function columnsOfRows(rows: readonly Row[], types: readonly DataType[]): Columns {
  const columns = types.map((type, index) => {
    const builder = new ColumnBuilder(type);
    for (const row of rows) builder.addDatum(row[index] ?? null);
    return builder.column();
  });
  return { length: rows.length, columns };
}

export function rowsOfColumns({ length, columns }: Columns, types: readonly DataType[]): Row[] {
  const readers = types.map((type, index) => datumReader(columns[index]!, type));
  return readRange((row) => readers.map((read) => read(row)), 0, length);
}

export function readRange<Result>(read: Reader<Result>, start: number, count: number): Result[] {
  const results: Result[] = [];
  for (let index = 0; index < count; index++) results.push(read(start + index));
  return results;
}

export function orNull<Result>({ validity }: Column, read: Reader<Result>): Reader<Result | null> {
  return validity.length === 0 ? read : (row) => (isValid(validity, row) ? read(row) : null);
}

export const datumReader = (column: Column, type: DataType): Reader<Datum> => orNull(column, cellReader(column, type));

/** For the rows that are not NULL. */
export function cellReader(column: Column, type: DataType): Reader<Datum> {
  const { buffer, byteOffset, length } = column.cells;
  const view = new DataView(buffer, byteOffset, length);
  const children = () => childTypes(type).map((child, index) => datumReader(column.children[index]!, child));
  switch (type.kind) {
    case 'string':
    case 'variant':
      return textReader(column);
    case 'binary':
      return bytesReader(column);
    case 'boolean':
      return (row) => view.getInt8(row) !== 0;
    case 'float':
      return (row) => view.getFloat32(4 * row, true);
    case 'double':
      return (row) => view.getFloat64(8 * row, true);
    case 'interval':
      return (row) => [
        view.getInt32(16 * row, true),
        view.getInt32(16 * row + 4, true),
        view.getBigInt64(16 * row + 8, true),
      ];
    case 'array':
    case 'map':
      return listReader(column, children()[0]!);
    case 'struct': {
      const fields = children();
      return (row) => fields.map((read) => read(row));
    }
    default: {
      const width = cellWidth(type);
      if (width === 8) return (row) => view.getBigInt64(8 * row, true);
      if (width === 16)
        return (row) => (view.getBigInt64(16 * row + 8, true) << 64n) + view.getBigUint64(16 * row, true);
      const read = integerReader(column, width);
      return type.kind === 'decimal' ? (row) => BigInt(read(row)) : read;
    }
  }
}

/** Exact for safe integers. Any other comes out unsafe. */
export function integerReader({ cells }: Column, width: number): Reader<number> {
  const view = new DataView(cells.buffer, cells.byteOffset, cells.length);
  if (width === 1) return (row) => view.getInt8(row);
  if (width === 2) return (row) => view.getInt16(2 * row, true);
  if (width === 4) return (row) => view.getInt32(4 * row, true);
  return (row) => {
    const at = width * row;
    const low = view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    if (width === 16 && (view.getInt32(at + 8, true) !== high >> 31 || view.getInt32(at + 12, true) !== high >> 31)) {
      return Number.POSITIVE_INFINITY;
    }
    // Without arithmetic, V8 keeps a small integer unboxed.
    return high === low >> 31 ? low : high * 2 ** 32 + (low >>> 0);
  };
}

export function listReader<Item>(column: Column, item: Reader<Item>): Reader<Item[]> {
  const words = wordsOf(column.cells);
  return (row) => readRange(item, words[4 * row]!, words[4 * row + 2]!);
}

function bytesReader({ cells, heap }: Column): Reader<Uint8Array> {
  const words = wordsOf(cells);
  return (row) => {
    const size = words[4 * row]!;
    const start = size <= IN_PLACE ? row * STRING_CELL + 4 : words[4 * row + 2]!;
    return new Uint8Array((size <= IN_PLACE ? cells : heap).subarray(start, start + size));
  };
}

function textReader(column: Column): Reader<string> {
  const words = wordsOf(column.cells);
  const [cells, heap] = [bufferOf(column.cells), bufferOf(column.heap)];
  const inPlace = cells.toString('latin1');
  const encoding = isAscii(heap) ? 'latin1' : 'utf8';
  return (row) => {
    const size = words[4 * row]!;
    const offset = words[4 * row + 2]!;
    // V8 copies a slice of up to 12 characters. A longer one would keep the text of the whole block alive.
    if (size > IN_PLACE) return heap.toString(encoding, offset, offset + size);
    const start = row * STRING_CELL + 4;
    const ascii = ((words[4 * row + 1]! | offset | words[4 * row + 3]!) & 0x80808080) === 0;
    return ascii ? inPlace.slice(start, start + size) : cells.toString('utf8', start, start + size);
  };
}
