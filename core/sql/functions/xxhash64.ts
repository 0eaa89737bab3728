import type { Hasher } from './hash-value.ts';

const scratch = new DataView(new ArrayBuffer(8));

/** 64 bits that change in place. They are kept in halves, since each step on a `bigint` would allocate. */
class Word {
  high = 0;
  low = 0;

  set(high: number, low: number): this {
    this.high = high | 0;
    this.low = low | 0;
    return this;
  }

  assign(value: bigint): this {
    scratch.setBigInt64(0, value);
    return this.set(scratch.getInt32(0), scratch.getInt32(4));
  }

  toBigint(): bigint {
    scratch.setInt32(0, this.high);
    scratch.setInt32(4, this.low);
    return scratch.getBigInt64(0);
  }

  add({ high, low }: Word): this {
    const sum = (this.low >>> 0) + (low >>> 0);
    return this.set(this.high + high + (sum >= 2 ** 32 ? 1 : 0), sum);
  }

  multiply({ high, low }: Word): this {
    const lowest = Math.imul(this.low, low);
    // The product of the low halves is inexact as a double, but by far less than the half that is taken from it.
    const carry = ((this.low >>> 0) * (low >>> 0) - (lowest >>> 0)) / 2 ** 32 + 0.5;
    return this.set((carry | 0) + Math.imul(this.high, low) + Math.imul(this.low, high), lowest);
  }

  xor({ high, low }: Word): this {
    return this.set(this.high ^ high, this.low ^ low);
  }

  /** To the left, by 1 to 31 bits. */
  rotate(bits: number): this {
    const { high, low } = this;
    return this.set((high << bits) | (low >>> (32 - bits)), (low << bits) | (high >>> (32 - bits)));
  }
}

const PRIME_1 = new Word().assign(0x9e3779b185ebca87n);
const PRIME_2 = new Word().assign(0xc2b2ae3d27d4eb4fn);
const PRIME_3 = new Word().assign(0x165667b19e3779f9n);
const PRIME_4 = new Word().assign(0x85ebca77c2b2ae63n);
const PRIME_5 = new Word().assign(0x27d4eb2f165667c5n);

/** The state of the one hash that is being computed. */
const hash = new Word();
const input = new Word();
const LANES = [
  { start: new Word().add(PRIME_1).add(PRIME_2), bits: 1 },
  { start: PRIME_2, bits: 7 },
  { start: new Word(), bits: 12 },
  { start: new Word().assign(-PRIME_1.toBigint()), bits: 18 },
].map((lane) => ({ ...lane, word: new Word() }));

const scramble = (word: Word): Word => word.multiply(PRIME_2).rotate(31).multiply(PRIME_1);
const mixLong = (word: Word) => hash.xor(scramble(word)).rotate(27).multiply(PRIME_1).add(PRIME_4);
const mixInt = (int: number) => hash.xor(input.set(0, int).multiply(PRIME_1)).rotate(23).multiply(PRIME_2).add(PRIME_3);
const mixByte = (byte: number) => hash.xor(input.set(0, byte).multiply(PRIME_5)).rotate(11).multiply(PRIME_1);

const intAt = (bytes: Uint8Array, at: number): number =>
  bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
const longAt = (bytes: Uint8Array, at: number): Word => input.set(intAt(bytes, at + 4), intAt(bytes, at));

const begin = (seed: bigint, length: number) => hash.assign(seed).add(PRIME_5).add(input.set(0, length));

function finish(): bigint {
  hash.xor(input.set(0, hash.high >>> 1)).multiply(PRIME_2);
  hash.xor(input.set(hash.high >>> 29, (hash.high << 3) | (hash.low >>> 29))).multiply(PRIME_3);
  return hash.xor(input.set(0, hash.high)).toBigint();
}

/** Whole stripes of 32 bytes go through four lanes, which are then merged. */
function beginWithStripes(bytes: Uint8Array, end: number, seed: bigint): void {
  for (const { word, start } of LANES) word.assign(seed).add(start);
  for (let at = 0; at < end; at += 8) {
    LANES[(at >> 3) & 3]!.word.add(longAt(bytes, at).multiply(PRIME_2)).rotate(31).multiply(PRIME_1);
  }
  hash.set(0, 0);
  for (const { word, bits } of LANES) hash.add(input.set(word.high, word.low).rotate(bits));
  for (const { word } of LANES) hash.xor(scramble(word)).multiply(PRIME_1).add(PRIME_4);
  hash.add(input.set(0, bytes.length));
}

export const xxhash64: Hasher<bigint> = {
  seed: 42n,
  int(value, seed) {
    begin(seed, 4);
    mixInt(value);
    return finish();
  },
  long(value, seed) {
    begin(seed, 8);
    mixLong(input.assign(value));
    return finish();
  },
  bytes(bytes, seed) {
    const { length } = bytes;
    let at = length - (length % 32);
    if (at > 0) beginWithStripes(bytes, at, seed);
    else begin(seed, length);
    for (; at + 8 <= length; at += 8) mixLong(longAt(bytes, at));
    for (; at + 4 <= length; at += 4) mixInt(intAt(bytes, at));
    for (; at < length; at++) mixByte(bytes[at]!);
    return finish();
  },
};
