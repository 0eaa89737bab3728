import { type Datum, INT, type Row, RunError, type Schema, type SourceFilter } from '../../../core/kit.ts';
import { urlStart } from '../../files/read/file-metadata.ts';
import { readRange } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { prune } from '../../files/read/partition-columns.ts';
import type { ReadPlanner } from '../../files/read/reader.ts';
import { columnsOf, FILE_COLUMNS, type FileColumn } from './columns.ts';

const MAX_CONTENT_BYTES = 256 * 2 ** 20;

/** The files of a batch are read side by side. */
const BATCH_FILES = 32;
const BATCH_BYTES = 16 * 2 ** 20;

/** What the listing tells. */
const LISTED: Readonly<Record<Exclude<FileColumn, 'content'>, (file: DataFile) => Datum>> = {
  path: ({ fileSystem, path }) => urlStart(fileSystem) + path,
  modificationTime: ({ modified }) => BigInt(Math.floor(modified)) * 1000n,
  length: ({ size }) => BigInt(size),
};

export const planRead: ReadPlanner = async (_files, { options: { schema = FILE_COLUMNS } }) => {
  const all = columnsOf(schema);
  return {
    schema,
    complete: true,
    fetchesItself: true,
    async scan({ files, fields, filters, database }) {
      const taken = takenFiles(files, schema, filters);
      if (taken.length === 0) return [];
      const types = fields.map((field) => schema[field]!.type);
      const wanted = fields.map((field) => all[field]!);
      if (wanted.includes('content')) checkSizes(taken);
      const table = await database.load([INT, ...types], batches(taken, wanted));
      const columns = fields.map((_, index) => `f${index}`);
      return [{ files: taken, columns, from: `${table} AS stored(${['file_index', ...columns].join(', ')})` }];
    },
  };
};

/** Those that a filter does not rule out by what the listing tells. As in Spark, a file with no bytes has no row. */
function takenFiles(files: readonly DataFile[], schema: Schema, filters: readonly SourceFilter[]): DataFile[] {
  const listed = columnsOf(schema).flatMap((column, index) =>
    column === 'content'
      ? []
      : { ...schema[index]!, values: new Map(files.map((file) => [file, LISTED[column](file)])) },
  );
  return prune(files, listed, filters).filter(({ size }) => size > 0);
}

function checkSizes(files: readonly DataFile[]): void {
  const large = files.find(({ size }) => size > MAX_CONTENT_BYTES);
  if (!large) return;
  throw new RunError(`${large.shown} is over the limit of ${MAX_CONTENT_BYTES / 2 ** 20} MB for one value.`, {
    hint: `Leave out the column content, or filter on length <= ${MAX_CONTENT_BYTES}.`,
  });
}

async function* batches(files: readonly DataFile[], wanted: readonly FileColumn[]): AsyncGenerator<Row[]> {
  const most = wanted.includes('content') ? BATCH_FILES : Infinity;
  let [batch, bytes]: [Promise<Row>[], number] = [[], 0];
  for (const [index, file] of files.entries()) {
    const values = wanted.map((column) => (column === 'content' ? contentOf(file) : LISTED[column](file)));
    bytes += file.size;
    if (batch.push(Promise.all([index, ...values])) < most && bytes < BATCH_BYTES) continue;
    yield await Promise.all(batch);
    [batch, bytes] = [[], 0];
  }
  if (batch.length > 0) yield await Promise.all(batch);
}

/** One byte more than the listed size shows that the file has not grown. */
async function contentOf(file: DataFile): Promise<Buffer> {
  const content = await readRange(file, { start: 0, end: file.size + 1 });
  if (content.length === file.size) return content;
  throw new RunError(`Cannot read ${file.shown}: it has changed since it was listed.`);
}
