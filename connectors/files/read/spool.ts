import { createWriteStream } from 'node:fs';
import { statfs, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Database } from '../../../core/kit.ts';
import { RunError } from '../../../core/kit.ts';
import { sideBySide } from '../../side-by-side.ts';
import { localFileSystem } from '../../stores/local/file-system.ts';
import { unreadable } from './file-text.ts';
import type { DataFile } from './listing.ts';

const LANES = 4;
const SMALLEST_RANGE = 8 * 2 ** 20;
const WRITE_BUFFER = 2 * 2 ** 20;

type Scratch = Pick<Database, 'scratch' | 'newName'>;

const spools = new WeakMap<Scratch, Spool>();

export const isRemote = ({ fileSystem, path }: DataFile): boolean => fileSystem.localPath(path) === undefined;

export function spoolOf(database: Scratch): Spool {
  if (!spools.has(database)) spools.set(database, new Spool(database));
  return spools.get(database)!;
}

/** A run's copies of remote files, for DuckDB. They may take half the disk's free space; the rest is for spills. */
class Spool {
  readonly #copies = new Map<DataFile, Promise<DataFile>>();
  readonly #reserved = new Set<DataFile>();
  #bytes = 0;
  #limit?: Promise<number>;

  constructor(private readonly database: Scratch) {}

  /** Fails, before anything is downloaded, if copies of these files would not fit. */
  async reserve(files: readonly DataFile[]): Promise<void> {
    const remote = files.filter(isRemote);
    if (remote.length === 0) return;
    this.#limit ??= statfs(this.database.scratch).then(({ bavail, bsize }) => (bavail * bsize) / 2);
    const limit = await this.#limit;
    const added = remote.filter((file) => !this.#reserved.has(file));
    const bytes = added.reduce((total, { size }) => total + size, this.#bytes);
    if (bytes > limit) {
      const megabytes = (count: number) => `${Math.round(count / 1e6)} MB`;
      throw new RunError(
        `Copies of the remote files, such as ${added[0]!.shown}, would take ${megabytes(bytes)}. ` +
          `The limit is ${megabytes(limit)}, half the free space of the temporary folder.`,
        { hint: 'Filter on a key=value column to read fewer files, or set TMPDIR to a larger disk.' },
      );
    }
    this.#bytes = bytes;
    for (const file of added) this.#reserved.add(file);
  }

  /** The file itself if it is on this machine, and otherwise a copy, which is made once. */
  async local(file: DataFile, signal: AbortSignal): Promise<DataFile> {
    if (!isRemote(file)) return file;
    if (!this.#copies.has(file)) this.#copies.set(file, this.#download(file, signal));
    return this.#copies.get(file)!;
  }

  async #download(file: DataFile, signal: AbortSignal): Promise<DataFile> {
    await this.reserve([file]);
    // The extension may tell how the file is compressed.
    const path = join(this.database.scratch, this.database.newName() + (/\.\w{1,8}$/.exec(file.path)?.[0] ?? ''));
    const length = Math.max(SMALLEST_RANGE, Math.ceil(file.size / (file.fileSystem.sequential ? 1 : LANES)));
    const starts = Array.from({ length: Math.ceil(file.size / length) || 1 }, (_, index) => index * length);
    try {
      await writeFile(path, '');
      await sideBySide(starts, LANES, (start) =>
        pipeline(
          file.fileSystem.read(file.path, { start, end: start + length }, file),
          createWriteStream(path, { flags: 'r+', start, highWaterMark: WRITE_BUFFER }),
          { signal },
        ),
      );
    } catch (error) {
      signal.throwIfAborted();
      throw unreadable(file, error);
    }
    return { ...file, fileSystem: localFileSystem, path };
  }
}
