export class Overweight extends Error {}

/** The memory of one batch. It serves again for the next, since fresh buffers cost more than the decoding does. */
export class Arena {
  #buffer = new ArrayBuffer(0);
  #used = 0;
  #room = 0;

  /** Takes back all that it gave. The next batch may weigh so many bytes. */
  reset(limit: number): void {
    this.#used = 0;
    this.#room = limit;
  }

  /** Counts bytes that the batch is about to hold elsewhere. */
  reserve(size: number): void {
    this.#room -= size;
    if (this.#room < 0) throw new Overweight();
  }

  /** Zeros, which start at a multiple of 8 bytes. */
  bytes(size: number): Uint8Array {
    this.reserve(size);
    if (this.#used + size > this.#buffer.byteLength) {
      this.#buffer = new ArrayBuffer(Math.max(size, 2 * this.#buffer.byteLength));
      this.#used = 0;
    }
    const start = this.#used;
    this.#used += 8 * Math.ceil(size / 8);
    return new Uint8Array(this.#buffer, start, size).fill(0);
  }

  words(count: number): Int32Array {
    const { buffer, byteOffset } = this.bytes(4 * count);
    return new Int32Array(buffer, byteOffset, count);
  }
}
