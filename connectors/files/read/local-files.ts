import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Database } from '../../../core/kit.ts';
import { quote } from '../../../core/kit.ts';
import type { StreamCodec } from '../../codecs/streams.ts';
import { localFileSystem } from '../../stores/local/file-system.ts';
import { codecOf, readBytes, readRange } from './file-text.ts';
import type { DataFile } from './listing.ts';
import { mapFiles } from './reader.ts';
import { spoolOf } from './spool.ts';

/** Up to this many bytes of gzip and zstd are unpacked into the scratch folder, where DuckDB reads them in parallel. */
const UNPACK_LIMIT = 256 * 1024 * 1024;

/** A file as DuckDB opens it. */
export interface LocalFile {
  readonly file: DataFile;
  readonly path: string;
  readonly compression: 'gzip' | 'zstd' | 'uncompressed';
  /** Known for a file that is left compressed. */
  readonly hasHugeLine?: boolean;
}

async function store(bytes: AsyncIterable<Buffer>, database: Database): Promise<string> {
  const path = join(database.scratch, database.newName());
  await pipeline(bytes, createWriteStream(path));
  return path;
}

/** The file itself where DuckDB can open it, and otherwise a copy. */
export async function localPath(file: DataFile, database: Database, signal: AbortSignal): Promise<string> {
  const local = await spoolOf(database).local(file, signal);
  const path = local.fileSystem.localPath(local.path)!;
  // In a glob, DuckDB takes a backslash for a folder's end, and has no way to escape it.
  const nameable = !(process.platform !== 'win32' && path.includes('\\') && /[*?[]/.test(path));
  return nameable ? path : store(local.fileSystem.read(local.path), database);
}

const isKnownToDuckDb = (codec: StreamCodec) => codec === 'gzip' || codec === 'zstd';

/** DuckDB takes a compressed file that is cut short for a whole one, so each of them is first unpacked here. */
export function localTextFiles(
  files: readonly DataFile[],
  database: Database,
  signal: AbortSignal,
): Promise<LocalFile[]> {
  const spool = spoolOf(database);
  let room = UNPACK_LIMIT;
  return mapFiles(files, async (file): Promise<LocalFile> => {
    const local = await spool.local(file, signal);
    const codec = await codecOf(local);
    if (!codec) return { file, path: await localPath(local, database, signal), compression: 'uncompressed' };
    room -= file.size;
    if (room >= 0 || !isKnownToDuckDb(codec)) {
      return { file, path: (await spool.unpacked(local, signal)).path, compression: 'uncompressed' };
    }
    let [unbroken, hasHugeLine] = [0, false];
    for await (const block of readBytes(local, signal)) {
      unbroken = block.includes('\n') ? 0 : unbroken + block.length;
      hasHugeLine ||= unbroken > PROBE_STEP;
    }
    return { file, path: await localPath(local, database, signal), compression: codec, hasHugeLine };
  });
}

/** Far less than DuckDB's buffer, so that a line that fills one cannot lie between two probes. */
const PROBE_STEP = 4 * 2 ** 20;
const PROBE_LENGTHS = [4096, 2 ** 20];

/** DuckDB drops, without an error, a line that is longer than its buffer. A few bytes here and there reveal one. */
export async function hasHugeLine(locals: readonly LocalFile[]): Promise<boolean> {
  for (const { path, compression, file, hasHugeLine } of locals) {
    if (hasHugeLine) return true;
    if (compression !== 'uncompressed' || (file.size <= PROBE_STEP && path === file.path)) continue;
    const copy = { ...file, ...(await localFileSystem.stat(path)), fileSystem: localFileSystem };
    for (let start = PROBE_STEP; start + PROBE_LENGTHS.at(-1)! < copy.size; start += PROBE_STEP) {
      let ends = false;
      for (const length of PROBE_LENGTHS)
        ends ||= (await readRange(copy, { start, end: start + length })).includes('\n');
      if (!ends) return true;
    }
  }
  return false;
}

/** The first arguments of a DuckDB reader. It would take each path for a glob, and each `key=value` for a column. */
export function fileArguments(paths: readonly string[]): string {
  return `[${paths.map((path) => quote(path.replace(/[*?[]/g, '[$&]'))).join(', ')}], hive_partitioning = false`;
}

const SMALL_FILE = 2 ** 20;

/** Settings for DuckDB's reader of CSV. To set up its usual buffer for each small file takes longer than to read the file. */
export function smallBuffers(locals: readonly LocalFile[]): string[] {
  const isSmall = ({ file, path, compression }: LocalFile) =>
    compression === 'uncompressed' && path === file.path && file.size <= SMALL_FILE;
  return locals.every(isSmall) ? [`buffer_size = ${2 * SMALL_FILE}`] : [];
}

/** Whether a file's lines end in several ways, or in a bare CR, and its last few bytes. */
export async function lineEnds(
  file: DataFile,
  database: Database,
  signal: AbortSignal,
): Promise<{ mixed: boolean; tail: string }> {
  let [bareFeed, anyReturn, bareReturn] = [false, false, false];
  let tail = '';
  const local = await spoolOf(database).local(file, signal);
  const codec = await codecOf(local);
  // DuckDB will need the copy too, and a slow codec should not be undone twice.
  const copy = codec && !isKnownToDuckDb(codec) && (await spoolOf(database).unpacked(local, signal));
  for await (const block of copy ? readBytes(copy, signal, { start: 0 }) : readBytes(local, signal)) {
    const afterReturn = tail.endsWith('\r');
    if (afterReturn || block.includes('\r')) {
      const text = (afterReturn ? '\r' : '') + block.toString('latin1');
      anyReturn = true;
      bareReturn ||= /\r[^\n]/.test(text);
      bareFeed ||= /(?<!\r)\n/.test(text);
    } else bareFeed ||= block.includes('\n');
    tail = (tail + block.toString('latin1', Math.max(0, block.length - 4))).slice(-4);
  }
  return { mixed: bareReturn || tail.endsWith('\r') || (anyReturn && bareFeed), tail };
}
