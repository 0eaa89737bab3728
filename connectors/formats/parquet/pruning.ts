import { type ColumnMetaData, parquetMetadata } from 'hyparquet';
import { isFloating, isIntegral, isTimestamp, type Schema, type SourceFilter } from '../../../core/kit.ts';
import { type Bound, type Bounds, type ColumnFilter, mayLieWithin, mayPassAll } from '../typed/bounds.ts';
import { indexOfName } from '../typed/names.ts';
import { RAW_BOUNDS } from './flaws.ts';
import type { ParquetFooter, Stored } from './footer.ts';

/** For each row group, whether it may hold rows which pass the filters. `ending` holds the footer's bytes. */
export function mayHoldRows(
  footer: ParquetFooter,
  ending: Buffer,
  filters: readonly SourceFilter[],
  schema: Schema,
): boolean[] {
  const metadata = parquetMetadata(new Uint8Array(ending).buffer, { geoparquet: false, parsers: RAW_BOUNDS });
  return metadata.row_groups.map(({ columns: chunks }) =>
    mayPassAll(filters, (filter) => {
      const position = indexOfName(footer.schema, filter.column, schema);
      const column = footer.columns[position];
      const chunk = column && !column.children && chunks[footer.leaves[position]![0]!]?.meta_data;
      return !chunk || mayPass(filter, column, chunk);
    }),
  );
}

function mayPass(filter: ColumnFilter, column: Stored, chunk: ColumnMetaData): boolean {
  const nulls = chunk.statistics?.null_count;
  // Some writers state no NULLs where they have not counted them.
  if (filter.kind === 'isNull') return true;
  return nulls !== chunk.num_values && mayLieWithin(filter, column.type, boundsOf(column, chunk));
}

/** Undefined where the statistics cannot be trusted, or have not been decoded exactly, as those of decimals. */
function boundsOf({ type, flaws }: Stored, { statistics = {} }: ColumnMetaData): Bounds | undefined {
  if (flaws) return undefined;
  const { min, max, min_value: least = min, max_value: greatest = max } = statistics;
  const isNumber = isIntegral(type) || isFloating(type) || isTimestamp(type) || type.kind === 'date';
  const isBound = (value: unknown): value is Bound =>
    isNumber ? ['number', 'bigint'].includes(typeof value) : type.kind === 'string' && Buffer.isBuffer(value);
  return isBound(least) && isBound(greatest) ? [least, greatest] : undefined;
}
