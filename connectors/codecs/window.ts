import { cutShort, TooLarge } from './faults.ts';

/** Below this many bytes, a loop is faster than a call of the runtime. */
const SHORT = 48;

/** The output of a codec that either spells bytes out or repeats earlier ones. It grows up to a limit. */
export class Window {
  #bytes: Buffer;
  length = 0;

  constructor(
    expected: number,
    private readonly limit: number,
  ) {
    this.#bytes = Buffer.allocUnsafe(Math.min(expected, limit));
  }

  append(source: Buffer, start: number, count: number): void {
    if (start + count > source.length) throw cutShort();
    const at = this.length;
    const bytes = this.#extend(count);
    if (count >= SHORT) source.copy(bytes, at, start, start + count);
    else for (let index = 0; index < count; index++) bytes[at + index] = source[start + index]!;
  }

  /** The bytes that are repeated may overlap those that are made. */
  repeat(distance: number, count: number): void {
    const at = this.length;
    if (!(distance > 0 && distance <= at)) throw new Error('a match lies outside the data');
    const bytes = this.#extend(count);
    const from = at - distance;
    if (count >= SHORT && distance >= count) bytes.copyWithin(at, from, from + count);
    else for (let index = 0; index < count; index++) bytes[at + index] = bytes[from + index]!;
  }

  get content(): Buffer {
    return this.#bytes.subarray(0, this.length);
  }

  #extend(count: number): Buffer {
    const end = this.length + count;
    if (end > this.#bytes.length) this.#grow(end);
    this.length = end;
    return this.#bytes;
  }

  #grow(needed: number): void {
    if (needed > this.limit) throw new TooLarge(this.limit);
    const larger = Buffer.allocUnsafe(Math.min(this.limit, Math.max(needed, 2 * this.#bytes.length)));
    this.#bytes.copy(larger, 0, 0, this.length);
    this.#bytes = larger;
  }
}
