// What an upsert with `sequenceBy` remembers beside a table's rows. It is Parquet in a folder that other readers and
// VACUUM pass over. A property of the table names its files, so it changes with the commit, and outlasts checkpoints.

import { randomUUID } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { join as joinLocal } from 'node:path';
import { join } from 'node:path/posix';
import { RunError, type SinkData, sameName } from '../../../core/kit.ts';
import { settleOutput } from '../../files/write/output.ts';
import { produceFiles } from '../../files/write/produce.ts';
import { parquet } from '../../formats/parquet/index.ts';
import { canRename, type WritableFileSystem } from '../../stores/file-system.ts';
import { tombstoneRetention } from '../log/features.ts';
import { toDeltaSchema } from '../log/schema.ts';
import type { Snapshot } from '../log/snapshot.ts';
import { MEMORY_PROPERTY } from './options.ts';
import type { Slot } from './roles.ts';

const FOLDER = '_upsert_memory';
const FILE_NAME = /^[0-9a-f-]{36}\.parquet$/;
const ROWS_PER_FILE = 250_000;
const SMALL_FILE = 2 ** 20;
const MOST_SMALL_FILES = 8;
const WEEK = 7 * 86_400_000;

/** The settings that give remembered events their meaning. */
export interface Meaning {
  readonly key: readonly string[];
  readonly sequenceBy: string;
  /** Set if the table has no column for the sequence, and no spans. DDL. */
  readonly sequenceType?: string;
  readonly scdType: number;
  readonly tracked: readonly string[];
}

export interface MemoryFile {
  readonly name: string;
  readonly size: number;
}

export interface Memory extends Meaning {
  readonly version: 1;
  readonly files: readonly MemoryFile[];
}

export function memoryOf(table: Snapshot | undefined, location: string): Memory | undefined {
  const text = table?.metadata.configuration[MEMORY_PROPERTY];
  if (text === undefined) return undefined;
  try {
    const memory: Memory = JSON.parse(text);
    if (memory.version === 1 && memory.files.every(({ name }) => FILE_NAME.test(name))) return memory;
  } catch {}
  throw new RunError(`The property ${MEMORY_PROPERTY} of ${location} is damaged, or from a newer tsspark.`);
}

/** A column may become tracked. One that ceased to be would join spans, and so erase history. */
export function requireSameMeaning(before: Meaning, now: Meaning, location: string): void {
  const within = (some: readonly string[], all: readonly string[]) =>
    some.every((name) => all.some((other) => sameName(name, other)));
  const was = [
    !(within(before.key, now.key) && within(now.key, before.key)) && `key: [${before.key.join(', ')}]`,
    !sameName(before.sequenceBy, now.sequenceBy) && `sequenceBy: ${before.sequenceBy}`,
    before.scdType !== now.scdType && `scdType: ${before.scdType}`,
    !before.sequenceType !== !now.sequenceType &&
      `${before.sequenceBy} ${before.sequenceType ? 'in' : 'not in'} exceptColumns`,
    !within(before.tracked, now.tracked) && `trackColumns: [${before.tracked.join(', ')}]`,
  ].find(Boolean);
  if (!was) return;
  throw new RunError(`The earlier upserts into ${location} had ${was}, and their events would now be misread.`, {
    hint: `Keep that setting, or write to a new table.`,
  });
}

export const pathOf = ({ name }: MemoryFile): string => `${FOLDER}/${name}`;

/** Each run adds a file, so the small ones are joined from time to time. */
export function filesToJoin(files: readonly MemoryFile[]): string[] {
  const small = files.filter(({ size }) => size < SMALL_FILE);
  return small.length < MOST_SMALL_FILES ? [] : small.map(pathOf);
}

/** The memory as a table of its own, for the reader of tables. */
export const asSnapshot = (table: Snapshot, files: readonly MemoryFile[], columns: readonly Slot[]): Snapshot => ({
  ...table,
  metadata: { ...table.metadata, partitionColumns: [] },
  deltaSchema: toDeltaSchema(columns),
  schema: columns.map(({ name, type }) => ({ name, type })),
  files: files.map((file) => ({
    path: pathOf(file),
    size: file.size,
    partitionValues: {},
    modificationTime: 0,
    dataChange: true,
  })),
});

/** The folder of a table's memory. A file in it means nothing until a commit names it. */
export class MemoryFolder {
  readonly #path: string;
  /** Those that this run has written, and not yet tried to commit. */
  #unnamed: string[] = [];
  /** The folders that were made for them, the inner one first. */
  #made: string[] = [];

  constructor(
    private readonly fileSystem: WritableFileSystem,
    private readonly table: string,
  ) {
    this.#path = join(table, FOLDER);
  }

  async requireWhole({ files }: Memory, location: string): Promise<void> {
    const present = new Set(files.length > 0 ? await this.fileSystem.namesFrom(this.#path, '') : []);
    const lost = files.find(({ name }) => !present.has(name));
    if (!lost) return;
    throw new RunError(`${location} has lost ${pathOf(lost)}, without which a late event could undo a later one.`, {
      hint: `Put the file back, or to do without it, unset the table's property ${MEMORY_PROPERTY}.`,
    });
  }

  async write(data: SinkData, signal: AbortSignal): Promise<MemoryFile[]> {
    const { fileSystem } = this;
    const files: MemoryFile[] = [];
    const output = settleOutput({ path: FOLDER, mode: 'append', maxRecordsPerFile: ROWS_PER_FILE }, parquet);
    const deliver = async (_: string, scratch: string, write: (localFile: string) => Promise<void>) => {
      const name = `${randomUUID()}.parquet`;
      const [local, path] = [joinLocal(scratch, name), join(this.#path, name)];
      await write(local);
      const content = await readFile(local);
      await rm(local);
      await this.#makeFolder();
      this.#unnamed.push(path);
      await fileSystem.write(path, content);
      await fileSystem.sync?.([path, this.#path, this.table]);
      files.push({ name, size: content.length });
    };
    const send = () => Promise.reject(new Error('A memory takes rows, and no finished files.'));
    return (await produceFiles(data, { output, runId: '', signal, deliver, send })) > 0 ? files : this.#withdrawn();
  }

  async #makeFolder(): Promise<void> {
    const { fileSystem } = this;
    if (!canRename(fileSystem)) return;
    for (const folder of [this.#path, this.table]) if (!(await fileSystem.stat(folder))) this.#made.push(folder);
    await fileSystem.mkdir(this.#path);
  }

  async #withdrawn(): Promise<[]> {
    await this.withdraw();
    return [];
  }

  /** From here on a commit may name the new files, so they stay. */
  handOver(): void {
    this.#unnamed = [];
    this.#made = [];
  }

  async withdraw(): Promise<void> {
    for (const path of this.#unnamed.splice(0)) await this.fileSystem.remove(path);
  }

  /** A first run that fails must leave no folder, which a catalog would take for something other than a table. */
  async removeMadeFolders(): Promise<void> {
    const { fileSystem } = this;
    if (canRename(fileSystem)) for (const folder of this.#made.splice(0)) await fileSystem.removeEmpty(folder);
  }

  /** Removes the old files that are not `named`. Younger ones may be a running job's, or be wanted by a RESTORE. */
  async sweep({ metadata }: Snapshot, named: readonly MemoryFile[]): Promise<void> {
    if (named.length === 0) return;
    const expiry = Date.now() - Math.max(WEEK, tombstoneRetention(metadata));
    const names = new Set(named.map(({ name }) => name));
    for (const { name, path, modified } of await this.fileSystem.list(this.#path))
      if (FILE_NAME.test(name) && !names.has(name) && modified < expiry) await this.fileSystem.remove(path);
  }
}
