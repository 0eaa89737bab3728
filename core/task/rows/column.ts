import { type DataType, type MapType, type StructType, structOf } from '../../sql/types.ts';

/**
 * The values of one column, laid out as vectorised engines hold them, so that they move in and out by copying.
 * Each row has a little-endian cell, which holds its datum except for these types:
 *
 * | type | cell |
 * |---|---|
 * | string, binary | 16 bytes: the size, then up to 12 bytes padded with zeros, or else the first 4 and an offset in `heap` |
 * | array, map | 16 bytes: a 64-bit offset and count in the only child, which for a map is a struct of key and value |
 * | struct | none: there is a child for each field, which is NULL wherever the struct is |
 */
export interface Column {
  readonly length: number;
  /** A bit for each row, set unless it is NULL, padded to whole 64-bit words. It may be empty if none is NULL. */
  readonly validity: Uint8Array;
  /** Starts at a multiple of 8 bytes. The cell of a NULL means nothing. */
  readonly cells: Uint8Array;
  readonly heap: Uint8Array;
  readonly children: readonly Column[];
}

/** Some rows, column by column. There may be rows but no columns. */
export interface Columns {
  readonly length: number;
  readonly columns: readonly Column[];
}

export const NO_BYTES = new Uint8Array(0);
export const STRING_CELL = 16;
/** The longest string that its cell holds. */
export const IN_PLACE = 12;

const CELL_WIDTHS = {
  struct: 0,
  boolean: 1,
  tinyint: 1,
  smallint: 2,
  void: 4,
  int: 4,
  float: 4,
  date: 4,
  yearMonth: 4,
  bigint: 8,
  double: 8,
  timestamp: 8,
  timestamp_ntz: 8,
  dayTime: 8,
  interval: 16,
  string: STRING_CELL,
  variant: STRING_CELL,
  binary: STRING_CELL,
  array: 16,
  map: 16,
} as const;

export function cellWidth(type: DataType): number {
  if (type.kind !== 'decimal') return CELL_WIDTHS[type.kind];
  return type.precision <= 4 ? 2 : type.precision <= 9 ? 4 : type.precision <= 18 ? 8 : 16;
}

const entryOf = ({ key, value }: MapType): StructType =>
  structOf([
    { name: 'key', type: key },
    { name: 'value', type: value },
  ]);

export function childTypes(type: DataType): DataType[] {
  if (type.kind === 'struct') return type.fields.map((field) => field.type);
  return type.kind === 'array' ? [type.element] : type.kind === 'map' ? [entryOf(type)] : [];
}

export const validityBytes = (length: number): number => Math.ceil(length / 64) * 8;

export const isValid = (validity: Uint8Array, row: number): boolean =>
  validity.length === 0 || (validity[row >> 3]! & (1 << (row & 7))) !== 0;

export const wordsOf = (cells: Uint8Array): Uint32Array =>
  new Uint32Array(cells.buffer, cells.byteOffset, cells.length >> 2);

export const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export function sliceColumn(column: Column, type: DataType, start: number, end: number): Column {
  const length = end - start;
  const width = cellWidth(type);
  const validity = sliceValidity(column.validity, start, length);
  const cells = new Uint8Array(column.cells.subarray(start * width, end * width));
  const slice = { length, validity, cells, heap: NO_BYTES, children: [] };
  const sliceChildren = (from: number, to: number) =>
    childTypes(type).map((child, index) => sliceColumn(column.children[index]!, child, from, to));
  switch (type.kind) {
    case 'string':
    case 'variant':
    case 'binary':
      return { ...slice, heap: column.heap.subarray(...rebase(slice, 2, 0, IN_PLACE)) };
    case 'array':
    case 'map':
      return { ...slice, children: sliceChildren(...rebase(slice, 0, 2, 0)) };
    default:
      return { ...slice, children: sliceChildren(start, end) };
  }
}

function sliceValidity(validity: Uint8Array, start: number, length: number): Uint8Array {
  if (validity.length === 0) return validity;
  const bits = new Uint8Array(validityBytes(length)).fill(0xff);
  for (let row = 0; row < length; row++) if (!isValid(validity, start + row)) bits[row >> 3]! &= ~(1 << (row & 7));
  return bits;
}

/** Finds the range that the cells larger than `inPlace` point into, and makes their offsets count from its start. */
function rebase(column: Column, offsetWord: number, sizeWord: number, inPlace: number): [number, number] {
  const words = wordsOf(column.cells);
  const pointing: number[] = [];
  let [start, end] = [Number.POSITIVE_INFINITY, 0];
  for (let at = 0; at < words.length; at += 4) {
    if (!isValid(column.validity, at >> 2)) continue;
    const size = words[at + sizeWord]!;
    if (size === 0) words[at + offsetWord] = 0;
    if (size <= inPlace) continue;
    pointing.push(at + offsetWord);
    start = Math.min(start, words[at + offsetWord]!);
    end = Math.max(end, words[at + offsetWord]! + size);
  }
  for (const at of pointing) words[at]! -= start;
  return [Math.min(start, end), end];
}
