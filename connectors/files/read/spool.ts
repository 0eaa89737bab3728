import { createWriteStream } from 'node:fs';
import { statfs, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Database } from '../../../core/kit.ts';
import { RunError } from '../../../core/kit.ts';
import { sideBySide } from '../../side-by-side.ts';
import { localFileSystem } from '../../stores/local/file-system.ts';
import { readBytes, unreadable } from './file-text.ts';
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

/** A run's copies of remote and of compressed files, for DuckDB. They may take half the disk's free space; the rest is for spills. */
class Spool {
  readonly #copies = new Map<DataFile, Promise<DataFile>>();
  readonly #unpacked = new Map<DataFile, Promise<DataFile>>();
  readonly #reserved = new Set<DataFile>();
  #bytes = 0;
  #limit?: Promise<number>;

  constructor(private readonly database: Scratch) {}

  /** Fails, before anything is downloaded, if copies of these files would not fit. */
  async reserve(files: readonly DataFile[]): Promise<void> {
    const added = files.filter((file) => isRemote(file) && !this.#reserved.has(file));
    if (added.length === 0) return;
    for (const file of added) this.#reserved.add(file);
    await this.#take(
      added.reduce((total, { size }) => total + size, 0),
      `Copies of the remote files, such as ${added[0]!.shown},`,
    );
  }

  async #take(bytes: number, what: string): Promise<void> {
    this.#limit ??= statfs(this.database.scratch).then(({ bavail, bsize }) => (bavail * bsize) / 2);
    const limit = await this.#limit;
    const total = this.#bytes + bytes;
    if (total <= limit) {
      this.#bytes = total;
      return;
    }
    const megabytes = (count: number) => `${Math.round(count / 1e6)} MB`;
    throw new RunError(
      `${what} would take ${megabytes(total)}. The limit is ${megabytes(limit)}, half the free space of the temporary folder.`,
      { hint: 'Filter on a key=value column to read fewer files, or set TMPDIR to a larger disk.' },
    );
  }

  /** A plain copy of a compressed file, which is made once. */
  unpacked(file: DataFile, signal: AbortSignal): Promise<DataFile> {
    if (!this.#unpacked.has(file)) this.#unpacked.set(file, this.#unpack(file, signal));
    return this.#unpacked.get(file)!;
  }

  async #unpack(file: DataFile, signal: AbortSignal): Promise<DataFile> {
    const path = join(this.database.scratch, this.database.newName());
    await pipeline(this.#counted(file, signal), createWriteStream(path, { highWaterMark: WRITE_BUFFER }));
    return { ...file, ...(await localFileSystem.stat(path)), fileSystem: localFileSystem, path };
  }

  async *#counted(file: DataFile, signal: AbortSignal): AsyncGenerator<Buffer> {
    for await (const block of readBytes(file, signal)) {
      await this.#take(block.length, `Unpacked copies of the files, up to a part of ${file.shown},`);
      yield block;
    }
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
