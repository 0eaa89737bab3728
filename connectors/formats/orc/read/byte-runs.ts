import type { Input } from './chunks.ts';

/** Bytes in runs: of one byte 3 to 130 times, or of up to 128 bytes as they are. */
export class ByteRuns {
  readonly #run = new Uint8Array(130);
  #next = 0;
  #end = 0;

  constructor(private readonly input: Input) {}

  read(count: number): Uint8Array {
    const bytes = new Uint8Array(count);
    for (let index = 0; index < count; index++) bytes[index] = this.next();
    return bytes;
  }

  next(): number {
    if (this.#next === this.#end) this.#readRun();
    return this.#run[this.#next++]!;
  }

  #readRun(): void {
    const header = this.input.take(1)[0]!;
    this.#next = 0;
    this.#end = header < 0x80 ? header + 3 : 0x100 - header;
    if (header < 0x80) this.#run.fill(this.input.take(1)[0]!, 0, this.#end);
    else this.#run.set(this.input.take(this.#end));
  }
}

/** Booleans, as the bits of bytes in runs, highest first. */
export class BitRuns {
  readonly #bytes: ByteRuns;
  #byte = 0;
  #bitsLeft = 0;

  constructor(input: Input) {
    this.#bytes = new ByteRuns(input);
  }

  /** A byte for each. */
  read(count: number): Uint8Array {
    const flags = new Uint8Array(count);
    let [byte, left] = [this.#byte, this.#bitsLeft];
    for (let index = 0; index < count; index++) {
      if (left === 0) {
        byte = this.#bytes.next();
        left = 8;
      }
      flags[index] = (byte >> --left) & 1;
    }
    [this.#byte, this.#bitsLeft] = [byte, left];
    return flags;
  }
}
