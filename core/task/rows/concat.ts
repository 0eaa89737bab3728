import type { DataType } from '../../sql/types.ts';
import { type Column, childTypes, IN_PLACE, isValid, NO_BYTES, validityBytes, wordsOf } from './column.ts';

/** The rows of all the parts, in order. */
export function concatColumns(parts: readonly Column[], type: DataType): Column {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  const cells = concatBytes(parts.map((part) => part.cells));
  const isList = type.kind === 'array' || type.kind === 'map';
  if (isList || parts.some(({ heap }) => heap.length > 0)) {
    const words = wordsOf(cells);
    let [at, base] = [0, 0];
    for (const part of parts) {
      for (const end = at + 4 * part.length; at < end; at += 4) {
        if (isList) words[at]! += base;
        else if (words[at]! > IN_PLACE) words[at + 2]! += base;
      }
      base += isList ? part.children[0]!.length : part.heap.length;
    }
  }
  const children = childTypes(type).map((child, index) =>
    concatColumns(
      parts.map((part) => part.children[index]!),
      child,
    ),
  );
  const heap = concatBytes(parts.map((part) => part.heap));
  return { length, validity: concatValidity(parts, length), cells, heap, children };
}

/** Unlike `Buffer.concat`, it gives a buffer of its own, which is aligned. */
function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

function concatValidity(parts: readonly Column[], length: number): Uint8Array {
  if (parts.every(({ validity }) => validity.length === 0)) return NO_BYTES;
  const bits = new Uint8Array(validityBytes(length)).fill(0xff);
  let at = 0;
  for (const part of parts)
    for (let row = 0; row < part.length; row++, at++)
      if (!isValid(part.validity, row)) bits[at >> 3]! &= ~(1 << (at & 7));
  return bits;
}
