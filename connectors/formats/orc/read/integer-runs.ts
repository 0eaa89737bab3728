// An integer has 64 bits, and a bigint for each would be slow. So it is two words, the low one first, as in a cell.
// Every position among words here is that of a low one.

import { Damage } from '../faults.ts';
import type { Input } from './chunks.ts';

const LONGEST_RUN = 512;
const MOST_PATCHES = 31;
const MOST_RUN_BYTES = 8 * (LONGEST_RUN + MOST_PATCHES) + 32;

/** The widths in bits that the 5 bits of a header stand for. */
const WIDTHS = [...Array.from({ length: 24 }, (_, index) => index + 1), 26, 28, 30, 32, 40, 48, 56, 64];

/** Integers in either version of ORC's run-length encoding. */
export class IntegerRuns {
  /** The values that were last given, and then the rest of their last run. */
  #words = new Int32Array(0);
  #given = 0;
  #end = 0;
  /** A run's step, base or patches. */
  readonly #extra = new Int32Array(2 * MOST_PATCHES);
  #bytes: Uint8Array = new Uint8Array(0);
  #at = 0;

  constructor(
    private readonly input: Input,
    private readonly version: 1 | 2,
    private readonly signed: boolean,
  ) {}

  /** Two words for each. They last until the next call. */
  read(count: number): Int32Array {
    const { input } = this;
    const rest = this.#words.subarray(this.#given, this.#end);
    const room = 2 * (count + LONGEST_RUN);
    if (this.#words.length < room) this.#words = new Int32Array(room);
    this.#words.set(rest);
    let end = rest.length;
    while (end < 2 * count) {
      input.want(MOST_RUN_BYTES);
      this.#bytes = input.bytes;
      this.#at = input.position;
      const lastSafeStart = this.#bytes.length - MOST_RUN_BYTES;
      do end = this.version === 1 ? this.#firstVersion(end) : this.#secondVersion(end);
      while (end < 2 * count && this.#at <= lastSafeStart);
      input.moveTo(this.#at);
    }
    this.#given = 2 * count;
    this.#end = end;
    return this.#words.subarray(0, this.#given);
  }

  // Each of the next methods puts one run at `start`, and gives its end.

  #firstVersion(start: number): number {
    const words = this.#words;
    const header = this.#byte();
    if (header >= 0x80) {
      const end = start + 2 * (0x100 - header);
      for (let at = start; at < end; at += 2) this.#varint(words, at, this.signed);
      return end;
    }
    const step = (this.#byte() << 24) >> 24;
    this.#varint(words, start, this.signed);
    return extend(words, start, start + 2 * (header + 3), step, step >> 31);
  }

  #secondVersion(start: number): number {
    const words = this.#words;
    const header = this.#byte();
    const form = header >> 6;
    if (header < 8) return repeatByte(words, start, start + 2 * (header + 3), this.#byte(), this.signed);
    if (form === 0) {
      this.#unpack(words, start, start + 2, 8 * ((header >> 3) + 1), this.signed);
      return extend(words, start, start + 2 * ((header & 7) + 3), 0, 0);
    }
    const widthCode = (header >> 1) & 0x1f;
    const end = start + 2 * ((((header & 1) << 8) | this.#byte()) + 1);
    if (form === 1) this.#unpack(words, start, end, WIDTHS[widthCode]!, this.signed);
    else if (form === 2) this.#patched(start, end, WIDTHS[widthCode]!);
    else this.#deltas(start, end, widthCode === 0 ? 0 : WIDTHS[widthCode]!);
    return end;
  }

  /** The first step is signed, and gives its direction to the others. With no width, all are the same. */
  #deltas(start: number, end: number, width: number): void {
    const words = this.#words;
    const step = this.#extra;
    this.#varint(words, start, this.signed);
    this.#varint(step, 0, true);
    extend(words, start, width === 0 ? end : start + 4, step[0]!, step[1]!);
    if (width === 0) return;
    if (end < start + 4) throw new Damage('a run of differences has only one value');
    this.#unpack(words, start + 4, end, width, false);
    const falls = step[1]! < 0;
    for (let at = start + 4; at < end; at += 2) {
      if (falls) negate(words, at);
      add(words, at, words[at - 2]!, words[at - 1]!);
    }
  }

  /** Offsets from a base. The few that are wider than the rest have their high bits in a list of patches. */
  #patched(start: number, end: number, width: number): void {
    const [words, extra] = [this.#words, this.#extra];
    const [third, fourth] = [this.#byte(), this.#byte()];
    const baseWidth = 8 * ((third >> 5) + 1);
    const patchWidth = WIDTHS[third & 0x1f]!;
    const entryWidth = WIDTHS.find((each) => each >= patchWidth + (fourth >> 5) + 1);
    if (entryWidth === undefined) throw new Damage('a patch is wider than 64 bits');

    // The base's highest bit is its sign.
    this.#unpack(extra, 0, 2, baseWidth, false);
    const [signWord, signBit] = [baseWidth > 32 ? 1 : 0, 1 << ((baseWidth - 1) & 31)];
    if (extra[signWord]! & signBit) {
      extra[signWord]! ^= signBit;
      negate(extra, 0);
    }
    const [baseLow, baseHigh] = [extra[0]!, extra[1]!];

    this.#unpack(words, start, end, width, false);
    const patches = fourth & 0x1f;
    this.#unpack(extra, 0, 2 * patches, entryWidth, false);
    const values = new BigUint64Array(words.buffer, 4 * start, (end - start) / 2);
    let index = 0;
    for (const entry of new BigUint64Array(extra.buffer, 0, patches)) {
      index += Number(entry >> BigInt(patchWidth));
      if (index >= values.length) throw new Damage('a patch lies outside its run');
      values[index]! |= BigInt.asUintN(patchWidth, entry) << BigInt(width);
    }
    for (let at = start; at < end; at += 2) add(words, at, baseLow, baseHigh);
  }

  /** Past the end it gives zeros, and the run is then found to be too long. */
  #byte(): number {
    return this.#bytes[this.#at++] ?? 0;
  }

  #varint(words: Int32Array, at: number, signed: boolean): void {
    let low = 0;
    let high = 0;
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      if (shift > 63) throw new Damage('a number is wider than 64 bits');
      byte = this.#byte();
      if (shift < 32) low |= (byte & 0x7f) << shift;
      if (shift >= 28) high |= shift === 28 ? (byte & 0x7f) >> 4 : (byte & 0x7f) << (shift - 32);
    }
    store(words, at, low, high, signed);
  }

  /** Reads values of so many bits each, highest first, unless the run is too long. */
  #unpack(words: Int32Array, start: number, end: number, width: number, signed: boolean): void {
    const first = this.#at;
    this.#at += (((end - start) >> 1) * width + 7) >> 3;
    if (this.#at > this.#bytes.length) return;
    if (width <= 24) unpackNarrow(this.#bytes, first, words, start, end, width, signed ? 1 : 0);
    else unpackWide(this.#bytes, first, words, start, end, width, signed);
  }
}

/** `signBits` is 1 for values in zigzag form, and else 0. */
function unpackNarrow(
  bytes: Uint8Array,
  first: number,
  words: Int32Array,
  start: number,
  end: number,
  width: number,
  signBits: number,
): void {
  const mask = (1 << width) - 1;
  for (let at = start, next = first, held = 0, bits = 0; at < end; at += 2) {
    for (; bits < width; bits += 8) held = (held << 8) | bytes[next++]!;
    bits -= width;
    const value = (held >> bits) & mask;
    const sign = (0 - (value & signBits)) | 0;
    words[at] = (value >> signBits) ^ sign;
    words[at + 1] = sign;
  }
}

function unpackWide(
  bytes: Uint8Array,
  first: number,
  words: Int32Array,
  start: number,
  end: number,
  width: number,
  signed: boolean,
): void {
  for (let at = start, next = first, held = 0, bits = 0; at < end; at += 2) {
    let low = 0;
    let high = 0;
    for (let missing = width; missing > 0; ) {
      if (bits === 0) {
        held = bytes[next++]!;
        bits = 8;
      }
      const taken = Math.min(missing, bits);
      bits -= taken;
      missing -= taken;
      high = (high << taken) | (low >>> (32 - taken));
      low = (low << taken) | ((held >> bits) & ((1 << taken) - 1));
    }
    store(words, at, low, high, signed);
  }
}

/** A signed value comes in zigzag form. */
function store(words: Int32Array, at: number, low: number, high: number, signed: boolean): void {
  const sign = (low << 31) >> 31;
  words[at] = signed ? ((low >>> 1) | (high << 31)) ^ sign : low;
  words[at + 1] = signed ? (high >>> 1) ^ sign : high;
}

function add(words: Int32Array, at: number, low: number, high: number): void {
  const sum = (words[at]! + low) | 0;
  words[at] = sum;
  words[at + 1] = (words[at + 1]! + high + (sum >>> 0 < low >>> 0 ? 1 : 0)) | 0;
}

function negate(words: Int32Array, at: number): void {
  words[at] = ~words[at]!;
  words[at + 1] = ~words[at + 1]!;
  add(words, at, 1, 0);
}

/** The commonest run by far, where there are few distinct values. Gives the end. */
function repeatByte(words: Int32Array, start: number, end: number, byte: number, signed: boolean): number {
  const sign = signed ? (byte << 31) >> 31 : 0;
  const value = signed ? (byte >> 1) ^ sign : byte;
  for (let at = start; at < end; at += 2) {
    words[at] = value;
    words[at + 1] = sign;
  }
  return end;
}

/** Goes on from the value at `start` in equal steps, and gives the end. */
function extend(words: Int32Array, start: number, end: number, stepLow: number, stepHigh: number): number {
  let low = words[start]!;
  let high = words[start + 1]!;
  for (let at = start + 2; at < end; at += 2) {
    low = (low + stepLow) | 0;
    high = (high + stepHigh + (low >>> 0 < stepLow >>> 0 ? 1 : 0)) | 0;
    words[at] = low;
    words[at + 1] = high;
  }
  return end;
}

/** Exact for a safe integer. Any other comes out unsafe. */
export function numberAt(words: Int32Array, at: number): number {
  const low = words[at]!;
  const high = words[at + 1]!;
  return high === low >> 31 ? low : high * 2 ** 32 + (low >>> 0);
}

/** Takes a safe integer. */
export function setNumber(words: Int32Array, at: number, value: number): void {
  words[at] = value | 0;
  words[at + 1] = Math.floor(value / 2 ** 32);
}
