import { formatDate, formatTimestamp, MICROS_PER_DAY, microsOfDays, type SourceFilter } from '../../../core/kit.ts';
import { Clock, isInCalendar } from '../../clock.ts';
import type { Comparer, Comparison } from './dialect.ts';

const MOST_VALUES = 1000;

/** A condition that holds for at least the rows that pass the filter. Undefined stands for all rows. */
export function pushedCondition(
  filter: SourceFilter,
  comparer: Comparer,
  quoted: (name: string) => string,
): string | undefined {
  if (!('column' in filter)) {
    return joined(
      filter.kind,
      filter.filters.map((part) => pushedCondition(part, comparer, quoted)),
    );
  }
  if ('value' in filter) return comparer.conditionOf(filter);
  const { column, type } = filter;
  if ('values' in filter) {
    if (filter.values.length > MOST_VALUES) return undefined;
    const parts = filter.values.map((value) => comparer.conditionOf({ kind: '=', column, type, value }));
    // Only plain equalities fold into an IN.
    const start = `${quoted(column)} = `;
    if (parts.length === 0 || !parts.every((part) => part?.startsWith(start))) return joined('or', parts);
    return `${quoted(column)} IN (${parts.map((part) => part!.slice(start.length)).join(', ')})`;
  }
  if (!comparer.canTestNull(filter)) return undefined;
  return `${quoted(column)} ${filter.kind === 'isNull' ? 'IS NULL' : 'IS NOT NULL'}`;
}

function joined(kind: 'and' | 'or', parts: readonly (string | undefined)[]): string | undefined {
  const known = parts.filter((part) => part !== undefined);
  if (known.length === 0 || (kind === 'or' && known.length < parts.length)) return undefined;
  return known.length === 1 ? known[0] : `(${known.join(` ${kind.toUpperCase()} `)})`;
}

/** A comparison with a value of which the server knows only that it lies between two literals. */
export function within(name: string, kind: Comparison['kind'], low: string, high: string): string | undefined {
  if (kind === '<>') return undefined;
  if (kind === '=') return `${name} BETWEEN ${low} AND ${high}`;
  return kind.startsWith('<') ? `${name} <= ${high}` : `${name} >= ${low}`;
}

export const dateCondition = (name: string, { kind, value }: Comparison): string | undefined =>
  isInCalendar(microsOfDays(value as number)) ? `${name} ${kind} '${formatDate(value as number)}'` : undefined;

/** If the column is on another clock than the value, the bounds widen by a day, more than any zone's offset. */
export function timeCondition(
  name: string,
  { kind, value }: Comparison,
  isOnSameClock: boolean,
  timeZone: string,
): string | undefined {
  const ends = [(value as bigint) - MICROS_PER_DAY, (value as bigint) + MICROS_PER_DAY] as const;
  const literal = (micros: bigint) => `'${formatTimestamp(micros)}'`;
  if (!ends.every(isInCalendar)) return undefined;
  if (isOnSameClock || new Clock(timeZone).isUtc) return `${name} ${kind} ${literal(value as bigint)}`;
  return within(name, kind, literal(ends[0]), literal(ends[1]));
}
