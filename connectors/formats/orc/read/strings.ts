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

interface Strings {
  /** Four words for each. */
  readonly cells: Int32Array;
  /** Empty if every string fits in its cell. */
  readonly heap: Uint8Array;
}

export function stringDecoder(column: OrcColumn, decoding: Decoding): Decoder {
  const { streams, reserve } = decoding;
  const dictionarySize = streams.dictionarySize(column);
  if (dictionarySize !== undefined) return dictionaryDecoder(column, dictionarySize, decoding);
  const [lengths, data] = [streams.integers(column, 'length', 'unsigned'), streams.input(column, 'data')];
  return (count) => {
    const { sizes, total } = readSizes(lengths, count);
    reserve(total);
    const { cells, heap } = cut(data.take(total), sizes, column);
    return denseColumn(count, cells, { heap });
  };
}

function dictionaryDecoder(column: OrcColumn, size: number, { streams, reserve }: Decoding): Decoder {
  const check = (bytes: number) => {
    if (bytes <= MAX_DICTIONARY_BYTES) return;
    throw new Error(`a dictionary is larger than the limit of ${MAX_DICTIONARY_BYTES / 2 ** 20} MB`);
  };
  check(size * STRING_CELL);
  const { sizes, total } = readSizes(streams.integers(column, 'length', 'unsigned'), size);
  check(size * STRING_CELL + total);
  const { cells: entries, heap: text } = cut(streams.input(column, 'dictionary').take(total), sizes, column);
  const indexes = streams.integers(column, 'data', 'unsigned');

  return (count) => {
    const chosen = indexes.read(count);
    const cells = new Int32Array(4 * count);
    let heapSize = 0;
    for (let row = 0; row < count; row++) {
      const index = chosen[2 * row]! >>> 0;
      if (index >= size || chosen[2 * row + 1] !== 0) throw new Damage('a string is not in its dictionary');
      const length = entries[4 * index]!;
      cells[4 * row] = length;
      cells[4 * row + 1] = entries[4 * index + 1]!;
      cells[4 * row + 2] = entries[4 * index + 2]!;
      cells[4 * row + 3] = entries[4 * index + 3]!;
      if (length > IN_PLACE) heapSize += length;
    }
    reserve(heapSize);
    return denseColumn(count, cells, { heap: heapSize >= text.length ? text : gather(cells, text, heapSize) });
  };
}

/** Copies the long strings of these cells out of a larger text, and points the cells at the copy. */
function gather(cells: Int32Array, text: Uint8Array, size: number): Uint8Array {
  const heap = new Uint8Array(size);
  for (let at = 0, used = 0; used < size; at += 4) {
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

/** Makes cells of strings that lie end to end. As in Spark, a `char` loses its padding. */
function cut(text: Uint8Array, sizes: Int32Array, { kind }: OrcColumn): Strings {
  if (kind !== 'binary' && !isAscii(text)) checkUtf8(text, sizes);
  const cells = new Int32Array(2 * sizes.length);
  const bytes = new Uint8Array(cells.buffer);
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
  return { cells, heap: anyLong ? text : text.subarray(0, 0) };
}

/** Each string is UTF-8 if the whole is, and none starts within a character. */
function checkUtf8(text: Uint8Array, sizes: Int32Array): void {
  let valid = isUtf8(text);
  for (let at = 0, start = 0; valid && start < text.length; start += sizes[at]!, at += 2) {
    valid = (text[start]! & 0xc0) !== 0x80;
  }
  if (!valid) throw new Error('a string is not UTF-8');
}
