// A block of LZ4 is a series of sequences: a token with two lengths, literal bytes, and the distance of a match.

import { cutShort } from './faults.ts';
import { Window } from './window.ts';

const SHORTEST_MATCH = 4;
export const FARTHEST_MATCH = 0xffff;
/** A length of this size in a token goes on in further bytes. */
const LONG = 15;

/** `history` is the output before this block, where blocks are linked. */
export function decompress(block: Buffer, limit: number, history: Buffer = Buffer.alloc(0)): Buffer {
  const output = new Window(history.length + 4 * block.length, history.length + limit);
  output.append(history, 0, history.length);
  let at = 0;
  const lengthFrom = (start: number) => {
    let length = start;
    for (let more = start === LONG; more; more = block[at++] === 0xff) length += block[at] ?? 0;
    return length;
  };
  for (;;) {
    if (at >= block.length) throw cutShort();
    const token = block[at++]!;
    const literals = lengthFrom(token >> 4);
    output.append(block, at, literals);
    at += literals;
    if (at === block.length) return output.content.subarray(history.length);
    const distance = block[at]! | (block[at + 1]! << 8);
    at += 2;
    output.repeat(distance, lengthFrom(token & LONG) + SHORTEST_MATCH);
  }
}

const HASH_BITS = 14;
/** Decoders count on no match starting, or ending, so close to the end of a block. */
const [START_MARGIN, END_MARGIN] = [12, 5];

export function compress(bytes: Buffer): Buffer {
  const output = Buffer.allocUnsafe(bytes.length + Math.ceil(bytes.length / 255) + 16);
  const lastSeen = new Int32Array(2 ** HASH_BITS);
  let [size, written] = [0, 0];
  const putRest = (length: number) => {
    for (let rest = length - LONG; rest >= 0; rest -= 0xff) output[size++] = Math.min(rest, 0xff);
  };
  const putLiterals = (end: number, matchCode: number) => {
    output[size++] = (Math.min(end - written, LONG) << 4) | Math.min(matchCode, LONG);
    putRest(end - written);
    size += bytes.copy(output, size, written, end);
  };
  for (let at = 1; at < bytes.length - START_MARGIN; at++) {
    const word = bytes.readInt32LE(at);
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
    const earlier = lastSeen[slot]!;
    lastSeen[slot] = at;
    if (at - earlier > FARTHEST_MATCH || bytes.readInt32LE(earlier) !== word) continue;
    let length = SHORTEST_MATCH;
    while (at + length < bytes.length - END_MARGIN && bytes[earlier + length] === bytes[at + length]) length++;
    putLiterals(at, length - SHORTEST_MATCH);
    size = output.writeUInt16LE(at - earlier, size);
    putRest(length - SHORTEST_MATCH);
    written = at + length;
    at = written - 1;
  }
  putLiterals(bytes.length, 0);
  return output.subarray(0, size);
}
