import { randomUUID } from 'node:crypto';
import { setMaxListeners } from 'node:events';
import { open, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { StoredBytes } from '../../../core/kit.ts';

const BLOCK = 1024 * 1024;

/** Sends finished files to a remote store while the next ones are being made. */
export class Uploads {
  readonly #underWay = new Set<Promise<void>>();
  readonly #stop = new AbortController();
  #bytes = 0;
  /** Called, and forgotten, when an upload ends. */
  #waiting: (() => void)[] = [];

  /** No upload starts while those under way have reached either limit. */
  constructor(private readonly most: { readonly files: number; readonly bytes: number }) {
    // Each request that is under way listens.
    setMaxListeners(0, this.#stop.signal);
  }

  /** Has `write` make a file in `scratch`, and removes that once it is sent. */
  async spool(
    scratch: string,
    write: (localFile: string) => Promise<void>,
    upload: (content: StoredBytes, signal: AbortSignal) => Promise<void>,
  ): Promise<void> {
    const file = join(scratch, randomUUID());
    const remove = () => rm(file, { force: true });
    try {
      await write(file);
      const { size } = await stat(file);
      await this.start(size, (signal) => upload({ size, blocks: () => blocksOf(file, size) }, signal).finally(remove));
    } catch (error) {
      await remove();
      throw error;
    }
  }

  /** Resolves once the upload has begun, so that few files wait on the disk. */
  async start(size: number, upload: (signal: AbortSignal) => Promise<void>): Promise<void> {
    const { signal } = this.#stop;
    while (this.#underWay.size >= this.most.files || this.#bytes >= this.most.bytes)
      await new Promise<void>((resolve) => this.#waiting.push(resolve));
    signal.throwIfAborted();
    this.#bytes += size;
    const sending = upload(signal)
      .catch((error: unknown) => this.#stop.abort(error))
      .finally(() => {
        this.#underWay.delete(sending);
        this.#bytes -= size;
        for (const wake of this.#waiting.splice(0)) wake();
      });
    this.#underWay.add(sending);
  }

  /** Runs `produce`, and waits for the uploads that it starts. The first failure, or `signal`, stops them all. */
  async during<Result>(signal: AbortSignal, produce: () => Promise<Result>): Promise<Result> {
    const cancel = () => this.#stop.abort(signal.reason);
    signal.addEventListener('abort', cancel);
    const result = await produce().catch((error: unknown) => this.#stop.abort(error));
    await Promise.all(this.#underWay);
    signal.removeEventListener('abort', cancel);
    this.#stop.signal.throwIfAborted();
    return result as Result;
  }
}

async function* blocksOf(path: string, size: number): AsyncGenerator<Buffer> {
  const file = await open(path);
  try {
    const space = Buffer.allocUnsafe(Math.min(size, BLOCK));
    for (let read = await file.read(space); read.bytesRead > 0; read = await file.read(space))
      yield space.subarray(0, read.bytesRead);
  } finally {
    await file.close();
  }
}
