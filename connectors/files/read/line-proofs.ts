import { statSync } from 'node:fs';
import { totalmem } from 'node:os';
import { BOOLEAN, RunError } from '../../../core/kit.ts';
import { allLinesFit, type LineCheck, type LineRange, type LineShape } from './line-check.ts';
import type { LocalFile } from './local-files.ts';
import type { FileRequest, Reading } from './reader.ts';

/** Opening a file takes about as long as checking this many bytes. */
export const OPEN_COST = 24 * 1024;

/** The main thread checks about this many bytes while a worker starts. */
const HEAD_START = 48 * 2 ** 20;

/** Most files that fail do so at once, and then no worker need start. */
const FIRST_LOOK = 256 * 1024;

interface Version {
  readonly local: LocalFile;
  readonly size: number;
  readonly stamp: string;
}

function versionOf(local: LocalFile): Version {
  const { size = 0, ino, mtimeMs } = statSync(local.path, { throwIfNoEntry: false }) ?? {};
  return { local, size, stamp: ino === undefined ? '' : `${ino} ${size} ${mtimeMs}` };
}

const wholeOf = ({ local: { path }, size }: Version): LineRange => ({ path, size, start: 0, end: size });

/**
 * Proves that every line of some files has a shape in which DuckDB's own reader can change no value. One regular expression
 * over the bytes takes about a nanosecond for each, where guards in SQL take 50 to 150 for each value.
 */
export class LineProofs {
  readonly #results = new Map<string, Promise<boolean>>();
  readonly #proven: { readonly shape: LineShape; readonly versions: readonly Version[] }[] = [];

  constructor(private readonly reading: Reading) {}

  /** False also where a proof would not pay, as for a scan that may end early. */
  async hold(shape: LineShape, locals: readonly LocalFile[], request: FileRequest): Promise<boolean> {
    const isPlain = locals.every(({ compression }) => compression === 'uncompressed');
    // A stream's batches are not confirmed.
    if (!isPlain || request.limit !== undefined || this.reading.options.stream) return false;
    const key = JSON.stringify([shape, locals.map(({ path }) => path)]);
    if (!this.#results.has(key)) this.#results.set(key, this.#prove(shape, locals, request));
    return this.#results.get(key)!;
  }

  async #prove(shape: LineShape, locals: readonly LocalFile[], { database, workers }: FileRequest): Promise<boolean> {
    const versions = locals.map(versionOf);
    const ranges = versions.map(wholeOf);
    // Data that the system cannot keep in memory would come from the disk twice.
    if (ranges.reduce((bytes, { size }) => bytes + size, 0) > totalmem() / 2) return false;
    const [own = [], ...others] = shareOut(ranges, database.threads);
    const firstLook = { ...ranges[0]!, end: Math.min(ranges[0]!.end, FIRST_LOOK) };
    if (others.length > 0 && !(await this.#fit(shape, [firstLook]))) return false;

    const byWorkers = async () => {
      const calls = others.map((share) => ({
        name: 'check lines',
        argument: { ...shape, ranges: share } satisfies LineCheck,
      }));
      return (await database.all(`FROM ${await workers.read(calls, [BOOLEAN], 'check')}`, [BOOLEAN])).length === 0;
    };
    const verdicts = await Promise.allSettled([others.length === 0 || byWorkers(), this.#fit(shape, own)]);
    this.reading.context.signal.throwIfAborted();
    if (!verdicts.every((verdict) => verdict.status === 'fulfilled' && verdict.value)) return false;
    if (versions.some(({ local, stamp }) => versionOf(local).stamp !== stamp)) return false;
    this.#proven.push({ shape, versions });
    return true;
  }

  /** A file that cannot be read proves nothing. The reader then tells why. */
  #fit(shape: LineShape, ranges: readonly LineRange[]): Promise<boolean> {
    return allLinesFit({ ...shape, ranges }, this.reading.context.signal).catch(() => false);
  }

  /** A file that has changed since its proof must still have the shape. */
  async confirm(): Promise<void> {
    for (const { shape, versions } of this.#proven) {
      for (const { local, stamp } of versions) {
        const now = versionOf(local);
        if (now.stamp === stamp || now.stamp === '' || (await this.#fit(shape, [wholeOf(now)]))) continue;
        this.reading.context.signal.throwIfAborted();
        throw new RunError(`${local.file.shown} changed while it was read. Nothing is published.`, {
          hint: 'Run the job again.',
        });
      }
    }
  }
}

/** A share for each thread that is worth starting. The first is the main thread's. */
function shareOut(ranges: readonly LineRange[], threads: number): LineRange[][] {
  const total = ranges.reduce((cost, { size }) => cost + size + OPEN_COST, 0);
  const count = Math.max(1, Math.min(threads, Math.floor(total / HEAD_START)));
  const each = Math.ceil((total - HEAD_START) / count);
  const shares: LineRange[][] = [[]];
  let room = count > 1 ? each + HEAD_START : Infinity;
  for (const range of ranges) {
    for (let start = 0; start < range.size; ) {
      if (room <= 0) room = shares.push([]) < count ? each : Infinity;
      const end = Math.min(range.size, start + room);
      shares.at(-1)!.push({ ...range, start, end });
      room -= end - start + OPEN_COST;
      start = end;
    }
  }
  return shares;
}
