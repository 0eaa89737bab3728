import type { Datum, SourceFilter } from '../../../core/kit.ts';
import {
  type DataType,
  formatDate,
  formatDecimal,
  formatTimestamp,
  isIntegral,
  MICROS_PER_DAY,
  microsOfDays,
} from '../../../core/kit.ts';
import { Clock, isInCalendar } from './clock.ts';
import type { Endpoint } from './endpoint.ts';
import type { Wire } from './result-columns.ts';
import { bytesLiteral, isPlainText, quoted, textLiteral } from './sql-text.ts';

export interface Pushdown {
  readonly endpoint: Endpoint;
  /** What each column is on the server. Without it, each is taken to be what its type suggests. */
  readonly wires?: ReadonlyMap<string, Wire>;
  /** A query or a view may compare a fraction with more digits than it sends. */
  readonly computed: boolean;
}

type Comparison = Extract<SourceFilter, { readonly value: Datum }>;

const MOST_VALUES = 1000;

/** A condition that holds for at least the rows that pass the filter. Nothing stands for all rows. */
export function conditionOf(filter: SourceFilter, pushdown: Pushdown): string | undefined {
  if (!('column' in filter)) {
    const parts = filter.filters.map((part) => conditionOf(part, pushdown));
    const known = parts.filter((part) => part !== undefined);
    if (known.length === 0 || (filter.kind === 'or' && known.length < parts.length)) return undefined;
    return known.length === 1 ? known[0] : `(${known.join(` ${filter.kind.toUpperCase()} `)})`;
  }
  const { column, type } = filter;
  const wire = pushdown.wires?.get(column);
  if ('value' in filter) return !wire || comparesAlike(wire, type) ? comparison(filter, pushdown) : undefined;
  if ('values' in filter) {
    if (filter.values.length > MOST_VALUES) return undefined;
    const filters = filter.values.map((value) => ({ kind: '=', column, type, value }) as const);
    const start = `${quoted(column)} = `;
    const parts = filters.map((part) => conditionOf(part, pushdown));
    if (parts.length === 0 || !parts.every((part) => part?.startsWith(start)))
      return conditionOf({ kind: 'or', filters }, pushdown);
    return `${quoted(column)} IN (${parts.map((part) => part!.slice(start.length)).join(', ')})`;
  }
  if (filter.kind === 'isNotNull') return `${quoted(column)} IS NOT NULL`;
  const mayBeDate = /^(?:date|timestamp|year)/.test(wire ?? type.kind);
  return mayBeDate && pushdown.endpoint.zeroDatesAreNull ? undefined : `${quoted(column)} IS NULL`;
}

function comparesAlike(wire: Wire, type: DataType): boolean {
  if (isIntegral(type) || type.kind === 'decimal') return wire === 'integer' || wire === 'decimal';
  if (type.kind === 'timestamp' || type.kind === 'timestamp_ntz') return wire === 'datetime' || wire === 'timestamp';
  return wire === (type.kind === 'string' ? 'text' : type.kind === 'binary' ? 'bytes' : type.kind);
}

function comparison({ kind, column, type, value }: Comparison, { endpoint, computed, wires }: Pushdown) {
  const name = quoted(column);
  const exactly = (literal: string) => `${name} ${kind} ${literal}`;
  const within = (low: string, high: string) => {
    if (kind === '<>') return undefined;
    if (kind === '=') return `${name} BETWEEN ${low} AND ${high}`;
    return kind.startsWith('<') ? `${name} <= ${high}` : `${name} >= ${low}`;
  };
  if (computed && wires?.get(column) === 'decimal') return undefined;
  if (isIntegral(type)) return exactly(String(value));
  switch (type.kind) {
    case 'decimal':
      return computed && !wires ? undefined : exactly(formatDecimal(value as bigint, type.scale));
    case 'float':
    case 'double': {
      // With an exponent it is a double. An index rounds it to the column's digits, so the ends are kept.
      const literal = (value as number).toExponential();
      return computed || !Number.isFinite(value) ? undefined : within(literal, literal);
    }
    case 'string':
      // Any collation finds equal what is the same, and this form can use an index. All else compares UTF-8 bytes.
      if (kind === '=' && isPlainText(value as string)) return exactly(textLiteral(value as string));
      return `CAST(CONVERT(${name} USING utf8mb4) AS BINARY) ${kind} ${bytesLiteral(value as string)}`;
    case 'binary':
      return kind === '=' ? exactly(bytesLiteral(value as Uint8Array)) : undefined;
    case 'date':
      return isInCalendar(microsOfDays(value as number)) ? exactly(`'${formatDate(value as number)}'`) : undefined;
    case 'timestamp':
    case 'timestamp_ntz': {
      // A zone's clocks jump, but are never a day from UTC.
      const sameClock = wires?.get(column) === (type.kind === 'timestamp' ? 'timestamp' : 'datetime');
      const ends = [(value as bigint) - MICROS_PER_DAY, (value as bigint) + MICROS_PER_DAY] as const;
      const literal = (micros: bigint) => `'${formatTimestamp(micros)}'`;
      if (!ends.every(isInCalendar)) return undefined;
      if (sameClock || new Clock(endpoint.timeZone).isUtc) return exactly(literal(value as bigint));
      return within(literal(ends[0]), literal(ends[1]));
    }
    default:
      return undefined;
  }
}
