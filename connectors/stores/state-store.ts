import { randomBytes } from 'node:crypto';
import { createReadStream, createWriteStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path/posix';
import { text as textOf } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import {
  type Fence,
  RunError,
  type StateStore,
  type StoredBytes,
  type StoreEntry,
  type WriteOptions,
} from '../../core/kit.ts';
import { hasAnswered, noteAnswer, type Patience, retrying, TransientError } from '../http/index.ts';
import {
  canRename,
  type FileStatus,
  type FileSystemAddress,
  type RenamingFileSystem,
  type WritableFileSystem,
} from './file-system.ts';
import { openWritable } from './location.ts';
import type { ObjectStore } from './object-store.ts';
import type { Location } from './store.ts';

/**
 * In seconds. The file system gives up after this and tries nothing twice, so that a change which has passed its fence
 * cannot land after the lock has gone to another run. Outages are waited out here, on this side of the fence.
 */
export const TIMEOUT = 15;

/** An object of up to this size is sent in one request. */
const SMALL_OBJECT = 8 * 2 ** 20;

/** How often a file is read again because it was replaced under the reader. */
const MAX_REREADS = 5;

/** A state folder on HDFS or S3. */
export class RemoteStateStore implements StateStore {
  readonly remote = true;
  readonly location: string;
  /** The folders that are known to exist. */
  readonly #made = new Set<string>();
  readonly #address: FileSystemAddress & { readonly patience: Patience };
  readonly #root: string;

  constructor(
    private readonly place: Location,
    private readonly signal?: AbortSignal,
  ) {
    const { address, path } = place;
    this.location = address.prefix + path.replace(/\/$/, '');
    // Under a name of its own, or each failed try would tell sources and sinks that their server has been given up.
    this.#address = { ...address, patience: { server: `one try at ${address.prefix}`, retries: 0 } };
    this.#root = path;
  }

  heeding(signal: AbortSignal): StateStore {
    return new RemoteStateStore(this.place, signal);
  }

  read(path: string): Promise<string | undefined> {
    return this.#at(path, async (fileSystem, whole) => {
      for (let status = await fileSystem.stat(whole), rereads = 0; status; rereads++) {
        try {
          return await textOf(fileSystem.read(whole, undefined, status));
        } catch (error) {
          const now = await fileSystem.stat(whole);
          if (rereads === MAX_REREADS || (now && isSameVersion(now, status))) throw error;
          status = now;
        }
      }
      return undefined;
    });
  }

  write(path: string, text: string, { fence }: WriteOptions = {}): Promise<void> {
    return this.#at(path, async (fileSystem, whole) => {
      if (!canRename(fileSystem)) {
        await fence?.();
        return fileSystem.write(whole, text);
      }
      // A file shows while it is being written. Each try has its own draft, which no late request can change.
      const draft = `${whole}.${randomBytes(6).toString('hex')}.draft`;
      await this.#makeParent(fileSystem, whole);
      try {
        await fileSystem.write(draft, text);
        await fence?.();
        await fileSystem.rename(draft, whole);
      } catch (error) {
        await fileSystem.remove(draft).catch(() => {});
        throw error;
      }
    });
  }

  list(folder: string): Promise<StoreEntry[]> {
    return this.#at(folder, (fileSystem, whole) =>
      fileSystem.list(whole).catch(async (error: unknown) => {
        if (transientIn(error)) throw error;
        // Another run may have made the folder since.
        return (await fileSystem.stat(whole)) ? fileSystem.list(whole) : [];
      }),
    );
  }

  has(path: string): Promise<boolean> {
    return this.#at(path, async (fileSystem, whole) => (await fileSystem.stat(whole)) !== undefined);
  }

  remove(path: string, fence?: Fence): Promise<void> {
    return this.#at(path, async (fileSystem, whole) => {
      await fence?.();
      await (fileSystem.objects?.delete([whole]) ?? fileSystem.remove(whole));
    });
  }

  workingFolder(_folder: string, spare: string): string {
    return spare;
  }

  async save(file: string, path: string): Promise<void> {
    const { size } = await stat(file);
    const content = { size, blocks: () => createReadStream(file) };
    await this.#at(path, async (fileSystem, whole) => {
      if (canRename(fileSystem)) {
        await this.#makeParent(fileSystem, whole);
        await fileSystem.upload(content, whole);
      } else if (size <= SMALL_OBJECT) await fileSystem.write(whole, await readFile(file));
      else await uploadInParts(fileSystem.objects!, content, whole);
    });
  }

  restore(path: string, file: string): Promise<void> {
    return this.#at(path, async (fileSystem, whole) => {
      const status = await fileSystem.stat(whole);
      if (status) return pipeline(fileSystem.read(whole, undefined, status), createWriteStream(file));
      throw new RunError(`${fileSystem.prefix}${whole} is gone, and the checkpoint needs it.`, {
        hint: 'Restore the checkpoint, or start over with --full-refresh.',
      });
    });
  }

  async #makeParent(fileSystem: RenamingFileSystem, whole: string): Promise<void> {
    if (!this.#made.has(dirname(whole))) await fileSystem.mkdir(dirname(whole));
    this.#made.add(dirname(whole));
  }

  /** `work` must be safe to repeat. */
  async #at<Result>(
    path: string,
    work: (fileSystem: WritableFileSystem, whole: string) => Promise<Result>,
  ): Promise<Result> {
    const fileSystem = await openWritable(this.#address);
    const server = `state at ${fileSystem.prefix}`;
    return retrying({ server, signal: this.signal }, async () => {
      try {
        return await work(fileSystem, join(this.#root, path));
      } catch (error) {
        throw error instanceof RunError && transientIn(error) ? new TransientError(error.diagnostics) : error;
      } finally {
        if (hasAnswered(this.#address.patience.server)) noteAnswer(server);
      }
    });
  }
}

async function uploadInParts(objects: ObjectStore, content: StoredBytes, path: string): Promise<void> {
  const upload = { path, id: (await objects.begin(path, 'state')).id };
  try {
    const parts = await objects.send(upload, content, new AbortController().signal);
    if (!(await objects.complete(upload, parts, () => {})))
      throw new TransientError(`The upload to ${path} was aborted by someone else.`);
  } catch (error) {
    await objects.abort(upload).catch(() => {});
    throw error;
  }
}

const isSameVersion = (a: FileStatus, b: FileStatus) =>
  a.size === b.size && a.modified === b.modified && a.digest === b.digest;

const transientIn = (error: unknown): boolean =>
  error instanceof TransientError || (error instanceof Error && transientIn(error.cause));
