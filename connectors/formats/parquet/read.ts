import type { Schema, SourceFilter } from '../../../core/kit.ts';
import { isFloating, quote, typedNull } from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { fileArguments, localPath } from '../../files/read/local-files.ts';
import {
  type Extent,
  type FileRequest,
  mapFiles,
  type Reading,
  type ReadPlan,
  type Scan,
} from '../../files/read/reader.ts';
import { isWorthPicking, spoolOf } from '../../files/read/spool.ts';
import { indexOfName } from '../typed/names.ts';
import { planTypedRead } from '../typed/read.ts';
import { storedValue } from '../typed/values-duckdb.ts';
import { blameFile, checkInstants, hasFineInstants, type ScannedFile } from './checks.ts';
import { type ParquetFooter, readFooter, type Stored } from './footer.ts';
import { mended, unbounded } from './mends.ts';
import { isBeyondDuckDb } from './page-codecs.ts';

export const MISMATCH = 'PARQUET_COLUMN_DATA_TYPE_MISMATCH';

/** A table format may `describe` a file's columns under other names than they have there. */
export async function planRead(
  files: readonly DataFile[],
  reading: Reading,
  extent: Extent,
  describe = readFooter,
): Promise<ReadPlan> {
  const scanned: ScannedFile[] = [];
  const plan = await planTypedRead(files, reading, extent, {
    mismatch: MISMATCH,
    describe,
    scanAlike: (...scan) => scanAlike(...scan, scanned, reading.context.signal),
  });
  return {
    ...plan,
    fetchesItself: true,
    scan(request) {
      scanned.length = 0;
      return plan.scan(request);
    },
    blame: (failure, { database }) => blameFile(failure, scanned, database),
  };
}

const hidesNaN = ({ flaws, children = [] }: Stored): boolean => !!flaws?.hidesNaN || children.some(hidesNaN);

async function scanAlike(
  alike: readonly ParquetFooter[],
  schema: Schema,
  request: FileRequest,
  scanned: ScannedFile[],
  signal: AbortSignal,
): Promise<Scan> {
  const { fields, filters, limit, database } = request;
  const group = filters.length === 0 && limit !== undefined ? firstFiles(alike, limit) : alike;
  const footer = group[0]!;
  const files = group.map(({ file }) => file);
  const positions = fields.map((field) => indexOfName(footer.schema, schema[field]!.name, schema));
  const read = [...new Set(positions)].filter((position) => position >= 0);
  const place = `[${files.map(({ shown }) => quote(shown)).join(', ')}][CAST(file_index AS BIGINT) + 1]`;
  const target = { file: footer.file, place, emit: database.emit, mismatch: MISMATCH, mend: mended };
  const columns = positions.map((position, index) => {
    const { name, type } = schema[fields[index]!]!;
    if (position < 0) return typedNull(type);
    const sql = filters.some((filter) => misleadsBloomFilter(filter, name))
      ? unbounded(`f${position}`)
      : `f${position}`;
    return storedValue(sql, footer.columns[position]!, type, { ...target, column: name });
  });
  if (footer.columns.length === 0) return { files, columns, from: rowsWithoutColumns(group) };

  for (const position of read.filter((each) => hasFineInstants(footer.columns[each]!))) {
    for (const each of group) await checkInstants(each, position, MISMATCH);
  }
  const paths = await localPaths(group, read, schema, request, signal);
  for (const [index, file] of files.entries()) scanned.push({ file, path: paths[index]!, columns: read });

  const names = footer.columns.map((_, index) => `f${index}`).join(', ');
  const options = read.some((position) => hidesNaN(footer.columns[position]!)) ? ', can_have_nan = true' : '';
  const where = filters.flatMap((filter) => instantConditions(filter, footer, schema)).join(' AND ');
  return { files, columns, where, from: `read_parquet(${fileArguments(paths)}${options}) AS stored(${names})` };
}

/** At least one, and as many as it takes to have this many rows. */
function firstFiles(group: readonly ParquetFooter[], limit: number): readonly ParquetFooter[] {
  let rows = 0;
  const last = group.findIndex((footer) => {
    rows += footer.rows;
    return rows >= limit;
  });
  return last < 0 ? group : group.slice(0, last + 1);
}

/** Where DuckDB finds each file, or a copy with its columns at the positions `read`. */
async function localPaths(
  group: readonly ParquetFooter[],
  read: readonly number[],
  schema: Schema,
  { filters, limit, database }: FileRequest,
  signal: AbortSignal,
): Promise<string[]> {
  const takesAll = read.length === group[0]!.columns.length && filters.length === 0 && limit === undefined;
  const isRecoded = ({ codecs }: ParquetFooter) => codecs.some(isBeyondDuckDb);
  const isWhole = (footer: ParquetFooter) => !isRecoded(footer) && (takesAll || !isWorthPicking(footer.file));
  await spoolOf(database).reserve(group.filter(isWhole).map(({ file }) => file));
  const footers = new Map(group.map((footer) => [footer.file, footer]));
  return mapFiles([...footers.keys()], async (file) => {
    const footer = footers.get(file)!;
    if (isWhole(footer)) return localPath(file, database, signal);
    const leaves = new Set(read.flatMap((position) => footer.leaves[position]!));
    return isRecoded(footer)
      ? (await import('./unpacked-copy.ts')).unpackedCopy(footer, leaves, database, signal)
      : (await import('./excerpt.ts')).excerptPath(footer, { leaves, schema, filters, limit, database }, signal);
  });
}

/** A Bloom filter knows values by their bits, but zero and NaN each have several forms. */
function misleadsBloomFilter(filter: SourceFilter, column: string): boolean {
  if ('filters' in filter) return filter.filters.some((each) => misleadsBloomFilter(each, column));
  if (filter.column !== column || !isFloating(filter.type)) return false;
  const sought = filter.kind === 'in' ? filter.values : filter.kind === '=' ? [filter.value] : [];
  return sought.some((value) => value === 0 || Number.isNaN(value));
}

/** DuckDB refuses such a file, which pandas writes for an empty frame. */
function rowsWithoutColumns(group: readonly ParquetFooter[]): string {
  const counts = group.map(({ rows }, index) => `(${index}, ${rows})`).join(', ');
  return `(SELECT file_index, unnest(range(count)) FROM (VALUES ${counts}) AS counts(file_index, count))`;
}

/** An instant is converted as it is read, which hides it from DuckDB's pushdown. These go to the stored column. */
function instantConditions(filter: SourceFilter, footer: ParquetFooter, schema: Schema): string[] {
  if ('filters' in filter) {
    return filter.kind === 'and' ? filter.filters.flatMap((each) => instantConditions(each, footer, schema)) : [];
  }
  const index = indexOfName(footer.schema, filter.column, schema);
  const { quirk, flaws } = footer.columns[index] ?? {};
  if (!('value' in filter) || filter.type.kind !== 'timestamp' || quirk !== 'zoned' || flaws) return [];
  return [`f${index} ${filter.kind} make_timestamptz(CAST(${filter.value} AS BIGINT))`];
}
