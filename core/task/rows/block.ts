import type { DataType } from '../../sql/types.ts';
import { type Column, type Columns, sliceColumn } from './column.ts';

// A block is the number of rows and of columns, then each column: its length, the sizes of its three buffers and
// its number of children, then those buffers and children. Numbers have 32 bits, and each part is padded to 8 bytes.
const BLOCK_HEADER = 8;
const COLUMN_HEADER = 24;

/** The rows of a full block: as many as a vectorised engine takes at once. */
export const BLOCK_ROWS = 2048;

const padded = (size: number): number => Math.ceil(size / 8) * 8;

function sizeOf(columns: readonly Column[]): number {
  let size = 0;
  for (const { validity, cells, heap, children } of columns) {
    size += COLUMN_HEADER + validity.length + padded(cells.length) + padded(heap.length) + sizeOf(children);
  }
  return size;
}

export const blockSize = ({ columns }: Columns): number => BLOCK_HEADER + sizeOf(columns);

/** The block is a copy, with a buffer of its own. */
export const packBlock = (given: Columns): Uint8Array => packInto(new Uint8Array(blockSize(given)), given);

/** Gives a function that packs each block where the one before it was, which spares the garbage collector. */
export function blockPacker(): (given: Columns) => Uint8Array {
  let space = new Uint8Array(0);
  return (given) => {
    const size = blockSize(given);
    if (space.length < size) space = new Uint8Array(padded(1.25 * size));
    return packInto(space.subarray(0, size), given);
  };
}

function packInto(block: Uint8Array, { length, columns }: Columns): Uint8Array {
  const words = new Uint32Array(block.buffer);
  words.set([length, columns.length]);
  let at = BLOCK_HEADER;
  const pack = ({ length, validity, cells, heap, children }: Column) => {
    words.set([length, validity.length, cells.length, heap.length, children.length], at / 4);
    at += COLUMN_HEADER;
    for (const bytes of [validity, cells, heap]) {
      block.set(bytes, at);
      at += padded(bytes.length);
    }
    children.forEach(pack);
  };
  columns.forEach(pack);
  return block;
}

/** The columns are views of the block, unless it lies where typed arrays or native code cannot read it. */
export function unpackBlock(given: Uint8Array): Columns {
  const usable = given.byteOffset % 8 === 0 && !(given.buffer instanceof SharedArrayBuffer);
  const { buffer, byteOffset } = usable ? given : new Uint8Array(given);
  let at = byteOffset;
  const bytes = (size: number) => {
    const start = at;
    at += padded(size);
    return new Uint8Array(buffer, start, size);
  };
  const header = (size: number) => new Uint32Array(buffer, bytes(size).byteOffset, size / 4);
  const unpack = (count: number): Column[] =>
    Array.from({ length: count }, () => {
      const sizes = header(COLUMN_HEADER);
      const [validity, cells, heap] = [bytes(sizes[1]!), bytes(sizes[2]!), bytes(sizes[3]!)];
      return { length: sizes[0]!, validity, cells, heap, children: unpack(sizes[4]!) };
    });
  const [length, count] = header(BLOCK_HEADER);
  return { length: length!, columns: unpack(count!) };
}

export const blockLength = (block: Uint8Array): number =>
  new DataView(block.buffer, block.byteOffset).getUint32(0, true);

export function sliceColumns(whole: Columns, types: readonly DataType[], start: number, end: number): Columns {
  const to = Math.min(end, whole.length);
  const from = Math.min(start, to);
  if (to - from === whole.length) return whole;
  return { length: to - from, columns: types.map((type, index) => sliceColumn(whole.columns[index]!, type, from, to)) };
}

export function sliceBlock(block: Uint8Array, types: readonly DataType[], start: number, end: number): Uint8Array {
  return packBlock(sliceColumns(unpackBlock(block), types, start, end));
}
