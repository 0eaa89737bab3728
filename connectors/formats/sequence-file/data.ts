// Java's and Hadoop's primitives, which are big-endian.

import { isUtf8 } from 'node:buffer';
import { ByteWriter } from '../../../core/kit.ts';

/** Hadoop's variable-length numbers from this one to 127 take one byte. A lower first byte tells a sign and a length. */
const LEAST_SHORT = -112;

/** The bytes end within a value. */
export class EndOfData extends Error {
  constructor() {
    super('a value runs past the end of its record');
  }
}

/** As everywhere in an RDD, a whole number is a bigint only where a number would change it. */
const narrowed = (value: bigint) => (Number.isSafeInteger(Number(value)) ? Number(value) : value);

export class DataInput {
  constructor(
    readonly bytes: Buffer,
    public position = 0,
    readonly end = bytes.length,
  ) {}

  get done(): boolean {
    return this.position === this.end;
  }

  /** Steps over bytes, and gives the position of the first. */
  advance(length: number): number {
    if (length < 0) throw new Error('a length is negative');
    if (length > this.end - this.position) throw new EndOfData();
    this.position += length;
    return this.position - length;
  }

  take(length: number): Buffer {
    return this.bytes.subarray(this.advance(length), this.position);
  }

  /** The next so many bytes, as an input of their own. */
  part(length: number): DataInput {
    return new DataInput(this.bytes, this.advance(length), this.position);
  }

  byte(): number {
    return this.bytes.readInt8(this.advance(1));
  }

  short(): number {
    return this.bytes.readInt16BE(this.advance(2));
  }

  int(): number {
    return this.bytes.readInt32BE(this.advance(4));
  }

  long(): number | bigint {
    const start = this.advance(8);
    const near = this.bytes.readInt32BE(start) * 2 ** 32 + this.bytes.readUInt32BE(start + 4);
    return Number.isSafeInteger(near) ? near : this.bytes.readBigInt64BE(start);
  }

  vlong(): number | bigint {
    const first = this.byte();
    if (first >= LEAST_SHORT) return first;
    const negative = first < LEAST_SHORT - 8;
    const length = LEAST_SHORT - first - (negative ? 8 : 0);
    if (length > 6) {
      const size = BigInt(`0x${this.take(length).toString('hex')}`);
      return narrowed(BigInt.asIntN(64, negative ? ~size : size));
    }
    const size = this.bytes.readUIntBE(this.advance(length), length);
    return negative ? -size - 1 : size;
  }

  vint(): number {
    const value = this.vlong();
    if (typeof value !== 'number' || value !== (value | 0)) throw new Error('a number does not fit in 32 bits');
    return value;
  }

  text(length = this.vint()): string {
    const start = this.advance(length);
    const text = this.bytes.toString('utf8', start, this.position);
    if (text.includes('\ufffd') && !isUtf8(this.bytes.subarray(start, this.position)))
      throw new Error('a Text is not UTF-8');
    return text;
  }
}

const scratch = Buffer.alloc(8);

export class DataOutput {
  readonly #bytes = new ByteWriter();

  get length(): number {
    return this.#bytes.length;
  }

  /** Gives what was written, and starts again. */
  take(): Buffer {
    return this.#bytes.take();
  }

  raw(bytes: Uint8Array): void {
    this.#bytes.fixed(bytes);
  }

  byte(value: number): void {
    this.#bytes.byte(value & 0xff);
  }

  short(value: number): void {
    this.byte(value >> 8);
    this.byte(value);
  }

  int(value: number): void {
    this.short(value >> 16);
    this.short(value);
  }

  long(value: number | bigint): void {
    scratch.writeBigInt64BE(BigInt(value));
    this.raw(scratch);
  }

  float(value: number): void {
    this.raw(scratch.subarray(0, scratch.writeFloatBE(value)));
  }

  double(value: number): void {
    scratch.writeDoubleBE(value);
    this.raw(scratch);
  }

  vlong(value: number | bigint): void {
    if (value >= LEAST_SHORT && value <= 127) {
      this.byte(Number(value));
      return;
    }
    scratch.writeBigInt64BE(value < 0 ? ~BigInt(value) : BigInt(value));
    const size = scratch.subarray(scratch.findIndex(Boolean));
    this.byte(LEAST_SHORT - size.length - (value < 0 ? 8 : 0));
    this.raw(size);
  }

  /** Bytes after their length. */
  sized(bytes: Uint8Array): void {
    this.vlong(bytes.length);
    this.raw(bytes);
  }

  text(text: string): void {
    this.sized(Buffer.from(text));
  }
}
