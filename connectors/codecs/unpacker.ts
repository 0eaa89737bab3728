// A codec that has frames is written once, as a generator that pauses when it needs more bytes. So the same code
// unpacks a block in memory, synchronously, and a file of any size as it arrives.

import { cutShort, TooLarge } from './faults.ts';

/** Yields unpacked bytes, which it does not touch again, or `undefined` to wait for more input. */
export type Unpacking<Result = void> = Generator<Buffer | undefined, Result>;
export type Unpacker = (input: Input) => Unpacking;

export class Input {
  #bytes: Buffer = Buffer.alloc(0);
  #arrived: Buffer[] = [];
  #length = 0;
  #ended = false;
  /** How many bytes have been taken. */
  position = 0;

  push(bytes: Buffer): void {
    this.#arrived.push(bytes);
    this.#length += bytes.length;
  }

  end(): void {
    this.#ended = true;
  }

  /** All that is at hand, which is at least `count` bytes unless the input ends before. */
  *peek(count: number): Unpacking<Buffer> {
    while (this.#length < count && !this.#ended) yield;
    if (this.#bytes.length < count && this.#arrived.length > 0) {
      const parts = this.#arrived.splice(0);
      this.#bytes = this.#bytes.length === 0 && parts.length === 1 ? parts[0]! : Buffer.concat([this.#bytes, ...parts]);
    }
    return this.#bytes;
  }

  *take(count: number): Unpacking<Buffer> {
    const bytes = yield* this.peek(count);
    if (bytes.length < count) throw cutShort();
    this.#bytes = bytes.subarray(count);
    this.#length -= count;
    this.position += count;
    return bytes.subarray(0, count);
  }

  /** Holds none of the bytes, however many they are. */
  *skip(count: number): Unpacking {
    for (let left = count; left > 0; ) left -= (yield* this.take(Math.min(left, 64 * 1024))).length;
  }

  *hasMore(): Unpacking<boolean> {
    return (yield* this.peek(1)).length > 0;
  }
}

export function unpackWhole(unpacker: Unpacker, bytes: Buffer, limit: number): Buffer {
  const input = new Input();
  input.push(bytes);
  input.end();
  const pieces: Buffer[] = [];
  let size = 0;
  for (const piece of unpacker(input)) {
    size += piece!.length;
    if (size > limit) throw new TooLarge(limit);
    pieces.push(piece!);
  }
  return pieces.length === 1 ? pieces[0]! : Buffer.concat(pieces, size);
}

export async function* unpackStream(unpacker: Unpacker, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const input = new Input();
  const source = chunks[Symbol.asyncIterator]();
  try {
    for (const piece of unpacker(input)) {
      if (piece) {
        if (piece.length > 0) yield piece;
        continue;
      }
      const { done, value } = await source.next();
      if (done) input.end();
      else input.push(value);
    }
  } finally {
    await source.return?.();
  }
}
