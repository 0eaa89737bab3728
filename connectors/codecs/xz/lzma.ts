// LZMA: literals and matches, each bit of which is range-coded under a probability that adapts to its context.

const STATES = 12;
/** In the states below this one, the last thing decoded was a literal. */
const AFTER_MATCH = 7;
const POSITIONS = 16;
const SHORTEST_MATCH = 2;
const [HALF, ONE] = [1024, 2048];

// Where each kind of probability starts in the one table.
const IS_MATCH = 0;
const IS_REPEAT = IS_MATCH + STATES * POSITIONS;
const IS_OLDER = IS_REPEAT + STATES;
const IS_LONG_REPEAT = IS_OLDER + 3 * STATES;
const DISTANCE_SLOT = IS_LONG_REPEAT + STATES * POSITIONS;
const NEAR_DISTANCE = DISTANCE_SLOT + 4 * 64;
const ALIGNMENT = NEAR_DISTANCE + 128;
const LENGTH_TABLE = 2 + 2 * POSITIONS * 8 + 256;
const MATCH_LENGTH = ALIGNMENT + 16;
const REPEAT_LENGTH = MATCH_LENGTH + LENGTH_TABLE;
const LITERAL = REPEAT_LENGTH + LENGTH_TABLE;
const LITERAL_TABLE = 0x300;

export const invalidChunk = (): Error => new Error('a chunk is not valid');

/** The output, as far back as a match may reach. */
export class Dictionary {
  bytes = Buffer.alloc(0);
  end = 0;
  /** How many bytes have been dropped from the front. */
  dropped = 0;

  constructor(private readonly reach: number) {}

  reserve(count: number): void {
    if (this.end + count <= this.bytes.length) return;
    const kept = Math.min(this.end, this.reach);
    const fresh = Buffer.allocUnsafe(2 * kept + count);
    this.bytes.copy(fresh, 0, this.end - kept, this.end);
    this.dropped += this.end - kept;
    this.bytes = fresh;
    this.end = kept;
  }
}

export class LzmaDecoder {
  readonly #contextBits: number;
  readonly #literalMask: number;
  readonly #positionMask: number;
  readonly #odds: Uint16Array;
  /** The last four distances, less one. */
  readonly #distances = new Uint32Array(4);
  #state = 0;
  #chunk: Buffer = Buffer.alloc(0);
  #at = 0;
  // These two are unsigned, but are held as signed, which V8 keeps in registers.
  #range = 0;
  #code = 0;

  constructor(readonly properties: number) {
    this.#contextBits = properties % 9;
    const [literalBits, positionBits] = [Math.floor(properties / 9) % 5, Math.floor(properties / 45)];
    if (this.#contextBits + literalBits > 4 || positionBits > 4) throw invalidChunk();
    this.#literalMask = 2 ** literalBits - 1;
    this.#positionMask = 2 ** positionBits - 1;
    this.#odds = new Uint16Array(LITERAL + (LITERAL_TABLE << (this.#contextBits + literalBits))).fill(HALF);
  }

  /** Adds exactly `size` bytes, for which the dictionary has room. */
  decode(chunk: Buffer, dictionary: Dictionary, size: number): void {
    if (chunk.length < 5) throw invalidChunk();
    [this.#chunk, this.#at, this.#range, this.#code] = [chunk, 5, -1, chunk.readInt32BE(1)];
    const { bytes, end: start } = dictionary;
    const dropped = dictionary.dropped % POSITIONS;
    const end = start + size;
    for (let at = start; at < end; ) {
      const position = (dropped + at) & this.#positionMask;
      if (!this.#bit(IS_MATCH + this.#state * POSITIONS + position)) {
        bytes[at] = this.#literal(bytes, at, dropped + at);
        at++;
        continue;
      }
      const stop = at + this.#match(position);
      const distance = this.#distances[0]! + 1;
      if (distance > at || stop > end) throw invalidChunk();
      for (; at < stop; at++) bytes[at] = bytes[at - distance]!;
    }
    if (this.#at !== chunk.length || this.#code !== 0) throw invalidChunk();
    dictionary.end = end;
  }

  #literal(bytes: Buffer, at: number, position: number): number {
    const previous = at > 0 ? bytes[at - 1]! : 0;
    const context = ((position & this.#literalMask) << this.#contextBits) + (previous >> (8 - this.#contextBits));
    const table = LITERAL + LITERAL_TABLE * context;
    const state = this.#state;
    let symbol = 1;
    // After a match, the byte that would have continued it is context too, for as long as the bits agree.
    for (let expected = state < AFTER_MATCH ? -1 : bytes[at - this.#distances[0]! - 1]!; symbol < 0x100; ) {
      const expectedBit = (expected >> 7) & 1;
      const bit = this.#bit(table + (expected < 0 ? 0 : (1 + expectedBit) << 8) + symbol);
      symbol = (symbol << 1) | bit;
      expected = expected >= 0 && bit === expectedBit ? expected << 1 : -1;
    }
    this.#state = state < 4 ? 0 : state < 10 ? state - 3 : state - 6;
    return symbol;
  }

  /** Gives the length, and leaves the distance first among the last four. */
  #match(position: number): number {
    const [state, distances] = [this.#state, this.#distances];
    const afterLiteral = state < AFTER_MATCH;
    if (!this.#bit(IS_REPEAT + state)) {
      const length = this.#length(MATCH_LENGTH, position);
      this.#promote(3, this.#distance(length));
      this.#state = afterLiteral ? 7 : 10;
      return length;
    }
    let age = 0;
    while (age < 3 && this.#bit(IS_OLDER + age * STATES + state)) age++;
    if (age === 0 && !this.#bit(IS_LONG_REPEAT + state * POSITIONS + position)) {
      this.#state = afterLiteral ? 9 : 11;
      return 1;
    }
    this.#promote(age, distances[age]!);
    this.#state = afterLiteral ? 8 : 11;
    return this.#length(REPEAT_LENGTH, position);
  }

  #promote(age: number, distance: number): void {
    for (let index = age; index > 0; index--) this.#distances[index] = this.#distances[index - 1]!;
    this.#distances[0] = distance;
  }

  #length(table: number, position: number): number {
    if (!this.#bit(table)) return SHORTEST_MATCH + this.#tree(table + 2 + position * 8, 3);
    if (!this.#bit(table + 1)) return SHORTEST_MATCH + 8 + this.#tree(table + 2 + (POSITIONS + position) * 8, 3);
    return SHORTEST_MATCH + 16 + this.#tree(table + 2 + 2 * POSITIONS * 8, 8);
  }

  /** A slot tells the two highest bits, and how many follow. */
  #distance(length: number): number {
    const slot = this.#tree(DISTANCE_SLOT + Math.min(length - SHORTEST_MATCH, 3) * 64, 6);
    if (slot < 4) return slot;
    const bits = (slot >> 1) - 1;
    const base = (2 | (slot & 1)) << bits;
    if (slot < 14) return base + this.#reversedTree(NEAR_DISTANCE + base - slot, bits);
    return base + (this.#evenBits(bits - 4) << 4) + this.#reversedTree(ALIGNMENT, 4);
  }

  #tree(table: number, bits: number): number {
    let node = 1;
    for (let bit = 0; bit < bits; bit++) node = (node << 1) | this.#bit(table + node);
    return node - (1 << bits);
  }

  #reversedTree(table: number, bits: number): number {
    let value = 0;
    for (let place = 0, node = 1; place < bits; place++) {
      const bit = this.#bit(table + node);
      node = (node << 1) | bit;
      value |= bit << place;
    }
    return value;
  }

  #evenBits(count: number): number {
    let value = 0;
    for (let left = count; left > 0; left--) {
      this.#range >>>= 1;
      const bit = Number(this.#code >>> 0 >= this.#range);
      if (bit) this.#code = (this.#code - this.#range) | 0;
      value = (value << 1) | bit;
      this.#refill();
    }
    return value;
  }

  #bit(index: number): number {
    const odds = this.#odds[index]!;
    const bound = Math.imul(this.#range >>> 11, odds);
    const isOne = this.#code >>> 0 >= bound >>> 0;
    if (isOne) this.#code = (this.#code - bound) | 0;
    this.#range = isOne ? (this.#range - bound) | 0 : bound;
    this.#odds[index] = isOne ? odds - (odds >> 5) : odds + ((ONE - odds) >> 5);
    this.#refill();
    return isOne ? 1 : 0;
  }

  #refill(): void {
    if (this.#range >>> 24 !== 0) return;
    this.#range <<= 8;
    this.#code = (this.#code << 8) | this.#chunk[this.#at++]!;
  }
}
