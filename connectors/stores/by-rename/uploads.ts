import { open, rm, stat } from 'node:fs/promises';
import type { StoredBytes } from '../../../core/kit.ts';
import type { FileSystem } from '../file-system.ts';

const MAX_UNDER_WAY = 4;
const BLOCK = 1024 * 1024;

/** Sends finished files to a remote file system while the next ones are being made. */
export class Uploads {
  readonly #underWay = new Set<Promise<void>>();
  readonly #stop = new AbortController();

  constructor(private readonly fileSystem: FileSystem) {}

  /** Removes the local file when it is done. */
  async startFile(localFile: string, path: string): Promise<void> {
    const { size } = await stat(localFile);
    await this.start({ size, blocks: () => blocksOf(localFile, size) }, path, () => rm(localFile, { force: true }));
  }

  /** Resolves once the upload has begun, so that few files wait on the disk. */
  async start(content: StoredBytes, path: string, release?: () => Promise<void>): Promise<void> {
    const { signal } = this.#stop;
    while (this.#underWay.size >= MAX_UNDER_WAY) await Promise.race(this.#underWay);
    signal.throwIfAborted();
    const upload = this.fileSystem
      .upload(content, path, signal)
      .finally(release)
      .catch((error: unknown) => this.#stop.abort(error))
      .finally(() => this.#underWay.delete(upload));
    this.#underWay.add(upload);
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
