import {
  BLOCK_MARK,
  BLOCK_UNIT,
  checksumOf,
  codesOf,
  END_MARK,
  GROUP_SYMBOLS,
  joinChecksums,
  MAGIC,
  MOST_TABLES,
  moveToFront,
  RUN_START,
} from './format.ts';
import { suffixOrder } from './suffix-order.ts';

const LEVEL = 9;
/** The reference packer stays a little below the size that the level names, and some readers count on that. */
export const BLOCK_BYTES = LEVEL * BLOCK_UNIT - 24;
const LONGEST_RUN = 255;
const LONGEST_CODE = 17;
/** How often the groups choose among the tables, and the tables are fitted to their groups. */
const ROUNDS = 3;

class BitWriter {
  #bytes = Buffer.allocUnsafe(64 * 1024);
  #size = 0;
  #pending = 0;
  #pendingBits = 0;

  /** Up to 24 bits. */
  write(count: number, value: number): void {
    if (this.#size + 4 > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], 2 * this.#bytes.length);
    this.#pending = (this.#pending << count) | value;
    for (this.#pendingBits += count; this.#pendingBits >= 8; this.#pendingBits -= 8) {
      this.#bytes[this.#size++] = this.#pending >>> (this.#pendingBits - 8);
    }
  }

  mark(halves: readonly number[], checksum: number): void {
    for (const half of halves) this.write(24, half);
    this.write(16, checksum >>> 16);
    this.write(16, checksum & 0xffff);
  }

  /** The whole bytes that have not been taken yet. */
  take(): Buffer {
    const bytes = Buffer.from(this.#bytes.subarray(0, this.#size));
    this.#size = 0;
    return bytes;
  }
}

/** Writes one stream of as many blocks as it takes. Each call gives the next of its bytes. */
export class Packer {
  readonly #bits = new BitWriter();
  #total = 0;

  constructor() {
    this.#bits.write(24, MAGIC);
    this.#bits.write(8, '0'.charCodeAt(0) + LEVEL);
  }

  add(bytes: Buffer): Buffer {
    for (let rest = bytes; rest.length > 0; ) {
      const { block, used } = shortenRuns(rest);
      const checksum = checksumOf(rest.subarray(0, used));
      this.#total = joinChecksums(this.#total, checksum);
      this.#bits.mark(BLOCK_MARK, checksum);
      writeBlock(this.#bits, block);
      rest = rest.subarray(used);
    }
    return this.#bits.take();
  }

  finish(): Buffer {
    this.#bits.mark(END_MARK, this.#total);
    this.#bits.write(7, 0);
    return this.#bits.take();
  }
}

export function compress(bytes: Buffer): Buffer {
  const packer = new Packer();
  return Buffer.concat([packer.add(bytes), packer.finish()]);
}

/** Takes as many bytes as fit into a block. */
function shortenRuns(bytes: Buffer): { block: Uint8Array; used: number } {
  const block = new Uint8Array(Math.min(BLOCK_BYTES, 2 * bytes.length + RUN_START));
  let [size, used] = [0, 0];
  while (used < bytes.length && size + RUN_START < block.length) {
    const byte = bytes[used]!;
    let run = 0;
    for (; run < LONGEST_RUN && used < bytes.length && bytes[used] === byte; used++) {
      if (run++ < RUN_START) block[size++] = byte;
    }
    if (run >= RUN_START) block[size++] = run - RUN_START;
  }
  return { block: block.subarray(0, size), used };
}

function writeBlock(bits: BitWriter, block: Uint8Array): void {
  const { column, origin } = sortRotations(block);
  bits.write(1, 0);
  bits.write(24, origin);
  const alphabet = writeAlphabet(bits, block);
  const symbols = symbolsOf(column, alphabet);
  const { tables, selectors } = fitTables(symbols, alphabet.length + 2);

  bits.write(3, tables.length);
  bits.write(15, selectors.length);
  const recent = Uint8Array.from(tables.keys());
  for (const selector of selectors) {
    const index = recent.indexOf(selector);
    moveToFront(recent, index);
    bits.write(index + 1, 2 ** (index + 1) - 2);
  }
  for (const lengths of tables) {
    let current = lengths[0]!;
    bits.write(5, current);
    for (const length of lengths) {
      for (; current < length; current++) bits.write(2, 0b10);
      for (; current > length; current--) bits.write(2, 0b11);
      bits.write(1, 0);
    }
  }
  const codes = tables.map(codesOf);
  for (let at = 0; at < symbols.length; at++) {
    const table = selectors[Math.floor(at / GROUP_SYMBOLS)]!;
    bits.write(tables[table]![symbols[at]!]!, codes[table]![symbols[at]!]!);
  }
}

/** The Burrows-Wheeler transform. The rotations of a text's least rotation sort as its suffixes do. */
function sortRotations(block: Uint8Array): { column: Uint8Array; origin: number } {
  const size = block.length;
  const shift = leastRotation(block);
  const text = new Int32Array(size);
  text.set(block.subarray(shift));
  text.set(block.subarray(0, shift), size - shift);
  const order = suffixOrder(text, 256);
  const column = new Uint8Array(size);
  for (let row = 0; row < size; row++) column[row] = text[(order[row] || size) - 1]!;
  return { column, origin: order.indexOf((size - shift) % size) };
}

/** Two candidates are compared. Where they differ, the greater one and all that it matched on the way are out. */
function leastRotation(block: Uint8Array): number {
  const size = block.length;
  let [first, second] = [0, 1];
  for (let matched = 0; first < size && second < size && matched < size; ) {
    const difference = block[(first + matched) % size]! - block[(second + matched) % size]!;
    matched++;
    if (difference === 0) continue;
    if (difference > 0) first += matched;
    else second += matched;
    if (first === second) second++;
    matched = 0;
  }
  return Math.min(first, second);
}

/** Gives the bytes that occur, in order. */
function writeAlphabet(bits: BitWriter, block: Uint8Array): Uint8Array {
  const occurs = new Uint8Array(256);
  for (let at = 0; at < block.length; at++) occurs[block[at]!] = 1;
  const ranges = Array.from({ length: 16 }, (_, range) => occurs.subarray(16 * range, 16 * range + 16));
  for (const range of ranges) bits.write(1, Number(range.includes(1)));
  for (const range of ranges.filter((each) => each.includes(1))) for (const flag of range) bits.write(1, flag);
  return Uint8Array.from(occurs.keys()).filter((byte) => occurs[byte]);
}

/** Move-to-front, with each run of the front byte as a number whose digits are worth 1 and 2. */
function symbolsOf(column: Uint8Array, alphabet: Uint8Array): Uint16Array {
  const symbols = new Uint16Array(column.length + 1);
  const recent = alphabet.slice();
  let size = 0;
  for (let at = 0; at < column.length; ) {
    const byte = column[at]!;
    let index = 0;
    while (recent[index] !== byte) index++;
    if (index > 0) {
      moveToFront(recent, index);
      symbols[size++] = index + 1;
      at++;
      continue;
    }
    let run = 0;
    for (; at < column.length && column[at] === byte; at++) run++;
    for (; run > 0; run = (run - 1) >> 1) symbols[size++] = (run - 1) & 1;
  }
  symbols[size++] = alphabet.length + 1;
  return symbols.subarray(0, size);
}

/** The code lengths of each table, and the table of each group. At first, each table has one stretch of the block. */
function fitTables(symbols: Uint16Array, kinds: number): { tables: Uint8Array[]; selectors: Uint8Array } {
  const groups = Math.ceil(symbols.length / GROUP_SYMBOLS);
  const count = Math.min(MOST_TABLES, 2 + (groups >> 5));
  const selectors = Uint8Array.from({ length: groups }, (_, group) => (group * count) / groups);
  for (let round = 0; ; round++) {
    const counts = Array.from({ length: count }, () => new Int32Array(kinds));
    for (let at = 0; at < symbols.length; at++) counts[selectors[Math.floor(at / GROUP_SYMBOLS)]!]![symbols[at]!]!++;
    const tables = counts.map(codeLengths);
    if (round === ROUNDS) return { tables, selectors };
    for (let group = 0; group < groups; group++) selectors[group] = cheapest(tables, symbols, group * GROUP_SYMBOLS);
  }
}

function cheapest(tables: readonly Uint8Array[], symbols: Uint16Array, start: number): number {
  const end = Math.min(symbols.length, start + GROUP_SYMBOLS);
  let [best, least] = [0, Infinity];
  for (let table = 0; table < tables.length; table++) {
    const lengths = tables[table]!;
    let cost = 0;
    for (let at = start; at < end; at++) cost += lengths[symbols[at]!]!;
    if (cost < least) [best, least] = [table, cost];
  }
  return best;
}

/** Huffman's, for every symbol. While a code is too long, the counts are brought closer together. */
function codeLengths(counts: Int32Array): Uint8Array {
  const lengths = new Uint8Array(counts.length);
  const trees = Array.from(counts, (count, symbol) => ({ weight: count || 1, symbols: [symbol] }));
  trees.sort((a, b) => b.weight - a.weight);
  while (trees.length > 1) {
    const [left, right] = [trees.pop()!, trees.pop()!];
    const joined = { weight: left.weight + right.weight, symbols: left.symbols.concat(right.symbols) };
    for (const symbol of joined.symbols) lengths[symbol]!++;
    trees.splice(trees.findLastIndex(({ weight }) => weight > joined.weight) + 1, 0, joined);
  }
  return Math.max(...lengths) <= LONGEST_CODE ? lengths : codeLengths(counts.map((count) => (count >> 1) + 1));
}
