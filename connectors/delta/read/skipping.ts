// Which files the log alone rules out.

import {
  type DataType,
  isFloating,
  isIntegral,
  isTimestamp,
  parseDatum,
  type SourceFilter,
} from '../../../core/kit.ts';
import { valueMayPass } from '../../files/read/partition-columns.ts';
import { type Bounds, type ColumnFilter, mayLieWithin, mayPassAll } from '../../formats/typed/bounds.ts';
import type { AddFile } from '../log/actions.ts';
import { physicalName } from '../log/schema.ts';
import type { Snapshot } from '../log/snapshot.ts';
import { partitionFields } from './data-files.ts';

/** Every number is kept as its text. */
interface Statistics {
  readonly numRecords?: unknown;
  readonly minValues?: Readonly<Record<string, unknown>>;
  readonly maxValues?: Readonly<Record<string, unknown>>;
  readonly nullCount?: Readonly<Record<string, unknown>>;
}

/** Those of the files that may hold rows which pass the filters. */
export function filesPassing(
  snapshot: Snapshot,
  files: readonly AddFile[],
  filters: readonly SourceFilter[],
  timeZone: string,
): readonly AddFile[] {
  if (filters.length === 0) return files;
  const partitions = new Map(partitionFields(snapshot, timeZone).map((field) => [field.name, field]));
  const fields = new Map(snapshot.deltaSchema.fields.map((field) => [field.name, field]));
  return files.filter((file) => {
    let statistics: Statistics | undefined;
    return mayPassAll(filters, (filter) => {
      const [partition, field] = [partitions.get(filter.column), fields.get(filter.column)];
      if (partition) return valueMayPass(filter, partition.of(file));
      // The bounds of a float, read as doubles, are not those of its values.
      if (!field || (isFloating(filter.type) && field.metadata?.['delta.typeChanges'])) return true;
      statistics ??= parseStatistics(file);
      return mayPass(filter, statistics, physicalName(field, snapshot.columnMapping));
    });
  });
}

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|(-?\d[\d.eE+-]*)/g;

/** Statistics are optional, so broken ones only rule nothing out. */
function parseStatistics({ stats = '{}' }: AddFile): Statistics {
  try {
    return JSON.parse(stats.replace(STRING_OR_NUMBER, (token, number) => (number ? `"${number}"` : token))) ?? {};
  } catch {
    return {};
  }
}

function mayPass(filter: ColumnFilter, statistics: Statistics, column: string): boolean {
  const { numRecords, minValues, maxValues, nullCount } = statistics;
  const nulls = nullCount?.[column];
  // Some writers count the NULLs of a nested column by its leaves.
  const counted = typeof nulls === 'string' && !['array', 'map', 'struct'].includes(filter.type.kind);
  if (filter.kind === 'isNull') return !(counted && nulls === '0');
  if (counted && nulls === numRecords) return false;
  // NaN is greater than all, and writers that take their bounds from Parquet leave it out.
  if (isFloating(filter.type) && (filter.kind === '>' || filter.kind === '>=')) return true;
  const [least, greatest] = [minValues?.[column], maxValues?.[column]];
  if (typeof least !== 'string' || typeof greatest !== 'string') return true;
  return mayLieWithin(filter, filter.type, boundsOf(least, greatest, filter.type));
}

/** What writers add to a string that they have cut, or leave of a character that they have cut in two. */
const AFTER_CUT = /[\x7f\ufffd\u{10ffff}\p{Surrogate}]+$/u;
/** Some writers take a decimal through a double. */
const EXACT_DIGITS = 15;
/** Until 1973 some zones had offsets with seconds, which the text of an instant leaves out. */
const WHOLE_MINUTES_FROM = 10n ** 14n;

function boundsOf(least: string, greatest: string, type: DataType): Bounds | undefined {
  if (type.kind === 'string') {
    // The greatest may be only the start of a value, and no UTF-8 has the byte 0xff.
    const start = (text: string) => Buffer.from(text.replace(AFTER_CUT, ''));
    return [start(least), Buffer.concat([start(greatest), Buffer.of(0xff)])];
  }
  const isExact = isIntegral(type) || isFloating(type) || type.kind === 'date';
  if (!(isExact || isTimestamp(type) || (type.kind === 'decimal' && type.precision <= EXACT_DIGITS))) return undefined;
  const [low, high] = [least, greatest].map((text) => parseDatum(text, type, 'UTC') as number | bigint | undefined);
  if (!isTimestamp(type) || typeof low !== 'bigint' || typeof high !== 'bigint') return [low, high];
  // Times are cut to milliseconds.
  const margin = low < WHOLE_MINUTES_FROM ? 60_000_000n : 1000n;
  return [low - margin, high + margin];
}
