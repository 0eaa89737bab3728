// DuckDB divides 128-bit integers bit by bit, at about a microsecond a row. Usual decimals get by without that.

import { powerOfTen, wholeDigits } from '../decimal.ts';
import { type DecimalType, decimal, MAX_PRECISION } from '../types.ts';
import { lowerLiteral } from './literal.ts';
import { duckType } from './syntax.ts';

/** Up to this precision DuckDB holds a decimal in 64 bits, and it does not leave them unasked. */
export const NARROW_PRECISION = 18;

/** So many digits come back unchanged from a double. */
export const DOUBLE_DIGITS = 15;

export interface DecimalSql extends DecimalType {
  readonly sql: string;
}

/** How DuckDB computes a value: for the rows that pass `when`, or for all. */
export interface Way {
  readonly when?: string;
  readonly sql: string;
}

/** Each row takes the first way that is open to it. */
export function firstOf(ways: readonly Way[], rest: string): string {
  return ways.reduceRight(
    (other, { when, sql }) => (when ? `(CASE WHEN ${when} THEN ${sql} ELSE ${other} END)` : sql),
    rest,
  );
}

export const allOf = (...tests: (string | undefined)[]): string | undefined =>
  tests.filter(Boolean).join(' AND ') || undefined;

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

/** The quick ways to a quotient, rounded HALF_UP. The divisor is not zero. */
export function quickQuotients(a: DecimalSql, b: DecimalSql, result: DecimalType): Way[] {
  const shift = result.scale + b.scale - a.scale;
  const [dividend, divisor] = [shortDigits(a), shortDigits(b)];
  const upTo = (digits: number, sql: string): Way[] =>
    digits < Math.min(a.precision, FEWEST_DIGITS)
      ? []
      : [{ when: allOf(hasAtMost(Math.min(digits, DOUBLE_DIGITS), a), hasAtMost(DOUBLE_DIGITS, b)), sql }];

  // The quotient gets one digit more, by which the cast to BIGINT rounds it.
  const tenths = `CAST(${dividend} * ${powerOfTen(shift + 1)} // ${divisor} AS DECIMAL(${NARROW_PRECISION},0)) * 0.1`;

  // The estimate is never too far from zero, so the remainder has the dividend's sign and is rounded as that would be.
  const factor = (Number(`1e${result.scale}`) * (1 - ESTIMATE_ERROR)).toExponential();
  const estimate = `CAST(trunc(CAST(${a.sql} AS DOUBLE) / CAST(${b.sql} AS DOUBLE) * ${factor}) AS HUGEINT)`;
  const remainder = `CAST(CAST(${dividend} AS HUGEINT) * ${powerOfTen(shift)} - ${estimate} * ${divisor} AS BIGINT)`;
  const corrected = `${estimate} + (${remainder} * 2 // ${divisor} + sign(${a.sql}) * sign(${b.sql})) // 2`;

  return [
    ...upTo(NARROW_PRECISION - 1 - shift, fromDigits(`CAST(${tenths} AS BIGINT)`, NARROW_PRECISION, result)),
    ...upTo(ESTIMATED_DIGITS - shift, fromDigits(corrected, MAX_PRECISION, result)),
  ];
}
