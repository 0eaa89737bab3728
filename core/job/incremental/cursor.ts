import { RunError, SpecError } from '../../errors.ts';
import { placedText } from '../../placed-text.ts';
import type { Datum } from '../../sql/datum.ts';
import { datumText, integralDatum, parseDatum } from '../../sql/datum-text.ts';
import { fitDecimal } from '../../sql/decimal.ts';
import { parseType } from '../../sql/parser/index.ts';
import {
  type DataType,
  type Field,
  isFloating,
  isIntegral,
  isNumeric,
  isTimestamp,
  typeDdl,
  typeName,
} from '../../sql/types.ts';
import type { Cursor } from './increment.ts';
import { START_OVER } from './increment.ts';

export const canBeCursor = (type: DataType): boolean =>
  isNumeric(type) || isTimestamp(type) || ['date', 'string', 'binary'].includes(type.kind);

export function cursorText(value: Datum, { name, type }: Field): string {
  if (isFloating(type) && (Number.isNaN(value) || value === Infinity))
    throw new RunError(`The incremental column ${name} holds ${value}, so no later row could be newer.`);
  return value instanceof Uint8Array ? Buffer.from(value).toString('hex') : datumText(value, type, 'UTC');
}

/** In the column's present type, which may have widened. */
export function cursorValue({ value, type: written }: Pick<Cursor, 'value' | 'type'>, { name, type }: Field): Datum {
  if (value === undefined) return null;
  const before = parseType(placedText(written, 'state'));
  const keepsOrder =
    before.kind === 'decimal'
      ? type.kind === 'decimal' && type.scale >= before.scale
      : before.kind === type.kind || (isIntegral(before) && isNumeric(type));
  const datum = type.kind === 'binary' ? Buffer.from(value, 'hex') : parseDatum(value, type, 'UTC');
  if (keepsOrder && datum !== undefined) return datum;
  throw new SpecError(`The incremental column ${name} was ${typeName(before)} and is now ${typeName(type)}.`, {
    hint: `${START_OVER}, or declare the old type in \`schema\`.`,
  });
}

/** A value that a user gives, spelt as `cursorText` does. */
export function parseCursor(text: string, { name, type }: Field): Datum {
  const bytes = /^([\da-f]{2})*$/i.test(text) ? Buffer.from(text, 'hex') : undefined;
  const value = type.kind === 'binary' ? bytes : parseDatum(text, type, 'UTC');
  if (value !== undefined && value !== null) return value;
  throw new SpecError(`"${text}" is no value of the column ${name}, which is ${typeName(type)}.`);
}

/** Clocks differ a little, and a date or a time with no zone may be that of the far east. */
export function isInTheFuture(value: Datum, type: DataType): boolean {
  const hours = Date.now() / 3_600_000;
  if (type.kind === 'date') return value !== null && 24 * (value as number) > hours + 14;
  if (!isTimestamp(type) || value === null) return false;
  return Number(value) / 3_600_000_000 > hours + (type.kind === 'timestamp' ? 1 : 15);
}

const SECONDS: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400 };
const DURATION = /^(\d{1,9}) ?(s|m|h|d|(?:second|minute|hour|day)s?)$/;

/** In the units of the column's datums. */
export function parseLookback(text: string, { name, type }: Field): number | bigint {
  const misfit = (hint: string) =>
    new SpecError(`A lookback of "${text}" does not fit the column ${name}, which is ${typeName(type)}.`, { hint });
  if (isNumeric(type)) {
    const amount = /^\d+(\.\d+)?$/.test(text) ? parseDatum(text, type, 'UTC') : undefined;
    if (amount === undefined) throw misfit('Give a number of that type, such as 1000.');
    return amount as number | bigint;
  }
  if (type.kind !== 'date' && !isTimestamp(type)) throw misfit('Only numbers, dates and timestamps can look back.');
  const [, count, unit] = DURATION.exec(text) ?? [];
  if (!unit) throw misfit('Give a time, such as 30s, 10m, 2h or 3d.');
  const seconds = Number(count) * SECONDS[unit[0]!]!;
  return type.kind === 'date' ? Math.ceil(seconds / SECONDS.d!) : BigInt(seconds) * 1_000_000n;
}

/** The first moment of the year 1, in days and in microseconds. */
const [FIRST_DAY, FIRST_MICROSECOND] = [-719_162, -62_135_596_800_000_000n];

/** SQL for `stepBack`, which a query needs of a value that it has yet to find. */
export function stepBackSql(value: string, amount: number | bigint, type: DataType): string {
  const typed = (sql: string) => `try_cast(${sql} AS ${typeDdl(type)})`;
  if (isNumeric(type)) return typed(`try_subtract(${value}, ${typed(`'${datumText(amount, type, 'UTC')}'`)})`);
  if (type.kind === 'date')
    return `CASE WHEN unix_date(${value}) - ${amount}L >= ${FIRST_DAY} THEN date_sub(${value}, ${amount}) END`;
  const micros = `try_subtract(unix_micros(CAST(${value} AS timestamp)), ${amount}BD)`;
  return `CASE WHEN ${micros} >= ${FIRST_MICROSECOND} THEN ${typed(`timestamp_micros(CAST(${micros} AS bigint))`)} END`;
}

/** NULL if that lies before all values of the type. */
export function stepBack(value: Datum, amount: number | bigint, type: DataType): Datum {
  if (isFloating(type) || type.kind === 'date') {
    const bound = (value as number) - (amount as number);
    if (type.kind === 'date') return bound < FIRST_DAY ? null : bound;
    return type.kind === 'float' ? Math.fround(bound) : bound;
  }
  const bound = BigInt(value as number | bigint) - BigInt(amount);
  if (isIntegral(type)) return integralDatum(bound, type.kind) ?? null;
  if (type.kind === 'decimal') return fitDecimal({ unscaled: bound, scale: type.scale }, type) ?? null;
  return bound < FIRST_MICROSECOND ? null : bound;
}
