// DuckDB divides 128-bit integers bit by bit, at about a microsecond a row. Usual decimals get by without that.

import { powerOfTen, wholeDigits } from '../decimal.ts';
import { type DecimalType, decimal, MAX_PRECISION } from '../types.ts';
import { lowerLiteral } from './literal.ts';
import { duckType } from './syntax.ts';
import { allOf, firstOf, type Way } from './ways.ts';

/** Up to this precision DuckDB holds a decimal in 64 bits, and it does not leave them unasked. */
export const NARROW_PRECISION = 18;

/** So many digits come back unchanged from a double. */
export const DOUBLE_DIGITS = 15;

export interface DecimalSql extends DecimalType {
  readonly sql: string;
}

/** The condition that the operands have at most so many digits before the point, unless their types say so. */
export function below(digits: number, ...operands: DecimalSql[]): string | undefined {
  return allOf(
    ...operands
      .filter((operand) => wholeDigits(operand) > digits)
      .map((operand) => `abs(${operand.sql}) < ${lowerLiteral(powerOfTen(digits + operand.scale), operand)}`),
  );
}

/** The same for all of an operand's digits. */
export const hasAtMost = (digits: number, operand: DecimalSql): string | undefined =>
  below(digits - operand.scale, operand);

/** The digits as a BIGINT, for a value that has at most `DOUBLE_DIGITS` of them. */
export function shortDigits({ sql, precision, scale }: DecimalSql): string {
  if (scale === 0) return `CAST(${sql} AS BIGINT)`;
  if (precision + scale > NARROW_PRECISION) return `CAST(CAST(${sql} AS DOUBLE) * 1e${scale} AS BIGINT)`;
  return `CAST(${sql} * ${lowerLiteral(powerOfTen(scale), decimal(scale + 1, 0))} AS BIGINT)`;
}

/** The digits of any value, as a HUGEINT. */
export function longDigits({ sql, scale }: DecimalSql): string {
  return `CAST(${scale === 0 ? sql : `replace(CAST(${sql} AS VARCHAR), '.', '')`} AS HUGEINT)`;
}

/** The decimal with these digits, of which there are at most `precision`. */
export function fromDigits(digits: string, precision: number, type: DecimalType): string {
  const unit = lowerLiteral(1n, decimal(Math.min(type.scale + 1, MAX_PRECISION), type.scale));
  return `CAST(CAST(${digits} AS DECIMAL(${precision},0)) * ${unit} AS ${duckType(type)})`;
}

/** A dividend of so many digits, divided as a double, leaves a remainder that 64 bits hold. */
const ESTIMATED_DIGITS = 33;

/** More than the roundings of an estimated quotient can add to it. */
const ESTIMATE_ERROR = 2 ** -49;

/** A way that takes only shorter dividends than this is not worth its test. */
const FEWEST_DIGITS = 6;

const takingUpTo = (digits: number, a: DecimalSql, b: DecimalSql, sql: string): Way => ({
  when: allOf(hasAtMost(Math.min(digits, DOUBLE_DIGITS), a), hasAtMost(DOUBLE_DIGITS, b)),
  sql,
});

/** A quotient in 64 bits, which must hold a dividend of so many digits with the result's places and one more. */
export function narrowQuotient(a: DecimalSql, b: DecimalSql, result: DecimalType, digits: number): Way {
  // The cast to BIGINT rounds by that last place.
  const tenths = `${shortDigits(a)} * ${powerOfTen(result.scale + b.scale - a.scale + 1)} // ${shortDigits(b)}`;
  const rounded = `CAST(CAST(${tenths} AS DECIMAL(${NARROW_PRECISION},0)) * 0.1 AS BIGINT)`;
  return takingUpTo(digits, a, b, fromDigits(rounded, NARROW_PRECISION, result));
}

function estimatedQuotient(a: DecimalSql, b: DecimalSql, result: DecimalType, digits: number): Way {
  // The estimate is never too far from zero, so the remainder has the dividend's sign and is rounded as that would be.
  const factor = (Number(`1e${result.scale}`) * (1 - ESTIMATE_ERROR)).toExponential();
  const estimate = `CAST(trunc(CAST(${a.sql} AS DOUBLE) / CAST(${b.sql} AS DOUBLE) * ${factor}) AS HUGEINT)`;
  const dividend = `CAST(${shortDigits(a)} AS HUGEINT) * ${powerOfTen(result.scale + b.scale - a.scale)}`;
  const remainder = `CAST(${dividend} - ${estimate} * ${shortDigits(b)} AS BIGINT)`;
  const corrected = `${estimate} + (${remainder} * 2 // ${shortDigits(b)} + sign(${a.sql}) * sign(${b.sql})) // 2`;
  return takingUpTo(digits, a, b, fromDigits(corrected, MAX_PRECISION, result));
}

/** The quick ways to a quotient, rounded HALF_UP. The divisor is not zero. */
export function quickQuotients(a: DecimalSql, b: DecimalSql, result: DecimalType): Way[] {
  const shift = result.scale + b.scale - a.scale;
  const [narrow, estimated] = [NARROW_PRECISION - 1 - shift, ESTIMATED_DIGITS - shift];
  const fewest = Math.min(a.precision, FEWEST_DIGITS);
  return [
    ...(narrow < fewest ? [] : [narrowQuotient(a, b, result, narrow)]),
    ...(estimated < fewest ? [] : [estimatedQuotient(a, b, result, estimated)]),
  ];
}

/** Applies a step that divides, as rounding and printing do, to a wide decimal in 64 bits where those hold its value. */
export function narrowly(operand: DecimalSql, step: (value: string) => string): string {
  const { sql, precision, scale } = operand;
  if (precision <= NARROW_PRECISION || NARROW_PRECISION - scale < FEWEST_DIGITS) return step(sql);
  // One digit is left for a carry.
  const when = hasAtMost(NARROW_PRECISION - 1, operand);
  return firstOf([{ when, sql: step(`CAST(${sql} AS DECIMAL(${NARROW_PRECISION},${scale}))`) }], step(sql));
}
