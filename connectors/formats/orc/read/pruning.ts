import {
  type DecimalType,
  FIRST_GREGORIAN_DAY,
  parseExact,
  rescale,
  type Schema,
  type SourceFilter,
} from '../../../../core/kit.ts';
import { type Bounds, type ColumnFilter, mayLieWithin, mayPassAll } from '../../typed/bounds.ts';
import { indexOfName } from '../../typed/names.ts';
import { RANGE, STATISTICS, TIME_RANGE } from '../layout.ts';
import type { Message } from '../protobuf.ts';
import { blame, readStatistics, type Stripe, type Tail } from './tail.ts';
import type { OrcColumn } from './types.ts';

/** The versions of writers that mended statistics: every maximum, the zone of timestamps, and short decimals. */
const MENDED = { maximum: 1, timestamps: 6, decimals: 7 };

/** More than two zones can differ by. Statistics tell a timestamp's time of day, and only to the millisecond. */
const ZONE_MARGIN = 2n * 86_400_000n;

/** The stripes that may hold rows which pass the filters. */
export const stripesFor = (tail: Tail, filters: readonly SourceFilter[], schema: Schema): Promise<Stripe[]> =>
  prune(tail, filters, schema).catch((error) => blame(tail.file, error));

async function prune(tail: Tail, filters: readonly SourceFilter[], schema: Schema): Promise<Stripe[]> {
  const isTrusted = filters.length > 0 && tail.writer.version >= MENDED.maximum;
  const statistics = isTrusted ? await readStatistics(tail) : [];
  const columnOf = (name: string) => tail.columns[indexOfName(tail.schema, name, schema)];
  return tail.stripes.filter(({ rows }, index) => {
    if (rows === 0 || statistics.length !== tail.stripes.length) return rows > 0;
    return mayPassAll(filters, (filter) => mayPass(filter, tail, columnOf(filter.column), statistics[index]!, rows));
  });
}

function mayPass(
  filter: ColumnFilter,
  tail: Tail,
  column: OrcColumn | undefined,
  statistics: readonly Message[],
  rows: number,
): boolean {
  const stated = column?.kind && statistics[column.id];
  const values = stated?.number(STATISTICS.values);
  // Some writers count nothing in a column for which they keep no statistics.
  if (!column || !stated || values === undefined || (values === 0 && !stated.number(STATISTICS.hasNull))) return true;
  if (filter.kind === 'isNull') return values !== rows || stated.number(STATISTICS.hasNull) !== 0;
  if (values === 0) return false;
  return mayLieWithin(filter, column.type, boundsOf(column, stated, tail));
}

/** Undefined where the statistics cannot be trusted. */
function boundsOf({ kind, type }: OrcColumn, stated: Message, { writer, dialect }: Tail): Bounds | undefined {
  const ends = <End>(read: (field: number) => End) => [read(RANGE.minimum), read(RANGE.maximum)] as const;
  switch (kind) {
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return ends((field) => stated.message(STATISTICS.integer)?.signed(field));
    case 'float':
    case 'double': {
      // A NaN is left out of the bounds, and shows only in the sum.
      const range = stated.message(STATISTICS.double);
      return Number.isFinite(range?.double(RANGE.sum)) ? ends((field) => range!.double(field)) : undefined;
    }
    case 'string':
    case 'varchar': {
      // A string that was cut to a bound stands in other fields, which are not looked at.
      return ends((field) => stated.message(STATISTICS.string)?.bytes(field));
    }
    case 'decimal':
      if (writer.isJava && writer.version < MENDED.decimals) return undefined;
      return ends((field) => unscaled(stated.message(STATISTICS.decimal)?.text(field), type as DecimalType));
    case 'date': {
      const days = ends((field) => stated.message(STATISTICS.date)?.signed(field));
      return dialect.hybridCalendar && (days[0] ?? 0) < FIRST_GREGORIAN_DAY ? undefined : days;
    }
    case 'timestamp':
    case 'instant': {
      const range = stated.message(STATISTICS.timestamp);
      const [first, last] = [range?.signed(TIME_RANGE.minimumUtc), range?.signed(TIME_RANGE.maximumUtc)];
      if (first === undefined || last === undefined || writer.version < MENDED.timestamps) return undefined;
      if (first - ZONE_MARGIN < FIRST_GREGORIAN_DAY * 86_400_000) return undefined;
      return [(first - ZONE_MARGIN) * 1000n, (last + ZONE_MARGIN) * 1000n];
    }
    default:
      return undefined;
  }
}

function unscaled(text: string | undefined, { scale }: DecimalType): bigint | undefined {
  const exact = text !== undefined && /^-?\d{1,40}(\.\d{1,40})?$/.test(text) ? parseExact(text) : undefined;
  return exact && rescale(exact.unscaled, exact.scale, scale);
}
