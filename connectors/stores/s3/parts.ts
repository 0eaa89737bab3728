// How a file is cut into the parts of an upload, and the memory that holds those that are under way.

import { RunError, type StoredBytes } from '../../../core/kit.ts';

const MIB = 2 ** 20;
/** S3 takes no more parts, none but the last below 5 MiB, and none above 5 GiB. */
const MAX_PARTS = 10_000;
const LARGEST_PART = 5 * 1024 * MIB;

export const SENT_PART = 8 * MIB;
/** The server says nothing while it copies a part, so that must not take long. */
export const COPIED_PART = 128 * MIB;

/** For all the uploads of a process. One part may be larger. */
const MEMORY = 64 * MIB;

/** The `usual` size, unless the file would then have too many parts. */
export function partSize(size: number, usual: number): number {
  const grown = Math.max(usual, Math.ceil(size / MAX_PARTS / MIB) * MIB);
  if (grown <= LARGEST_PART) return grown;
  throw new RunError('The file is larger than an object can be.', { hint: 'Set "partitions" or "maxRecordsPerFile".' });
}

/** An empty file has one empty part. */
export const partCount = (size: number, each: number): number => Math.max(1, Math.ceil(size / each));

/** Lends buffers in the order in which they are asked for. Those of the usual size are used again while any is out. */
class Buffers {
  #lent = 0;
  readonly #spare: Buffer[] = [];
  readonly #waiting: { readonly size: number; grant(buffer: Buffer): void }[] = [];

  borrow(size: number): Promise<Buffer> {
    return new Promise((grant) => {
      this.#waiting.push({ size, grant });
      this.#serve();
    });
  }

  giveBack(buffer: Buffer): void {
    this.#lent -= buffer.length;
    if (buffer.length === SENT_PART) this.#spare.push(buffer);
    this.#serve();
    if (this.#lent === 0) this.#spare.length = 0;
  }

  #serve(): void {
    while (this.#waiting.length > 0 && (this.#lent === 0 || this.#lent + this.#waiting[0]!.size <= MEMORY)) {
      const { size, grant } = this.#waiting.shift()!;
      this.#lent += size;
      grant((size === SENT_PART && this.#spare.pop()) || Buffer.allocUnsafe(size));
    }
  }
}

const buffers = new Buffers();

/** Reads the content once, and sends its parts side by side. Nothing is under way once it has ended, well or not. */
export async function sendInParts(
  content: StoredBytes,
  each: number,
  send: (bytes: Buffer, index: number) => Promise<string>,
): Promise<string[]> {
  const blocks = content.blocks()[Symbol.asyncIterator]();
  let block: Uint8Array = new Uint8Array();
  async function fill(part: Buffer): Promise<void> {
    for (let filled = 0; filled < part.length; ) {
      if (block.length === 0) {
        const next = await blocks.next();
        if (next.done) throw new Error(`A file of ${content.size} bytes has ended early.`);
        block = next.value;
      }
      const taken = block.subarray(0, part.length - filled);
      part.set(taken, filled);
      filled += taken.length;
      block = block.subarray(taken.length);
    }
  }

  const sent: Promise<unknown>[] = [];
  const tags: string[] = [];
  const failures: unknown[] = [];
  for (let index = 0; index < partCount(content.size, each) && failures.length === 0; index++) {
    const part = await buffers.borrow(Math.min(each, content.size - index * each));
    const filling = fill(part);
    const sending = filling.then(async () => {
      tags[index] = await send(part, index);
    });
    sent.push(sending.catch((error: unknown) => failures.push(error)).finally(() => buffers.giveBack(part)));
    await filling.catch((error: unknown) => failures.push(error));
  }
  await Promise.all(sent);
  await blocks.return?.();
  if (failures.length > 0) throw failures[0];
  return tags;
}
