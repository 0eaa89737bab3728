import { cutShort, UnsupportedFeature, wrongChecksum } from '../faults.ts';
import type { Input, Unpacking } from '../unpacker.ts';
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
  RUN_B,
  RUN_START,
} from './format.ts';

const LONGEST_CODE = 20;
/** Codes up to this length are found with one look. */
const QUICK_BITS = 10;
/** More than a block's tables can take. */
const TABLE_BYTES = 64 * 1024;
const PIECE_BYTES = 256 * 1024;

const invalid = () => new Error('a block is not valid');

class BitReader {
  constructor(
    private readonly bytes: Buffer,
    public position: number,
  ) {}

  /** Up to 24 bits, with zeros past the end. */
  peek(count: number): number {
    const { bytes, position } = this;
    const at = position >> 3;
    const word = (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;
    return (word << (position & 7)) >>> (32 - count);
  }

  skip(count: number): void {
    this.position += count;
    if (this.position > this.bytes.length * 8) throw cutShort();
  }

  read(count: number): number {
    const value = this.peek(count);
    this.skip(count);
    return value;
  }
}

export function* unpack(input: Input): Unpacking {
  do yield* stream(input);
  while (yield* input.hasMore());
}

function* stream(input: Input): Unpacking {
  const header = yield* input.take(4);
  const level = header[3]! - '0'.charCodeAt(0);
  if (header.readUIntBE(0, 3) !== MAGIC || level < 1 || level > 9) {
    throw new Error(`no stream starts at byte ${input.position - 4}`);
  }
  const block = new Uint32Array(level * BLOCK_UNIT);
  let [usedBits, total] = [0, 0];
  for (;;) {
    const bits = new BitReader(yield* input.peek((block.length * LONGEST_CODE) / 8 + TABLE_BYTES), usedBits);
    const mark = [bits.read(24), bits.read(24)].join();
    const checksum = (bits.read(16) << 16) | bits.read(16);
    if (mark === END_MARK.join()) {
      if (checksum !== total) throw wrongChecksum();
      yield* input.take(Math.ceil(bits.position / 8));
      return;
    }
    if (mark !== BLOCK_MARK.join()) throw invalid();
    if (bits.read(1)) throw new UnsupportedFeature('it has the randomised blocks of bzip2 0.9.0');
    const origin = bits.read(24);
    const size = readSymbols(bits, block);
    if (origin >= size) throw invalid();
    // The block is checked before any of it is given, or a reader would report damage as a fault of the text.
    const pieces = expandRuns(unsort(block.subarray(0, size), origin));
    if (pieces.reduce((crc, piece) => checksumOf(piece, crc), 0) !== checksum) throw wrongChecksum();
    yield* pieces;
    total = joinChecksums(total, checksum);
    yield* input.take(bits.position >> 3);
    usedBits = bits.position & 7;
  }
}

class HuffmanTable {
  /** For each start of a short code, its symbol and, in the low five bits, its length. */
  readonly #quick = new Uint16Array(2 ** QUICK_BITS);
  /** The symbols of the longer codes, by the code behind a leading 1. */
  readonly #slow = new Map<number, number>();

  constructor(bits: BitReader, symbols: number) {
    const lengths = new Uint8Array(symbols);
    for (let symbol = 0, length = bits.read(5); symbol < symbols; symbol++) {
      while (bits.read(1)) length += bits.read(1) ? -1 : 1;
      if (length < 1 || length > LONGEST_CODE) throw invalid();
      lengths[symbol] = length;
    }
    codesOf(lengths).forEach((code, symbol) => {
      const length = lengths[symbol]!;
      const spare = QUICK_BITS - length;
      if (spare < 0) this.#slow.set((1 << length) | code, symbol);
      else this.#quick.fill((symbol << 5) | length, code << spare, (code + 1) << spare);
    });
  }

  read(bits: BitReader): number {
    const entry = this.#quick[bits.peek(QUICK_BITS)]!;
    if (entry !== 0) {
      bits.skip(entry & 31);
      return entry >> 5;
    }
    for (let length = QUICK_BITS + 1; length <= LONGEST_CODE; length++) {
      const symbol = this.#slow.get((1 << length) | bits.peek(length));
      if (symbol === undefined) continue;
      bits.skip(length);
      return symbol;
    }
    throw invalid();
  }
}

function readAlphabet(bits: BitReader): Uint8Array {
  const bytes: number[] = [];
  const ranges = bits.read(16);
  for (let byte = 0; byte < 256; byte++) if (ranges & (0x8000 >> (byte >> 4)) && bits.read(1)) bytes.push(byte);
  return Uint8Array.from(bytes);
}

/** The table of each group of symbols. */
function readTables(bits: BitReader, symbols: number): HuffmanTable[] {
  const count = bits.read(3);
  if (count < 2 || count > MOST_TABLES) throw invalid();
  const recent = Uint8Array.from({ length: count }, (_, index) => index);
  const selectors = Array.from({ length: bits.read(15) }, () => {
    let index = 0;
    while (bits.read(1)) if (++index === count) throw invalid();
    return moveToFront(recent, index);
  });
  const tables = Array.from({ length: count }, () => new HuffmanTable(bits, symbols));
  return selectors.map((selector) => tables[selector]!);
}

/** Fills the block with the last column of the sorted rotations, and gives its size. */
function readSymbols(bits: BitReader, block: Uint32Array): number {
  const recent = readAlphabet(bits);
  if (recent.length === 0) throw invalid();
  const endSymbol = recent.length + 1;
  let [size, weight] = [0, 1];
  for (const table of readTables(bits, endSymbol + 1)) {
    for (let left = GROUP_SYMBOLS; left > 0; left--) {
      const symbol = table.read(bits);
      if (symbol === endSymbol) return size;
      const isRun = symbol <= RUN_B;
      const end = size + (isRun ? weight << symbol : 1);
      if (end > block.length) throw invalid();
      const byte = isRun ? recent[0]! : moveToFront(recent, symbol - 1);
      while (size < end) block[size++] = byte;
      weight = isRun ? weight * 2 : 1;
    }
  }
  throw invalid();
}

/** Undoes the Burrows-Wheeler transform. The high bits of each entry come to hold the place of the next. */
function unsort(block: Uint32Array, origin: number): Uint8Array {
  const size = block.length;
  const starts = new Int32Array(257);
  for (let at = 0; at < size; at++) starts[block[at]! + 1]!++;
  for (let byte = 1; byte < 256; byte++) starts[byte]! += starts[byte - 1]!;
  for (let at = 0; at < size; at++) block[starts[block[at]! & 0xff]!++]! |= at << 8;
  const bytes = new Uint8Array(size);
  for (let at = 0, entry = block[origin]!; at < size; at++) {
    entry = block[entry >>> 8]!;
    bytes[at] = entry;
  }
  return bytes;
}

function expandRuns(bytes: Uint8Array): Buffer[] {
  const pieces: Buffer[] = [];
  for (let at = 0, previous = -1, equal = 0; at < bytes.length; ) {
    const piece = Buffer.allocUnsafe(PIECE_BYTES);
    let size = 0;
    while (at < bytes.length && size < PIECE_BYTES - 0xff) {
      const byte = bytes[at++]!;
      if (equal === RUN_START) {
        for (const end = size + byte; size < end; ) piece[size++] = previous;
        equal = 0;
      } else {
        equal = byte === previous ? equal + 1 : 1;
        piece[size++] = previous = byte;
      }
    }
    pieces.push(piece.subarray(0, size));
  }
  return pieces;
}
