import { type DataType, formatDecimal, isIntegral } from '../../../core/kit.ts';
import { dateCondition, timeCondition, within } from '../base/conditions.ts';
import type { Comparer, Comparison, Scanned } from '../base/dialect.ts';
import type { Endpoint } from './endpoint.ts';
import type { ResultColumn, Wire } from './result-columns.ts';
import { bytesLiteral, isPlainText, textLiteral } from './sql-text.ts';

/** Until the server has been asked, each column is taken to be what its type suggests. */
export function createComparer(endpoint: Endpoint, { columns, computed, nameOf }: Scanned<ResultColumn>): Comparer {
  const wireOf = (column: string) => columns?.get(column)?.wire;
  return {
    conditionOf(comparison) {
      const wire = wireOf(comparison.column);
      if (wire && !comparesAlike(wire, comparison.type)) return undefined;
      return conditionOf(nameOf(comparison.column), comparison, wire, computed, endpoint.timeZone);
    },
    canTestNull: ({ kind, column, type }) =>
      kind === 'isNotNull' ||
      !endpoint.zeroDatesAreNull ||
      !/^(?:date|timestamp|year)/.test(wireOf(column) ?? type.kind),
  };
}

function comparesAlike(wire: Wire, type: DataType): boolean {
  if (isIntegral(type) || type.kind === 'decimal') return wire === 'integer' || wire === 'decimal';
  if (type.kind === 'timestamp' || type.kind === 'timestamp_ntz') return wire === 'datetime' || wire === 'timestamp';
  return wire === (type.kind === 'string' ? 'text' : type.kind === 'binary' ? 'bytes' : type.kind);
}

function conditionOf(
  name: string,
  comparison: Comparison,
  wire: Wire | undefined,
  computed: boolean,
  timeZone: string,
) {
  const { kind, type, value } = comparison;
  const exactly = (literal: string) => `${name} ${kind} ${literal}`;
  if (computed && wire === 'decimal') return undefined;
  if (isIntegral(type)) return exactly(String(value));
  switch (type.kind) {
    case 'decimal':
      return computed && !wire ? undefined : exactly(formatDecimal(value as bigint, type.scale));
    case 'float':
    case 'double': {
      // The exponent makes the literal a double. An index rounds it to the column's digits, so < is sent as <=.
      const literal = (value as number).toExponential();
      return computed || !Number.isFinite(value) ? undefined : within(name, kind, literal, literal);
    }
    case 'string':
      // Identical texts are equal in every collation, so = can use an index. Other comparisons go by UTF-8 bytes.
      if (kind === '=' && isPlainText(value as string)) return exactly(textLiteral(value as string));
      return `CAST(CONVERT(${name} USING utf8mb4) AS BINARY) ${kind} ${bytesLiteral(value as string)}`;
    case 'binary':
      return kind === '=' ? exactly(bytesLiteral(value as Uint8Array)) : undefined;
    case 'date':
      return dateCondition(name, comparison);
    case 'timestamp':
    case 'timestamp_ntz':
      return timeCondition(name, comparison, wire === (type.kind === 'timestamp' ? 'timestamp' : 'datetime'), timeZone);
    default:
      return undefined;
  }
}
