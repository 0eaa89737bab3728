import { posix } from 'node:path';
import {
  type ColumnChunk,
  type Compressors,
  type FileMetaData,
  parquetMetadataAsync,
  parquetReadObjects,
  parquetSchema,
  type SchemaElement,
  type SchemaTree,
} from 'hyparquet';
import { JobError, messageOf, RunError } from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { slicedFile } from '../../formats/parquet/layout.ts';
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

const pathOf = (chunk: ColumnChunk) => chunk.meta_data?.path_in_schema ?? [];

const hasValues = ({ meta_data: chunk }: ColumnChunk) => chunk?.statistics?.null_count !== chunk?.num_values;

/**
 * Leaves out the fields of `add` that no row has, and those that repeat its statistics and partition values with
 * their types. Each would cost memory for every file.
 */
function narrowed(metadata: FileMetaData): FileMetaData {
  const filled = metadata.row_groups.flatMap(({ columns }) => columns.filter(hasValues).map(pathOf));
  const used = new Set(['path', ...filled.filter(([kind]) => kind === 'add').map(([, field]) => field)]);
  const isNeeded = ([kind, field]: readonly string[]) =>
    kind !== 'add' || field === undefined || (used.has(field) && !field.endsWith('_parsed'));
  function elementsOf({ element, children }: SchemaTree): SchemaElement[] {
    const kept = children.filter(({ path }) => isNeeded(path));
    return children.length === 0 ? [element] : [{ ...element, num_children: kept.length }, ...kept.flatMap(elementsOf)];
  }
  return {
    ...metadata,
    schema: elementsOf(parquetSchema(metadata)),
    row_groups: metadata.row_groups.map((group) => ({
      ...group,
      columns: group.columns.filter((chunk) => isNeeded(pathOf(chunk))),
    })),
  };
}

async function* readParquetActions(file: DataFile): AsyncGenerator<readonly Action[]> {
  const sliced = slicedFile(file);
  try {
    const buffer = file.size <= FETCHED_WHOLE ? await sliced.slice(0, file.size) : sliced;
    const metadata = narrowed(await parquetMetadataAsync(buffer, { geoparquet: false }));
    const compressors: Compressors = {};
    for (const { meta_data: chunk } of metadata.row_groups.flatMap(({ columns }) => columns))
      if (chunk) compressors[chunk.codec] ??= await pageDecompressor(chunk.codec);
    let rowStart = 0;
    for (const { num_rows: count, columns: chunks } of metadata.row_groups) {
      const rowEnd = rowStart + Number(count);
      // The order of a checkpoint's actions means nothing, and one kind at a time takes less memory.
      for (const kind of new Set(chunks.filter(hasValues).map((chunk) => pathOf(chunk)[0]!))) {
        const rows = await parquetReadObjects({
          file: buffer,
          metadata,
          columns: [kind],
          rowStart,
          rowEnd,
          compressors,
        });
        yield rows.flatMap(actionsIn);
      }
      rowStart = rowEnd;
    }
  } catch (cause) {
    if (cause instanceof JobError) throw cause;
    throw new RunError(`The checkpoint ${file.shown} is damaged: ${messageOf(cause)}`, { cause });
  }
}
