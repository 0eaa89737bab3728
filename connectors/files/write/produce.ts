import { readdir, rename, rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Database, SinkData, StoredBytes } from '../../../core/kit.ts';
import { BIGINT, quote, STRING } from '../../../core/kit.ts';
import { sideBySide } from '../../side-by-side.ts';
import { DEFAULT_PARTITION, partitionFolder } from '../partition-path.ts';
import { divideColumns } from './columns.ts';
import type { Output } from './output.ts';
import { checkFileCount, type Group, MAX_FILES, type PartFile, partFiles, partName } from './part-names.ts';
import { isRewritten, writeByWayOfPlain } from './whole-file.ts';
import type { Column } from './writer.ts';

/** DuckDB shares a scan between threads by row group, so only a file of many keeps all threads busy. */
const ROW_GROUP = 122_880;

/** Past this many files, it costs less to copy their rows once more than to search the whole table for each. */
const MANY_FILES = 500;

/** Takes a file that `write` makes on this machine. `path` is relative to the target, and empty for a single file. */
export type Deliver = (path: string, scratch: string, write: (localFile: string) => Promise<void>) => Promise<void>;

export interface Production {
  readonly output: Output;
  readonly runId: string;
  readonly signal: AbortSignal;
  readonly deliver: Deliver;
  /** Takes a file whose bytes are stored already. */
  send(path: string, content: StoredBytes): Promise<void>;
}

/** Has DuckDB compute the rows, once, and write them as files. Gives the number of rows. */
export async function produceFiles(data: SinkData, { output, runId, signal, deliver }: Production): Promise<number> {
  const { keys, stored } = divideColumns(data.schema, output);
  const { database, sql } = await data.query();
  const rewrites = isRewritten(output);
  const direct: Output = rewrites ? { ...output, compression: 'uncompressed' } : output;
  const writeFile = (await output.format.sink.local!())(stored, direct, database);

  let written = 0;
  const write = (path: string, query: string) =>
    deliver(path, database.scratch, async (file) => {
      signal.throwIfAborted();
      const run = (to: string) => writeFile(`(${query}) AS written`, to);
      const rows = await (rewrites ? writeByWayOfPlain(file, run, output, signal) : run(file));
      written += rows;
    });

  const partitions = output.partitions ?? data.partitions ?? 1;
  if (output.singleFile || (keys.length === 0 && partitions === 1 && !output.maxRecordsPerFile)) {
    if (output.fileBytes) {
      const writeFolder = (folder: string) => writeFile(`(${sql}) AS written`, folder, output.fileBytes);
      return deliverPieces(writeFolder, database.scratch, { output, runId, deliver });
    }
    const [only] = partFiles([{ folder: '', part: 0, rows: 0 }], output, runId);
    await write(output.singleFile ? '' : only!.path, sql);
    return written;
  }

  // DuckDB's own PARTITION_BY mixes up the order of rows, and with many partitions it is slow and leaves many small
  // files. So the rows are stored, sorted by the file that they go to, and each file is a range of that table.
  const table = database.newName();
  const total = await database.run(`CREATE TABLE ${table} AS ${arranged(sql, keys, stored, data, database)}`);
  const byPart = output.partitions === undefined && data.partitions !== undefined;
  const files = limited(partFiles(await findGroups(table, keys, byPart, database), output, runId));
  await writeRanges(table, files, database, write);
  if (written !== total) throw new Error(`${written} of ${total} rows were written to ${output.path}.`);
  return written;
}

/** Has a folder of files written beside the place of the first, so that each reaches its own by a rename. */
async function deliverPieces(
  writeFolder: (folder: string) => Promise<number>,
  scratch: string,
  { output, runId, deliver }: Pick<Production, 'output' | 'runId' | 'deliver'>,
): Promise<number> {
  const nameOf = (piece: number) => partName({ part: 0, piece, pieces: 1 }, output, runId);
  let [folder, rows] = ['', 0];
  await deliver(nameOf(0), scratch, async (file) => {
    folder = `${file}.pieces`;
    rows = await writeFolder(folder);
    await rename(join(folder, (await readdir(folder))[0]!), file);
  });
  for (const [index, piece] of (await readdir(folder)).entries())
    await deliver(nameOf(index + 1), scratch, (file) => rename(join(folder, piece), file));
  await rmdir(folder);
  return rows;
}

/** Writes the files that a table holds one after another, and drops it. */
async function writeRanges(
  table: string,
  files: readonly PartFile[],
  database: Database,
  write: (path: string, query: string) => Promise<void>,
): Promise<void> {
  const first = files[0]!.start;
  const rowsOf = (from: PartFile, to = from) =>
    `SELECT * FROM ${table} WHERE rowid >= ${from.start - first} AND rowid < ${to.start + to.rows - first}`;
  if (files.length > MANY_FILES) {
    // A scan for a range of `rowid` visits every vector of the table, so stretches of it are first copied out.
    const length = Math.ceil(Math.sqrt(files.length));
    for (let index = 0; index < files.length; index += length) {
      const [name, stretch] = [database.newName(), files.slice(index, index + length)];
      await database.run(`CREATE TABLE ${name} AS ${rowsOf(stretch[0]!, stretch.at(-1))}`);
      await writeRanges(name, stretch, database, write);
    }
  } else {
    const writeFile = (file: PartFile) => write(file.path, rowsOf(file));
    const isLarge = (file: PartFile) => file.rows > 4 * database.threads * ROW_GROUP;
    const small = files.filter((file) => !isLarge(file));
    await sideBySide(files.filter(isLarge), 1, writeFile);
    await sideBySide(small, database.threads, writeFile);
  }
  await database.run(`DROP TABLE ${table}`);
}

/** The stored columns, after k0, k1... with the text of each key, and `part` if the plan has partitions. */
function arranged(
  sql: string,
  keys: readonly Column[],
  stored: readonly Column[],
  { partitions, ordered }: SinkData,
  database: Database,
): string {
  const keyText = ({ sql, type }: Column) =>
    `coalesce(nullif(${database.emit.cast(sql, type, STRING)}, ''), ${quote(DEFAULT_PARTITION)})`;
  const part = partitions === undefined ? [] : ['part'];
  const values = [...keys.map((key, index) => `${keyText(key)} AS k${index}`), ...part, ...stored.map((c) => c.sql)];
  const order = [...keys.map((_, index) => `k${index}`), ...part];
  const columns = [...order, ...stored.map((column) => column.sql)];
  const select = `SELECT ${values.join(', ')}`;
  if (order.length === 0) return `${select} FROM (${sql})`;
  if (!ordered) return database.sorted(`${select} FROM (${sql})`, columns, order);
  return database.sorted(`${select}, row_number() OVER () AS place FROM (${sql})`, columns, [...order, 'place']);
}

/** In the order of the table. With no rows there is one empty group, so that a file keeps the schema. */
async function findGroups(table: string, keys: readonly Column[], byPart: boolean, database: Database) {
  const labels = [`CAST(${byPart ? 'part' : '0'} AS BIGINT)`, ...keys.map((_, index) => `k${index}`)];
  const positions = labels.map((_, index) => index + 2);
  const found = await database.all(
    `SELECT count(*), ${labels.join(', ')} FROM ${table} GROUP BY ${positions.join(', ')} ` +
      `ORDER BY min(rowid) LIMIT ${MAX_FILES + 1}`,
    [BIGINT, BIGINT, ...keys.map(() => STRING)],
  );
  return (found.length > 0 ? found : [[0, 0]]).map(
    ([rows, part, ...values]): Group => ({
      folder: keys.map(({ name }, index) => partitionFolder(name, (values[index] as string) ?? null)).join('/'),
      part: Number(part),
      rows: Number(rows),
    }),
  );
}

function limited(files: Iterable<PartFile>): PartFile[] {
  const taken: PartFile[] = [];
  for (const file of files) checkFileCount(taken.push(file));
  return taken;
}
