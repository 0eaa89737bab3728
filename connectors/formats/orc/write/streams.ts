// The writer uses the first version of ORC's run-length encoding, which every reader has, and which compresses well.

import { ByteWriter } from '../../../../core/kit.ts';
import type { Compress } from '../../../codecs/blocks.ts';
import { CHUNK_HEADER } from '../layout.ts';
import { writeUnsigned } from '../protobuf.ts';

export const CHUNK_SIZE = 256 * 1024;

const SHORTEST_RUN = 3;
const LONGEST_RUN = 130;
const MOST_LITERALS = 128;

export function packChunks(plain: Buffer, compress: Compress | undefined): Buffer[] {
  if (!compress) return [plain];
  const pieces: Buffer[] = [];
  for (let start = 0; start < plain.length; start += CHUNK_SIZE) {
    const chunk = plain.subarray(start, start + CHUNK_SIZE);
    const packed = compress(chunk);
    const isOriginal = packed.length >= chunk.length;
    const header = Buffer.alloc(CHUNK_HEADER);
    header.writeUIntLE(isOriginal ? 2 * chunk.length + 1 : 2 * packed.length, 0, CHUNK_HEADER);
    pieces.push(header, isOriginal ? chunk : packed);
  }
  return pieces;
}

/** One stream of a stripe, which takes plain bytes. */
export class Output {
  readonly bytes = new ByteWriter();
  readonly #stored: Buffer[] = [];
  #storedLength = 0;

  constructor(private readonly compress: Compress | undefined) {}

  get length(): number {
    return this.#storedLength + this.bytes.length;
  }

  /** Where the next value will be, as a row index tells it. */
  position(): number[] {
    this.flush();
    // A position must lie within its chunk, which is at most this far from full.
    if (this.bytes.length >= CHUNK_SIZE / 2) this.#pack();
    return this.compress ? [this.#storedLength, this.bytes.length] : [this.length];
  }

  finish(): Buffer[] {
    this.flush();
    this.#pack();
    return this.#stored;
  }

  /** Writes the values that are held back. */
  protected flush(): void {}

  #pack(): void {
    for (const piece of packChunks(this.bytes.take(), this.compress)) {
      this.#stored.push(piece);
      this.#storedLength += piece.length;
    }
  }
}

/** Values in runs with a constant step, or as they are. A bigint is one that no number holds exactly. */
abstract class Runs extends Output {
  readonly #literals: (number | bigint)[] = [];
  /** The length of the run so far. Until it is long enough, its values are the last of the literals. */
  #length = 0;
  #last = 0;
  #step = 0;

  protected abstract allows(step: number): boolean;
  protected abstract writeRun(first: number, step: number): void;
  protected abstract writeValue(value: number | bigint): void;

  add(value: number | bigint): void {
    const step = typeof value === 'number' && this.#length > 0 ? value - this.#last : Number.NaN;
    if (this.#length >= SHORTEST_RUN) {
      if (step === this.#step && this.#length < LONGEST_RUN) {
        this.#last += step;
        this.#length++;
        return;
      }
      this.flush();
    }
    if (typeof value === 'bigint') this.#length = 0;
    else {
      this.#length = this.#length === 0 || !this.allows(step) ? 1 : this.#length === 2 && step === this.#step ? 3 : 2;
      this.#last = value;
      this.#step = step;
    }
    if (this.#length === SHORTEST_RUN) {
      this.#literals.length -= SHORTEST_RUN - 1;
      this.#writeLiterals();
    } else if (this.#literals.push(value) === MOST_LITERALS) this.flush();
  }

  override position(): number[] {
    return [...super.position(), 0];
  }

  protected override flush(): void {
    if (this.#length >= SHORTEST_RUN) {
      this.bytes.byte(this.#length - SHORTEST_RUN);
      this.writeRun(this.#last - this.#step * (this.#length - 1), this.#step);
    } else this.#writeLiterals();
    this.#length = 0;
  }

  #writeLiterals(): void {
    if (this.#literals.length === 0) return;
    this.bytes.byte(0x100 - this.#literals.length);
    for (const value of this.#literals) this.writeValue(value);
    this.#literals.length = 0;
  }
}

export class ByteOutput extends Runs {
  protected allows(step: number): boolean {
    return step === 0;
  }

  protected writeRun(first: number): void {
    this.writeValue(first);
  }

  protected writeValue(value: number): void {
    this.bytes.byte(value & 0xff);
  }
}

export class BitOutput extends ByteOutput {
  #byte = 0;
  #bits = 0;

  addBit(isSet: boolean): void {
    if (isSet) this.#byte |= 0x80 >> this.#bits;
    if (++this.#bits === 8) this.#endByte();
  }

  override position(): number[] {
    return [...super.position(), this.#bits];
  }

  override finish(): Buffer[] {
    if (this.#bits > 0) this.#endByte();
    return super.finish();
  }

  #endByte(): void {
    this.add(this.#byte);
    this.#byte = this.#bits = 0;
  }
}

export class SignedOutput extends Runs {
  protected allows(step: number): boolean {
    return step >= -0x80 && step < 0x80;
  }

  protected writeRun(first: number, step: number): void {
    this.bytes.byte(step & 0xff);
    this.writeValue(first);
  }

  protected writeValue(value: number | bigint): void {
    if (typeof value === 'number') this.bytes.int(value);
    else this.bytes.long(value);
  }
}

export class UnsignedOutput extends SignedOutput {
  protected override writeValue(value: number): void {
    writeUnsigned(this.bytes, value);
  }
}
