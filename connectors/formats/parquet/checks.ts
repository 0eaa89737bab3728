// What DuckDB's Parquet reader does not tell.

import { type Compressors, parquetMetadataAsync, parquetRead, parquetSchema } from 'hyparquet';
import type { Database } from '../../../core/kit.ts';
import { JobError, messageOf, ReaderFailure, RunError } from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { fileArguments } from '../../files/read/local-files.ts';
import type { ParquetFooter, Stored } from './footer.ts';
import { slicedFile } from './layout.ts';
import { pageDecompressor } from './page-codecs.ts';

export const hasFineInstants = ({ fine, children = [] }: Stored): boolean => !!fine || children.some(hasFineInstants);

/** DuckDB cuts the nanoseconds of an instant before SQL can see them, so another reader goes through the column. */
export async function checkInstants(
  { file, codecs, schema }: ParquetFooter,
  position: number,
  errorClass: string,
): Promise<void> {
  const column = schema[position]!.name;
  const buffer = slicedFile(file);
  const hint = 'Write the file with timestamps in microseconds, or select the other columns.';
  let finer: bigint | undefined;
  const parsers = {
    timestampFromNanoseconds(nanoseconds: bigint) {
      if (nanoseconds % 1000n !== 0n) finer ??= nanoseconds;
    },
  };
  try {
    const metadata = await parquetMetadataAsync(buffer, { geoparquet: false });
    const compressors: Compressors = {};
    for (const codec of codecs) compressors[codec] = await pageDecompressor(codec);
    const columns = [parquetSchema(metadata).children[position]!.element.name];
    let rowStart = 0;
    for (const { num_rows: rows } of metadata.row_groups) {
      const rowEnd = rowStart + Number(rows);
      await parquetRead({ file: buffer, metadata, columns, rowStart, rowEnd, parsers, compressors });
      if (finer !== undefined) break;
      rowStart = rowEnd;
    }
  } catch (cause) {
    if (cause instanceof JobError) throw cause;
    const fault = `the nanoseconds of the column ${column} cannot be checked: ${messageOf(cause)}`;
    throw new RunError(`${file.shown}: ${fault}`, { hint, cause });
  }
  if (finer === undefined) return;
  const fault = `the column ${column} holds an instant of ${finer} nanoseconds, but a timestamp ends at microseconds.`;
  throw new RunError(`${file.shown}: ${fault}`, { errorClass, hint });
}

export function damagedPage(file: DataFile, detail: string, cause: unknown): RunError {
  return new RunError(`${file.shown} is damaged: a page cannot be read (${detail}).`, {
    errorClass: 'FAILED_READ_FILE',
    hint: 'Copy or write the file again.',
    cause,
  });
}

/** How DuckDB speaks of a part of Parquet that it lacks. */
const LACK = /unsupported|not supported|only supported|not implemented|unimplemented|requires two children/i;

/** A file as a query has read it. */
export interface ScannedFile {
  readonly file: DataFile;
  readonly path: string;
  /** The positions of the columns that were read. */
  readonly columns: readonly number[];
}

/** Throws for the first file that cannot be read alone. DuckDB names no file for a bad page header. */
export async function blameFile(
  failure: ReaderFailure,
  scanned: Iterable<ScannedFile>,
  database: Database,
): Promise<void> {
  for (const { file, path, columns } of scanned) {
    const checks = ['count(*)', ...columns.map((column) => `max(hash(#${column + 1}))`)];
    const query = `SELECT ${checks.join(', ')} FROM read_parquet(${fileArguments([path])})`;
    const own = await database.run(query).catch((error) => error);
    if (!(own instanceof ReaderFailure)) continue;
    const detail = own.message.replace(/^Failed to read file ".*": |\p{Control}/gu, '').trim();
    if (!LACK.test(detail)) throw damagedPage(file, detail, failure);
    throw new RunError(`${file.shown} uses a part of Parquet that is not supported (${detail}).`, {
      errorClass: 'FAILED_READ_FILE',
      hint: "Write the file with its writer's default encodings, or select other columns.",
      cause: failure,
    });
  }
}
