import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { rm, statfs, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Database } from '../../../core/kit.ts';
import { RunError } from '../../../core/kit.ts';
import { sideBySide } from '../../side-by-side.ts';
import type { ByteRange } from '../../stores/file-system.ts';
import { localFileSystem } from '../../stores/local/file-system.ts';
import { readBytes, unreadable } from './file-text.ts';
import type { DataFile } from './listing.ts';

/** A large copy is fetched in this many pieces, and this many requests for one file run at once. */
const [PIECES, LANES] = [4, 8];
const SMALLEST_PIECE = 8 * 2 ** 20;
/** So many bytes take less time than one more request. */
const SMALL_GAP = 128 * 1024;
const SMALL_FILE = 2 ** 20;
/** Once the excerpts of a file would come to this share of it, it is copied whole, which serves every later query. */
const WHOLE_FROM = 0.8;
const WRITE_BUFFER = 2 * 2 ** 20;

type Range = Required<ByteRange>;

/** Parts of a file, each at its own place. In place of the file's ending, the copy has one that tells what is there. */
export interface Excerpt {
  readonly ranges: readonly Range[];
  readonly ending: { readonly start: number; readonly bytes: Buffer };
}

interface StoredExcerpt {
  readonly ranges: readonly Range[];
  /** The digest of its ending. */
  readonly ending: string;
  readonly path: Promise<string>;
}

type Scratch = Pick<Database, 'scratch' | 'newName'>;

const spools = new WeakMap<Scratch, Spool>();

export const isRemote = ({ fileSystem, path }: DataFile): boolean => fileSystem.localPath(path) === undefined;

/** Whether to fetch parts of a file may cost less than to fetch it all. */
export const isWorthPicking = (file: DataFile): boolean =>
  isRemote(file) && !file.fileSystem.sequential && file.size > SMALL_FILE;

export function spoolOf(database: Scratch): Spool {
  if (!spools.has(database)) spools.set(database, new Spool(database));
  return spools.get(database)!;
}

/** A run's copies of remote and of compressed files, for DuckDB. They may take half the disk's free space; the rest is for spills. */
class Spool {
  readonly #copies = new Map<DataFile, Promise<DataFile>>();
  readonly #unpacked = new Map<DataFile, Promise<DataFile>>();
  readonly #excerpts = new Map<DataFile, StoredExcerpt[]>();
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

  /** Removes all copies of a file that nothing will read again. */
  async release(file: DataFile): Promise<void> {
    const [copy, unpacked] = await Promise.all([this.#copies.get(file), this.#unpacked.get(file)]);
    const excerpts = this.#excerpts.get(file) ?? [];
    for (const copies of [this.#copies, this.#unpacked, this.#excerpts]) copies.delete(file);
    if (this.#reserved.delete(file)) this.#bytes -= file.size;
    this.#bytes -= (unpacked?.size ?? 0) + sizeOf(excerpts.flatMap(({ ranges }) => ranges));
    if (copy) await this.release(copy);
    for (const stored of [copy, unpacked, ...excerpts]) if (stored) await rm(await stored.path, { force: true });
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

  /** The path of a copy with at least these parts. A copy never changes, since a query may be reading it. */
  async excerpt(file: DataFile, plan: () => Promise<Excerpt>, signal: AbortSignal): Promise<string> {
    if (this.#copies.has(file)) return (await this.local(file, signal)).path;
    const excerpt = await plan();
    const ranges = joined(excerpt.ranges);
    const ending = createHash('sha256').update(excerpt.ending.bytes).digest('base64');
    const earlier = this.#excerpts.get(file) ?? [];
    const serving = earlier.find((stored) => stored.ending === ending && covers(stored.ranges, ranges));
    if (serving) return serving.path;
    const fetched = sizeOf([...ranges, ...earlier.flatMap((stored) => stored.ranges)]);
    if (fetched >= WHOLE_FROM * file.size) return (await this.local(file, signal)).path;
    const path = this.#take(sizeOf(ranges), `Copies of the remote files, up to a part of ${file.shown},`).then(() =>
      this.#fetch(file, ranges, signal, excerpt.ending),
    );
    this.#excerpts.set(file, [...earlier, { ranges, ending, path }]);
    return path;
  }

  async #download(file: DataFile, signal: AbortSignal): Promise<DataFile> {
    await this.reserve([file]);
    const path = await this.#fetch(file, [{ start: 0, end: file.size }], signal);
    return { ...file, fileSystem: localFileSystem, path };
  }

  async #fetch(
    file: DataFile,
    ranges: readonly Range[],
    signal: AbortSignal,
    ending?: Excerpt['ending'],
  ): Promise<string> {
    // The extension may tell how the file is compressed.
    const path = join(this.database.scratch, this.database.newName() + (/\.\w{1,8}$/.exec(file.path)?.[0] ?? ''));
    const length = Math.max(SMALLEST_PIECE, Math.ceil(sizeOf(ranges) / (file.fileSystem.sequential ? 1 : PIECES)));
    const store = (bytes: Readable, start: number) =>
      pipeline(bytes, createWriteStream(path, { flags: 'r+', start, highWaterMark: WRITE_BUFFER }), { signal });
    try {
      await writeFile(path, '');
      const pieces = ranges.flatMap((range) => cut(range, length));
      await sideBySide(pieces, LANES, (piece) => store(file.fileSystem.read(file.path, piece, file), piece.start));
      if (ending) await store(Readable.from(ending.bytes), ending.start);
    } catch (error) {
      signal.throwIfAborted();
      throw unreadable(file, error);
    }
    return path;
  }
}

const sizeOf = (ranges: readonly Range[]) => ranges.reduce((bytes, { start, end }) => bytes + end - start, 0);

const covers = (outer: readonly Range[], inner: readonly Range[]) =>
  inner.every(({ start, end }) => outer.some((range) => range.start <= start && end <= range.end));

/** In order, and with neighbours as one. */
function joined(ranges: readonly Range[]): Range[] {
  const runs: { start: number; end: number }[] = [];
  for (const { start, end } of ranges.toSorted((a, b) => a.start - b.start)) {
    const last = runs.at(-1);
    if (last && start - last.end <= SMALL_GAP) last.end = Math.max(last.end, end);
    else runs.push({ start, end });
  }
  return runs;
}

/** An empty file has one piece too, whose reading notices a change. */
const cut = ({ start, end }: Range, length: number): Range[] =>
  Array.from({ length: Math.ceil((end - start) / length) || 1 }, (_, index) => ({
    start: start + index * length,
    end: Math.min(end, start + (index + 1) * length),
  }));
