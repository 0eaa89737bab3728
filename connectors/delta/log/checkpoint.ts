import { posix } from 'node:path';
import { type Compressors, parquetMetadataAsync, parquetReadObjects } from 'hyparquet';
import { JobError, messageOf, RunError } from '../../../core/kit.ts';
import { readRange } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { pageDecompressor } from '../../formats/parquet/page-codecs.ts';
import { type Action, actionsIn, decodePath } from './actions.ts';
import { logFile, readJsonActions } from './commits.ts';
import { type Checkpoint, LOG_FOLDER, type LogListing } from './listing.ts';

/** Up to this size a checkpoint is fetched in one request, and not in one for each of its many columns. */
const FETCHED_WHOLE = 64 * 2 ** 20;

/** The actions of all its parts and sidecars, a row group at a time. */
export async function* readCheckpoint(log: LogListing, { parts }: Checkpoint): AsyncGenerator<readonly Action[]> {
  const { fileSystem } = log;
  const sidecars: string[] = [];
  for (const part of parts) {
    const file = logFile(fileSystem, part);
    for await (const actions of part.name.endsWith('.json') ? [readJsonActions(file)] : readParquetActions(file)) {
      for (const { sidecar } of actions) if (sidecar) sidecars.push(posix.basename(decodePath(sidecar.path)));
      yield actions;
    }
  }
  for (const name of sidecars) {
    const status = await fileSystem.stat(posix.join(log.path, LOG_FOLDER, '_sidecars', name));
    if (!status) throw new RunError(`The checkpoint ${parts[0]!.name} of ${log.shown} lacks its sidecar ${name}.`);
    yield* readParquetActions(logFile(fileSystem, status));
  }
}

async function* readParquetActions(file: DataFile): AsyncGenerator<readonly Action[]> {
  const slice = async (start: number, end?: number) => new Uint8Array(await readRange(file, { start, end })).buffer;
  try {
    const buffer = file.size <= FETCHED_WHOLE ? await slice(0, file.size) : { byteLength: file.size, slice };
    const metadata = await parquetMetadataAsync(buffer, { geoparquet: false });
    const compressors: Compressors = {};
    for (const { meta_data: chunk } of metadata.row_groups.flatMap(({ columns }) => columns))
      if (chunk) compressors[chunk.codec] ??= await pageDecompressor(chunk.codec);
    let rowStart = 0;
    for (const { num_rows: count } of metadata.row_groups) {
      const rowEnd = rowStart + Number(count);
      const rows = await parquetReadObjects({ file: buffer, metadata, rowStart, rowEnd, compressors });
      yield rows.flatMap(actionsIn);
      rowStart = rowEnd;
    }
  } catch (cause) {
    if (cause instanceof JobError) throw cause;
    throw new RunError(`The checkpoint ${file.shown} is damaged: ${messageOf(cause)}`, { cause });
  }
}
