// What DuckDB's Parquet reader does not tell.

import { parquetMetadataAsync, parquetRead } from 'hyparquet';
import type { Database } from '../../../core/kit.ts';
import { JobError, messageOf, ReaderFailure, RunError } from '../../../core/kit.ts';
import { readRange } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { fileArguments, localPath } from '../../files/read/local-files.ts';
import type { Stored } from './footer.ts';
import { pageCodecs } from './page-codecs.ts';

export const hasFineInstants = ({ fine, children = [] }: Stored): boolean => !!fine || children.some(hasFineInstants);

/** DuckDB cuts the nanoseconds of an instant before SQL can see them, so another reader goes through the column. */
export async function checkInstants(file: DataFile, column: string, errorClass: string): Promise<void> {
  const slice = async (start: number, end?: number) => new Uint8Array(await readRange(file, { start, end })).buffer;
  const buffer = { byteLength: file.size, slice };
  const hint = 'Write the file with timestamps in microseconds, or select the other columns.';
  let finer: bigint | undefined;
  const parsers = {
    timestampFromNanoseconds(nanoseconds: bigint) {
      if (nanoseconds % 1000n !== 0n) finer ??= nanoseconds;
    },
  };
  try {
    const metadata = await parquetMetadataAsync(buffer, { geoparquet: false });
    const chunks = metadata.row_groups.flatMap(({ columns }) => columns);
    const compressors = await pageCodecs(chunks.map(({ meta_data: chunk }) => chunk!.codec));
    let rowStart = 0;
    for (const { num_rows: rows } of metadata.row_groups) {
      const rowEnd = rowStart + Number(rows);
      await parquetRead({ file: buffer, metadata, columns: [column], rowStart, rowEnd, parsers, compressors });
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

/** Throws for the first file that cannot be read alone. DuckDB names no file for a bad page header. */
export async function blameFile(
  failure: ReaderFailure,
  files: readonly DataFile[],
  database: Database,
  signal: AbortSignal,
): Promise<void> {
  for (const file of files) {
    const path = fileArguments([await localPath(file, database, signal)]);
    const own = await database.run(`SELECT max(hash(COLUMNS(*))) FROM read_parquet(${path})`).catch((error) => error);
    if (!(own instanceof ReaderFailure)) continue;
    const detail = own.message.replace(/^Failed to read file ".*": |\p{Control}/gu, '').trim();
    throw new RunError(`${file.shown} is damaged: a page cannot be read (${detail}).`, {
      errorClass: 'FAILED_READ_FILE',
      hint: 'Copy or write the file again.',
      cause: failure,
    });
  }
}
