import {
  arrayOf,
  BIGINT,
  BINARY,
  BOOLEAN,
  cellWidth,
  DATE,
  type DataType,
  DOUBLE,
  decimal,
  FLOAT,
  INT,
  isIntegral,
  isTimestamp,
  MAX_PRECISION,
  RunError,
  SMALLINT,
  STRING,
  TIMESTAMP,
  typeName,
} from '../../../core/kit.ts';
import type { QueryColumn } from '../base/dialect.ts';
import { DAYS, NUMBERS, type Scale, SECONDS } from '../base/ranges.ts';
import { quoted } from './sql-text.ts';
import {
  INSTANT,
  INTEGER_BYTES,
  isInteger,
  isInterval,
  LOCAL_TIME,
  leafOf,
  OPEN_SCALE,
  type StoredType,
} from './types.ts';

export interface ResultColumn extends QueryColumn {
  readonly stored: StoredType;
  /** To the server, such a value is not "not NULL" if one of its fields is NULL. */
  readonly isComposite: boolean;
  /** The database keeps text as UTF-8, and so orders its bytes as Spark does. */
  readonly isUtf8: boolean;
}

/** The binary form in which a value, or each element of an array, is sent. */
export type Wire =
  | 'boolean'
  | 'integer'
  | 'float'
  | 'double'
  | 'numeric'
  | 'date'
  | 'localTime'
  | 'instant'
  | 'interval'
  | 'bytes'
  | 'text';

/** Any other type is read as its text. */
const READ_AS = new Map<string, readonly [DataType, Scale?]>([
  ['boolean', [BOOLEAN]],
  ['smallint', [SMALLINT, NUMBERS]],
  ['integer', [INT, NUMBERS]],
  ['bigint', [BIGINT, NUMBERS]],
  ['oid', [BIGINT]],
  ['real', [FLOAT, NUMBERS]],
  ['double precision', [DOUBLE, NUMBERS]],
  ['numeric', [decimal(MAX_PRECISION, OPEN_SCALE), NUMBERS]],
  ['money', [decimal(MAX_PRECISION, OPEN_SCALE)]],
  ['bytea', [BINARY]],
  ['date', [DATE, DAYS]],
  [LOCAL_TIME, [TIMESTAMP, SECONDS]],
  [INSTANT, [TIMESTAMP, SECONDS]],
]);

/** Their binary form is their text. */
const TEXTS = ['text', 'character varying', 'character', 'bpchar'];

export function readAs(stored: StoredType): Pick<ResultColumn, 'type' | 'rangeScale'> {
  const { name, size, scale = 0, isArray } = stored;
  let [type, rangeScale] = READ_AS.get(name) ?? [STRING];
  if (name === 'bit' && size === 1) type = BOOLEAN;
  if (name === 'numeric' && size !== undefined) {
    // The scale may be negative, or greater than the precision.
    const [whole, fraction] = [Math.max(size - scale, 0), Math.max(scale, 0)];
    const fits = whole + fraction <= MAX_PRECISION;
    type = fits ? decimal(whole + fraction, fraction) : decimal(MAX_PRECISION, Math.min(fraction, OPEN_SCALE));
  }
  return isArray ? { type: arrayOf(type) } : { type, rangeScale };
}

/** The column's own binary form, if values of the type can be made from it. */
function ownWire({ name }: StoredType, type: DataType): Wire | undefined {
  const { kind } = type;
  const isTime = kind === 'date' || isTimestamp(type);
  if (isInteger(name)) return isIntegral(type) && cellWidth(type) >= INTEGER_BYTES[name]! ? 'integer' : undefined;
  if (isInterval(name)) return ['interval', 'yearMonth', 'dayTime'].includes(kind) ? 'interval' : undefined;
  if (TEXTS.includes(name)) return 'text';
  if (name === 'bytea') return 'bytes';
  if (name === 'boolean' && kind === 'boolean') return 'boolean';
  if (name === 'real' && (kind === 'float' || kind === 'double')) return 'float';
  if (name === 'double precision' && kind === 'double') return 'double';
  if (name === 'numeric' && kind === 'decimal') return 'numeric';
  if (!isTime) return undefined;
  return name === 'date' ? 'date' : name === INSTANT ? 'instant' : name === LOCAL_TIME ? 'localTime' : undefined;
}

/** How a column is asked for, to be read as the type. What has no fitting binary form comes as text. */
export function selected(
  { name, stored }: Pick<ResultColumn, 'name' | 'stored'>,
  type: DataType,
): { readonly sql: string; readonly wire: Wire } {
  const column = quoted(name);
  if (stored.isArray ? type.kind !== 'array' && type.kind !== 'string' : type.kind === 'array') {
    throw new RunError(
      `The column "${name}" is ${stored.name}${stored.isArray ? '[]' : ''}, and cannot be read as ${typeName(type)}.`,
      {
        hint: 'Read it as a string, and parse that in a step.',
      },
    );
  }
  if (stored.isArray && type.kind === 'string') return { sql: `${column}::text`, wire: 'text' };
  const wire = ownWire(stored, leafOf(type));
  if (wire) return { sql: column, wire };
  // The text of money depends on the locale, and a cast adds /32 to the address of a host.
  const value = stored.name === 'money' ? `${column}::numeric${stored.isArray ? '[]' : ''}` : column;
  if (stored.isArray) return { sql: `${value}::text::text[]`, wire: 'text' };
  return { sql: stored.name === 'inet' ? `abbrev(${value})` : `${value}::text`, wire: 'text' };
}
