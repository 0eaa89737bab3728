import { isUtf8 } from 'node:buffer';

/** The most bytes in a header or a block, before or after compression. */
export const MAX_BLOCK_BYTES = 64 * 1024 * 1024;
export const BLOCK_LIMIT = `the limit of ${MAX_BLOCK_BYTES / 2 ** 20} MB`;

/** A NULL takes no bytes, so a damaged count could ask for any number of them. */
const MAX_WEIGHTLESS_ITEMS = 1_000_000;

/** The bytes end within a value. */
export class OutOfBytes extends Error {
  constructor() {
    super('a value runs past the end of its block');
  }
}

/** Avro's primitives. It keeps every long, and refuses text that is not UTF-8. */
export class ByteReader {
  position = 0;
  #itemsLeft: number;

  constructor(private readonly buffer: Buffer) {
    this.#itemsLeft = buffer.length + MAX_WEIGHTLESS_ITEMS;
  }

  get done(): boolean {
    return this.position === this.buffer.length;
  }

  /** Steps over bytes, and gives the position of the first. */
  skip(length: number): number {
    const start = this.position;
    if (length < 0) throw new Error('a length is negative');
    if (start + length > this.buffer.length) throw new OutOfBytes();
    this.position += length;
    return start;
  }

  byte(): number {
    return this.buffer[this.skip(1)]!;
  }

  /** A zigzag number of up to 49 bits. Undefined, with nothing consumed, if it is longer. */
  #short(): number | undefined {
    let zigzag = 0;
    for (let weight = 1; weight < 2 ** 49; weight *= 128) {
      const byte = this.byte();
      zigzag += (byte & 0x7f) * weight;
      if (byte < 0x80) return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
    }
    this.position -= 7;
    return undefined;
  }

  int(): number {
    const value = this.#short();
    if (value === undefined || value !== (value | 0)) throw new Error('a number does not fit in 32 bits');
    return value;
  }

  long(): bigint {
    const short = this.#short();
    if (short !== undefined) return BigInt(short);
    let low = 0;
    for (let weight = 1; weight < 2 ** 49; weight *= 128) low += (this.byte() & 0x7f) * weight;
    const high = this.#unsigned15();
    const zigzag = (BigInt(high) << 49n) | BigInt(low);
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  }

  #unsigned15(): number {
    let value = 0;
    for (let shift = 0; shift <= 14; shift += 7) {
      const byte = this.byte();
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80 && value < 2 ** 15) return value;
    }
    throw new Error('a number does not fit in 64 bits');
  }

  float(): number {
    return this.buffer.readFloatLE(this.skip(4));
  }

  double(): number {
    return this.buffer.readDoubleLE(this.skip(8));
  }

  fixed(length: number): Buffer {
    return this.buffer.subarray(this.skip(length), this.position);
  }

  bytes(): Buffer {
    return this.fixed(this.int());
  }

  string(): string {
    const start = this.skip(this.int());
    const text = this.buffer.toString('utf8', start, this.position);
    if (text.includes('\uFFFD') && !isUtf8(this.buffer.subarray(start, this.position))) {
      throw new Error('a string is not UTF-8');
    }
    return text;
  }

  /** Takes note of so many records or items, which the bytes must be able to hold. */
  expect(count: number): void {
    this.#itemsLeft -= count;
    if (this.#itemsLeft < 0) throw new Error('a count is larger than its block can hold');
  }

  /** Arrays and maps come in runs. A negative count is followed by the size of its run. */
  items(readItem: () => void): void {
    for (let count = this.int(); count !== 0; count = this.int()) {
      if (count < 0) this.int();
      this.expect(Math.abs(count));
      for (let left = Math.abs(count); left > 0; left--) readItem();
    }
  }
}

export class ByteWriter {
  length = 0;
  #buffer = Buffer.allocUnsafe(4096);

  /** Gives a copy of what was written, and starts again. */
  take(): Buffer {
    const bytes = Buffer.from(this.#buffer.subarray(0, this.length));
    this.length = 0;
    return bytes;
  }

  /** Makes room for bytes, and gives the position of the first. */
  #claim(length: number): number {
    const start = this.length;
    this.length += length;
    if (this.length > this.#buffer.length) this.#buffer = Buffer.concat([this.#buffer], this.length * 2);
    return start;
  }

  byte(value: number): void {
    const start = this.#claim(1);
    this.#buffer[start] = value;
  }

  /** Takes up to 52 bits. */
  int(value: number): void {
    let zigzag = value < 0 ? -2 * value - 1 : 2 * value;
    for (; zigzag >= 0x80; zigzag = Math.floor(zigzag / 128)) this.byte((zigzag & 0x7f) | 0x80);
    this.byte(zigzag);
  }

  long(value: bigint): void {
    const near = Number(value);
    if (Math.abs(near) < 2 ** 52) {
      this.int(near);
      return;
    }
    let zigzag = (value << 1n) ^ (value >> 63n);
    for (; zigzag >= 0x80n; zigzag >>= 7n) this.byte(Number(zigzag & 0x7fn) | 0x80);
    this.byte(Number(zigzag));
  }

  float(value: number): void {
    const start = this.#claim(4);
    this.#buffer.writeFloatLE(value, start);
  }

  double(value: number): void {
    const start = this.#claim(8);
    this.#buffer.writeDoubleLE(value, start);
  }

  fixed(bytes: Uint8Array): void {
    const start = this.#claim(bytes.length);
    this.#buffer.set(bytes, start);
  }

  bytes(bytes: Uint8Array): void {
    this.int(bytes.length);
    this.fixed(bytes);
  }

  string(text: string): void {
    const length = Buffer.byteLength(text);
    this.int(length);
    const start = this.#claim(length);
    this.#buffer.write(text, start);
  }
}
