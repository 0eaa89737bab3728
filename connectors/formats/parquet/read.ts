import type { Schema, SourceFilter } from '../../../core/kit.ts';
import { typedNull } from '../../../core/kit.ts';
import { fileArguments, localPath } from '../../files/read/local-files.ts';
import { type FileRequest, mapFiles, type ReadPlanner, type Scan } from '../../files/read/reader.ts';
import { planTypedRead } from '../typed/read.ts';
import { indexOfName, storedValue } from '../typed/values-duckdb.ts';
import { blameFile, checkInstants, hasFineInstants } from './checks.ts';
import { type Footer, readFooter } from './footer.ts';

export const MISMATCH = 'PARQUET_COLUMN_DATA_TYPE_MISMATCH';

export const planRead: ReadPlanner = async (files, reading, extent) => ({
  ...(await planTypedRead(files, reading, extent, {
    mismatch: MISMATCH,
    describe: readFooter,
    scanAlike: (...scan) => scanAlike(...scan, reading.context.signal),
  })),
  blame: (failure, { files, database }) => blameFile(failure, files, database, reading.context.signal),
});

async function scanAlike(
  group: readonly Footer[],
  schema: Schema,
  request: FileRequest,
  signal: AbortSignal,
): Promise<Scan> {
  const { fields, filters, database } = request;
  const footer = group[0]!;
  const files = group.map(({ file }) => file);
  const paths = fileArguments(await mapFiles(files, (file) => localPath(file, database, signal)));
  for (const field of fields) {
    const index = indexOfName(footer.schema, schema[field]!.name);
    if (index < 0 || !hasFineInstants(footer.columns[index]!)) continue;
    for (const file of files) await checkInstants(file, footer.schema[index]!.name, MISMATCH);
  }
  const columns = fields.map((field) => {
    const { name, type } = schema[field]!;
    const index = indexOfName(footer.schema, name);
    if (index < 0) return typedNull(type);
    return storedValue(`f${index}`, footer.columns[index]!, type, {
      file: footer.file,
      column: name,
      emit: database.emit,
      mismatch: MISMATCH,
    });
  });
  const names = footer.columns.map((_, index) => `f${index}`).join(', ');
  const where = filters.flatMap((filter) => instantConditions(filter, footer)).join(' AND ');
  return { files, columns, where, from: `read_parquet(${paths}) AS stored(${names})` };
}

/** An instant is converted as it is read, which hides it from DuckDB's pushdown. These go to the stored column. */
function instantConditions(filter: SourceFilter, footer: Footer): string[] {
  if ('filters' in filter) {
    return filter.kind === 'and' ? filter.filters.flatMap((each) => instantConditions(each, footer)) : [];
  }
  const index = indexOfName(footer.schema, filter.column);
  if (!('value' in filter) || filter.type.kind !== 'timestamp' || footer.columns[index]?.quirk !== 'zoned') return [];
  return [`f${index} ${filter.kind} make_timestamptz(CAST(${filter.value} AS BIGINT))`];
}
