import { type DataType, formatDecimal, isIntegral } from '../../../core/kit.ts';
import { dateCondition, timeCondition } from '../base/conditions.ts';
import type { Comparer, Comparison, Scanned } from '../base/dialect.ts';
import { type ResultColumn, selected } from './result-columns.ts';
import { textLiteral } from './sql-text.ts';
import { canStore, createdType, INSTANT, isInteger, LOCAL_TIME, storedType } from './types.ts';

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/;

type Compared = Pick<ResultColumn, 'name' | 'stored' | 'isUtf8'>;

/** Until the server has been asked, each column is taken to be what its type suggests. */
export function createComparer({ columns, nameOf }: Scanned<ResultColumn>, timeZone: string): Comparer {
  const suggested = (name: string, type: DataType) => ({ name, stored: storedType(createdType(type)), isUtf8: true });
  return {
    conditionOf(comparison) {
      const { column, type } = comparison;
      if (!canStore(type)) return undefined;
      const compared = columns?.get(column) ?? suggested(column, type);
      return compared.stored.isArray ? undefined : conditionOf(nameOf(column), comparison, compared, timeZone);
    },
    canTestNull: ({ column }) => !columns?.get(column)?.isComposite,
  };
}

function conditionOf(name: string, comparison: Comparison, column: Compared, timeZone: string): string | undefined {
  const { kind, type, value } = comparison;
  const stored = column.stored.name;
  const exactly = (literal: string, ...alike: string[]) =>
    alike.includes(stored) ? `${name} ${kind} ${literal}` : undefined;
  if (isIntegral(type) || type.kind === 'decimal') {
    const literal = type.kind === 'decimal' ? formatDecimal(value as bigint, type.scale) : String(value);
    return exactly(literal, isInteger(stored) ? stored : 'numeric');
  }
  switch (type.kind) {
    case 'boolean':
      return exactly(String(value), 'boolean');
    // As in Spark, NaN equals itself and is greater than every number. A double holds each float exactly.
    case 'float':
      return exactly(`'${value}'::float8`, 'real');
    case 'double':
      return exactly(`'${value}'::float8`, 'real', 'double precision');
    case 'string':
      return type.collation ? undefined : textCondition(name, comparison, column);
    case 'binary':
      return exactly(`decode('${Buffer.from(value as Uint8Array).toString('hex')}', 'hex')`, 'bytea');
    case 'date':
      return stored === 'date' ? dateCondition(name, comparison) : undefined;
    case 'timestamp':
    case 'timestamp_ntz':
      if (stored !== INSTANT && stored !== LOCAL_TIME) return undefined;
      return timeCondition(name, comparison, (stored === INSTANT) === (type.kind === 'timestamp'), timeZone);
    default:
      return undefined;
  }
}

function textCondition(name: string, { kind, type, value }: Comparison, column: Compared): string | undefined {
  const text = value as string;
  const stored = column.stored.name;
  // The server compares char(n) without the spaces that it sends.
  if (['character', 'bpchar', 'bytea'].includes(stored) || text.includes('\0')) return undefined;
  if (!column.isUtf8 && Buffer.byteLength(text) > text.length) return undefined;
  // Identical texts are equal in every collation, so = can use an index. Other comparisons go by the bytes that are sent.
  const isIndexed = stored === 'text' || stored === 'character varying' || (stored === 'uuid' && UUID.test(text));
  if (kind === '=' && isIndexed) return `${name} = ${textLiteral(text)}`;
  return `${selected(column, type).sql} COLLATE "C" ${kind} ${textLiteral(text)}`;
}
