import { rm } from 'node:fs/promises';
import type { FileSystem } from '../file-system.ts';

const MAX_UNDER_WAY = 4;

/** Sends finished files to a remote file system while the next ones are being made. */
export class Uploads {
  readonly #underWay = new Set<Promise<void>>();
  readonly #stop = new AbortController();

  constructor(private readonly fileSystem: FileSystem) {}

  /** Resolves once the upload has begun, so that few files wait on the disk. It removes the local file when done. */
  async start(localFile: string, path: string): Promise<void> {
    const { signal } = this.#stop;
    while (this.#underWay.size >= MAX_UNDER_WAY) await Promise.race(this.#underWay);
    signal.throwIfAborted();
    const upload = this.fileSystem
      .upload(localFile, path, signal)
      .finally(() => rm(localFile, { force: true }))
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
