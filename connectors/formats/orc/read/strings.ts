import { isAscii, isUtf8 } from 'node:buffer';
import { IN_PLACE, STRING_CELL } from '../../../../core/kit.ts';
import { Damage } from '../faults.ts';
import { type Decoding, denseColumn, readSizes } from './decoding.ts';
import type { Decoder } from './stripe.ts';
import type { OrcColumn } from './types.ts';

const MAX_DICTIONARY_BYTES = 512 * 2 ** 20;
/** Past this many bytes, a native call copies faster than a loop. */
const LONGEST_LOOP = 48;
const SPACE = 0x20;

export function stringDecoder(column: OrcColumn, decoding: Decoding): Decoder {
  const { streams, arena } = decoding;
  const dictionarySize = streams.dictionarySize(column);
  if (dictionarySize !== undefined) return dictionaryDecoder(column, dictionarySize, decoding);
  const [lengths, data] = [streams.integers(column, 'length', 'unsigned'), streams.input(column, 'data')];
  return (count) => {
    const { sizes, total } = readSizes(lengths, count);
    arena.reserve(total);
    const cells = arena.words(4 * count);
    return denseColumn(count, cells, { heap: cut(data.take(total), sizes, column, cells) });
  };
}

function dictionaryDecoder(column: OrcColumn, size: number, { streams, arena }: Decoding): Decoder {
  const check = (bytes: number) => {
    if (bytes <= MAX_DICTIONARY_BYTES) return;
    throw new Error(`a dictionary is larger than the limit of ${MAX_DICTIONARY_BYTES / 2 ** 20} MB`);
  };
  check(size * STRING_CELL);
  const { sizes, total } = readSizes(streams.integers(column, 'length', 'unsigned'), size);
  check(size * STRING_CELL + total);
  const stored = streams.input(column, 'dictionary').take(total);
  const entries = new Int32Array(4 * size);
  const text = cut(stored, sizes, column, entries);
  const indexes = streams.integers(column, 'data', 'unsigned');

  return (count) => {
    const cells = arena.words(4 * count);
    const heapSize = lookUp(indexes.read(count), entries, cells);
    if (heapSize < text.length) return denseColumn(count, cells, { heap: gather(cells, text, arena.bytes(heapSize)) });
    // The strings share their bytes in the block, but a query may copy each.
    arena.reserve(heapSize);
    return denseColumn(count, cells, { heap: text });
  };
}

/** Copies the entries at these indexes to the cells, and gives the bytes of those that are long. */
function lookUp(indexes: Int32Array, entries: Int32Array, cells: Int32Array): number {
  const size = entries.length >> 2;
  let heapSize = 0;
  for (let at = 0; at < cells.length; at += 4) {
    const index = indexes[at >> 1]!;
    if (index < 0 || index >= size || indexes[(at >> 1) + 1] !== 0)
      throw new Damage('a string is not in its dictionary');
    const entry = index << 2;
    const length = entries[entry]!;
    cells[at] = length;
    cells[at + 1] = entries[entry + 1]!;
    cells[at + 2] = entries[entry + 2]!;
    cells[at + 3] = entries[entry + 3]!;
    if (length > IN_PLACE) heapSize += length;
  }
  return heapSize;
}

/** Copies the long strings of these cells out of a larger text, and points the cells at the copy. */
function gather(cells: Int32Array, text: Uint8Array, heap: Uint8Array): Uint8Array {
  for (let at = 0, used = 0; used < heap.length; at += 4) {
    const length = cells[at]!;
    if (length <= IN_PLACE) continue;
    const start = cells[at + 2]!;
    if (length > LONGEST_LOOP) heap.set(text.subarray(start, start + length), used);
    else for (let index = 0; index < length; index++) heap[used + index] = text[start + index]!;
    cells[at + 2] = used;
    used += length;
  }
  return heap;
}

/** Fills the cells of strings that lie end to end, and gives their heap. As in Spark, a `char` loses its padding. */
function cut(text: Uint8Array, sizes: Int32Array, { kind }: OrcColumn, cells: Int32Array): Uint8Array {
  if (kind !== 'binary' && !isAscii(text)) checkUtf8(text, sizes);
  const bytes = new Uint8Array(cells.buffer, cells.byteOffset, cells.byteLength);
  const padded = kind === 'char';
  let anyLong = false;
  for (let row = 0, start = 0; 2 * row < sizes.length; start += sizes[2 * row++]!) {
    let length = sizes[2 * row]!;
    while (padded && length > 0 && text[start + length - 1] === SPACE) length--;
    cells[4 * row] = length;
    const inCell = length > IN_PLACE ? 4 : length;
    for (let index = 0; index < inCell; index++) bytes[STRING_CELL * row + 4 + index] = text[start + index]!;
    if (length <= IN_PLACE) continue;
    cells[4 * row + 2] = start;
    anyLong = true;
  }
  return anyLong ? text : text.subarray(0, 0);
}

/** Each string is UTF-8 if the whole is, and none starts within a character. */
function checkUtf8(text: Uint8Array, sizes: Int32Array): void {
  let valid = isUtf8(text);
  for (let at = 0, start = 0; valid && start < text.length; start += sizes[at]!, at += 2) {
    valid = (text[start]! & 0xc0) !== 0x80;
  }
  if (!valid) throw new Error('a string is not UTF-8');
}
