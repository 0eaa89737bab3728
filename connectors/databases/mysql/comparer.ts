import {
  type DataType,
  formatDate,
  formatDecimal,
  formatTimestamp,
  isIntegral,
  MICROS_PER_DAY,
  microsOfDays,
} from '../../../core/kit.ts';
import { Clock, isInCalendar } from '../../clock.ts';
import type { Comparer, Comparison, Scanned } from '../base/dialect.ts';
import type { Endpoint } from './endpoint.ts';
import type { ResultColumn, Wire } from './result-columns.ts';
import { bytesLiteral, isPlainText, quoted, textLiteral } from './sql-text.ts';

/** Until the server has been asked, each column is taken to be what its type suggests. */
export function createComparer(endpoint: Endpoint, { columns, computed }: Scanned<ResultColumn>): Comparer {
  const wireOf = (column: string) => columns?.get(column)?.wire;
  return {
    conditionOf(comparison) {
      const wire = wireOf(comparison.column);
      if (wire && !comparesAlike(wire, comparison.type)) return undefined;
      return conditionOf(comparison, wire, computed, endpoint.timeZone);
    },
    mayReadAsNull: (column, type) =>
      endpoint.zeroDatesAreNull && /^(?:date|timestamp|year)/.test(wireOf(column) ?? type.kind),
  };
}

function comparesAlike(wire: Wire, type: DataType): boolean {
  if (isIntegral(type) || type.kind === 'decimal') return wire === 'integer' || wire === 'decimal';
  if (type.kind === 'timestamp' || type.kind === 'timestamp_ntz') return wire === 'datetime' || wire === 'timestamp';
  return wire === (type.kind === 'string' ? 'text' : type.kind === 'binary' ? 'bytes' : type.kind);
}

function conditionOf(
  { kind, column, type, value }: Comparison,
  wire: Wire | undefined,
  computed: boolean,
  timeZone: string,
) {
  const name = quoted(column);
  const exactly = (literal: string) => `${name} ${kind} ${literal}`;
  const within = (low: string, high: string) => {
    if (kind === '<>') return undefined;
    if (kind === '=') return `${name} BETWEEN ${low} AND ${high}`;
    return kind.startsWith('<') ? `${name} <= ${high}` : `${name} >= ${low}`;
  };
  if (computed && wire === 'decimal') return undefined;
  if (isIntegral(type)) return exactly(String(value));
  switch (type.kind) {
    case 'decimal':
      return computed && !wire ? undefined : exactly(formatDecimal(value as bigint, type.scale));
    case 'float':
    case 'double': {
      // The exponent makes the literal a double. An index rounds it to the column's digits, so < is sent as <=.
      const literal = (value as number).toExponential();
      return computed || !Number.isFinite(value) ? undefined : within(literal, literal);
    }
    case 'string':
      // Identical texts are equal in every collation, so = can use an index. Other comparisons go by UTF-8 bytes.
      if (kind === '=' && isPlainText(value as string)) return exactly(textLiteral(value as string));
      return `CAST(CONVERT(${name} USING utf8mb4) AS BINARY) ${kind} ${bytesLiteral(value as string)}`;
    case 'binary':
      return kind === '=' ? exactly(bytesLiteral(value as Uint8Array)) : undefined;
    case 'date':
      return isInCalendar(microsOfDays(value as number)) ? exactly(`'${formatDate(value as number)}'`) : undefined;
    case 'timestamp':
    case 'timestamp_ntz': {
      // If the column is on another clock than the value, the bounds widen by a day, more than any zone's offset.
      const sameClock = wire === (type.kind === 'timestamp' ? 'timestamp' : 'datetime');
      const ends = [(value as bigint) - MICROS_PER_DAY, (value as bigint) + MICROS_PER_DAY] as const;
      const literal = (micros: bigint) => `'${formatTimestamp(micros)}'`;
      if (!ends.every(isInCalendar)) return undefined;
      if (sameClock || new Clock(timeZone).isUtc) return exactly(literal(value as bigint));
      return within(literal(ends[0]), literal(ends[1]));
    }
    default:
      return undefined;
  }
}
