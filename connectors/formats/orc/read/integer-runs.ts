// An integer has 64 bits, and a bigint for each would be slow. So it is two words, the low one first, as in a cell.

import { Damage } from '../faults.ts';
import type { Input } from './chunks.ts';

const LONGEST_RUN = 512;
const MOST_PATCHES = 31;
const MOST_RUN_BYTES = 8 * (LONGEST_RUN + MOST_PATCHES) + 32;

/** The widths in bits that the 5 bits of a header stand for. */
const WIDTHS = [...Array.from({ length: 24 }, (_, index) => index + 1), 26, 28, 30, 32, 40, 48, 56, 64];

/** Integers in either version of ORC's run-length encoding. */
export class IntegerRuns {
  readonly #run = new Int32Array(2 * LONGEST_RUN);
  /** A run's step or its patches. */
  readonly #extra = new Int32Array(2 * MOST_PATCHES);
  #next = 0;
  #end = 0;
  #bytes: Uint8Array = new Uint8Array(0);
  #at = 0;
  #result = new Int32Array(0);

  constructor(
    private readonly input: Input,
    private readonly version: 1 | 2,
    private readonly signed: boolean,
  ) {}

  /** Two words for each. They last until the next call. */
  read(count: number): Int32Array {
    if (this.#result.length !== 2 * count) this.#result = new Int32Array(2 * count);
    const [result, run] = [this.#result, this.#run];
    for (let filled = 0; filled < result.length; ) {
      if (this.#next === this.#end) this.#readRun();
      let next = this.#next;
      const end = Math.min(this.#end, next + result.length - filled);
      if (end - next > 64) {
        result.set(run.subarray(next, end), filled);
        filled += end - next;
      } else while (next < end) result[filled++] = run[next++]!;
      this.#next = end;
    }
    return result;
  }

  #readRun(): void {
    const { input } = this;
    input.want(MOST_RUN_BYTES);
    this.#bytes = input.bytes;
    this.#at = input.position;
    const header = this.#byte();
    this.#end = 2 * (this.version === 1 ? this.#firstVersion(header) : this.#secondVersion(header));
    this.#next = 0;
    input.moveTo(this.#at);
  }

  // Each of the next methods fills the run, and gives its length.

  #firstVersion(header: number): number {
    const run = this.#run;
    if (header >= 0x80) {
      const count = 0x100 - header;
      for (let index = 0; index < count; index++) this.#varint(run, index);
      if (this.signed) unzigzag(run, count);
      return count;
    }
    const step = (this.#byte() << 24) >> 24;
    this.#varint(run, 0);
    if (this.signed) unzigzag(run, 1);
    return extend(run, header + 3, step, step >> 31);
  }

  #secondVersion(header: number): number {
    const form = header >> 6;
    if (form === 0) return this.#shortRepeat(header);
    const widthCode = (header >> 1) & 0x1f;
    const count = (((header & 1) << 8) | this.#byte()) + 1;
    if (form === 2) return this.#patched(count, WIDTHS[widthCode]!);
    if (form === 3) return this.#deltas(count, widthCode === 0 ? 0 : WIDTHS[widthCode]!);
    this.#unpack(this.#run, 0, count, WIDTHS[widthCode]!);
    if (this.signed) unzigzag(this.#run, count);
    return count;
  }

  #shortRepeat(header: number): number {
    this.#unpack(this.#run, 0, 1, 8 * ((header >> 3) + 1));
    if (this.signed) unzigzag(this.#run, 1);
    return extend(this.#run, (header & 7) + 3, 0, 0);
  }

  /** The first step is signed, and gives its direction to the others. With no width, all are the same. */
  #deltas(count: number, width: number): number {
    const [run, step] = [this.#run, this.#extra];
    this.#varint(run, 0);
    if (this.signed) unzigzag(run, 1);
    this.#varint(step, 0);
    unzigzag(step, 1);
    if (width === 0) return extend(run, count, step[0]!, step[1]!);
    if (count < 2) throw new Damage('a run of differences has only one value');
    extend(run, 2, step[0]!, step[1]!);
    this.#unpack(run, 2, count, width);
    const falls = step[1]! < 0;
    for (let at = 4; at < 2 * count; at += 2) {
      if (falls) negate(run, at);
      add(run, at, run[at - 2]!, run[at - 1]!);
    }
    return count;
  }

  /** Offsets from a base. The few that are wider than the rest have their high bits in a list of patches. */
  #patched(count: number, width: number): number {
    const [run, extra] = [this.#run, this.#extra];
    const [third, fourth] = [this.#byte(), this.#byte()];
    const baseWidth = 8 * ((third >> 5) + 1);
    const patchWidth = WIDTHS[third & 0x1f]!;
    const entryWidth = WIDTHS.find((each) => each >= patchWidth + (fourth >> 5) + 1);
    if (entryWidth === undefined) throw new Damage('a patch is wider than 64 bits');

    // The base's highest bit is its sign.
    this.#unpack(extra, 0, 1, baseWidth);
    const [signWord, signBit] = [baseWidth > 32 ? 1 : 0, 1 << ((baseWidth - 1) & 31)];
    if (extra[signWord]! & signBit) {
      extra[signWord]! ^= signBit;
      negate(extra, 0);
    }
    const [baseLow, baseHigh] = [extra[0]!, extra[1]!];

    this.#unpack(run, 0, count, width);
    const patches = fourth & 0x1f;
    this.#unpack(extra, 0, patches, entryWidth);
    const [values, entries] = [new BigUint64Array(run.buffer), new BigUint64Array(extra.buffer, 0, patches)];
    let index = 0;
    for (const entry of entries) {
      index += Number(entry >> BigInt(patchWidth));
      if (index >= count) throw new Damage('a patch lies outside its run');
      values[index]! |= BigInt.asUintN(patchWidth, entry) << BigInt(width);
    }
    for (let at = 0; at < 2 * count; at += 2) add(run, at, baseLow, baseHigh);
    return count;
  }

  /** Past the end it gives zeros, and the run is then found to be too long. */
  #byte(): number {
    return this.#bytes[this.#at++] ?? 0;
  }

  #varint(words: Int32Array, index: number): void {
    let [low, high] = [0, 0];
    for (let shift = 0, byte = 0x80; byte >= 0x80; shift += 7) {
      if (shift > 63) throw new Damage('a number is wider than 64 bits');
      byte = this.#byte();
      if (shift < 32) low |= (byte & 0x7f) << shift;
      if (shift >= 28) high |= shift === 28 ? (byte & 0x7f) >> 4 : (byte & 0x7f) << (shift - 32);
    }
    words[2 * index] = low;
    words[2 * index + 1] = high;
  }

  /** Reads the values from `start` to `end`, each of so many bits, highest first. */
  #unpack(words: Int32Array, start: number, end: number, width: number): void {
    const bytes = this.#bytes;
    let at = this.#at;
    this.#at += Math.ceil(((end - start) * width) / 8);
    this.input.moveTo(this.#at);
    let [held, bits] = [0, 0];
    if (width <= 24) {
      const mask = (1 << width) - 1;
      for (let word = 2 * start; word < 2 * end; word += 2) {
        for (; bits < width; bits += 8) held = (held << 8) | bytes[at++]!;
        bits -= width;
        words[word] = (held >>> bits) & mask;
        words[word + 1] = 0;
      }
      return;
    }
    for (let word = 2 * start; word < 2 * end; word += 2) {
      let [low, high] = [0, 0];
      for (let missing = width; missing > 0; ) {
        if (bits === 0) {
          held = bytes[at++]!;
          bits = 8;
        }
        const taken = Math.min(missing, bits);
        bits -= taken;
        missing -= taken;
        high = (high << taken) | (low >>> (32 - taken));
        low = (low << taken) | ((held >> bits) & ((1 << taken) - 1));
      }
      words[word] = low;
      words[word + 1] = high;
    }
  }
}

function unzigzag(words: Int32Array, count: number): void {
  for (let at = 0; at < 2 * count; at += 2) {
    const low = words[at]!;
    const high = words[at + 1]!;
    const sign = -(low & 1);
    words[at] = ((low >>> 1) | (high << 31)) ^ sign;
    words[at + 1] = (high >>> 1) ^ sign;
  }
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

/** Goes on from the first value in equal steps, up to `count` values, and gives that count. */
function extend(words: Int32Array, count: number, stepLow: number, stepHigh: number): number {
  for (let at = 2; at < 2 * count; at += 2) {
    words[at] = words[at - 2]!;
    words[at + 1] = words[at - 1]!;
    if (stepLow !== 0 || stepHigh !== 0) add(words, at, stepLow, stepHigh);
  }
  return count;
}

/** Exact for a safe integer. Any other comes out unsafe. */
export function numberAt(words: Int32Array, index: number): number {
  const low = words[2 * index]!;
  const high = words[2 * index + 1]!;
  return high === low >> 31 ? low : high * 2 ** 32 + (low >>> 0);
}

/** Takes a safe integer. */
export function setNumber(words: Int32Array, index: number, value: number): void {
  words[2 * index] = value | 0;
  words[2 * index + 1] = Math.floor(value / 2 ** 32);
}
