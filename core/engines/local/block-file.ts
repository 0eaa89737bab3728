import { closeSync, openSync, readSync, writeSync } from 'node:fs';

/** A block that is at hand, or where to find it. */
export type StoredBlock = { readonly partition: number; readonly count: number; readonly length: number } & (
  | { readonly bytes: Uint8Array }
  | { readonly file: string; readonly offset: number }
);

/** Up to this many bytes a writer needs no file, so that a small job never touches the disk. */
const SMALL = 32 * 1024;

/** Appends blocks to one file, and keeps their index. */
export class BlockWriter {
  readonly blocks: StoredBlock[] = [];
  readonly #file: string;
  #held: number;
  #descriptor?: number;
  #offset = 0;

  constructor(file: string, alwaysOnDisk = false) {
    this.#file = file;
    this.#held = alwaysOnDisk ? SMALL : 0;
  }

  write(partition: number, bytes: Uint8Array, count: number): void {
    const { length } = bytes;
    if (count === 0) return;
    this.#held += length;
    if (this.#held <= SMALL) {
      this.blocks.push({ partition, count, length, bytes: new Uint8Array(bytes) });
      return;
    }
    this.#descriptor ??= openSync(this.#file, 'w');
    for (let written = 0; written < length; ) written += writeSync(this.#descriptor, bytes, written);
    this.blocks.push({ partition, count, length, file: this.#file, offset: this.#offset });
    this.#offset += length;
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }
}

export function* readBlocks(blocks: Iterable<StoredBlock>): Generator<Uint8Array> {
  let open: { file: string; descriptor: number } | undefined;
  const close = () => {
    if (open) closeSync(open.descriptor);
    open = undefined;
  };
  try {
    for (const block of blocks) {
      if ('bytes' in block) {
        yield block.bytes;
        continue;
      }
      if (open?.file !== block.file) close();
      open ??= { file: block.file, descriptor: openSync(block.file, 'r') };
      yield readInto(Buffer.allocUnsafeSlow(block.length), open.descriptor, block);
    }
  } finally {
    close();
  }
}

/** Reads blocks in any order, each where the one before it was. It keeps no file open, so it needs no closing. */
export class BlockReader {
  #space = Buffer.allocUnsafeSlow(0);

  read(block: StoredBlock): Uint8Array {
    if ('bytes' in block) return block.bytes;
    if (this.#space.length < block.length) this.#space = Buffer.allocUnsafeSlow(Math.ceil(1.25 * block.length));
    const descriptor = openSync(block.file, 'r');
    try {
      return readInto(this.#space.subarray(0, block.length), descriptor, block);
    } finally {
      closeSync(descriptor);
    }
  }
}

function readInto(bytes: Buffer, descriptor: number, { file, offset }: { file: string; offset: number }): Buffer {
  for (let filled = 0; filled < bytes.length; ) {
    const read = readSync(descriptor, bytes, filled, bytes.length - filled, offset + filled);
    if (read === 0) throw new Error(`The temporary file ${file} was cut short during the run.`);
    filled += read;
  }
  return bytes;
}
