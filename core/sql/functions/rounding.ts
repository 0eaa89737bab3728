import { RunError } from '../../errors.ts';
import { coerce } from '../coercion.ts';
import { decimalFor } from '../decimal.ts';
import { narrowly } from '../duckdb/decimal-digits.ts';
import { typedNull } from '../duckdb/syntax.ts';
import type { Expression } from '../expression.ts';
import type { Emitter } from '../lowering.ts';
import {
  BIGINT,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimal,
  INT,
  isFloating,
  isNumeric,
  MAX_PRECISION,
} from '../types.ts';
import type { CallSite, Family, ScalarFunction } from './definition.ts';
import { asBigint, asDouble, asType, narrow, unlessNull, when } from './guards.ts';
import {
  type BindingResult,
  byArity,
  byScript,
  define,
  exactly,
  NUMERIC,
  optional,
  requireConstant,
} from './signature.ts';

type Mode = 'halfUp' | 'halfEven' | 'floor' | 'ceil';

/** No double and no decimal has a digit this far from the point. */
const MAX_SCALE = 400;

/** Drops the last digits of a whole number. */
function dropDigits(value: bigint, digits: number, mode: Mode): bigint {
  const unit = 10n ** BigInt(digits);
  const [kept, rest] = [value / unit, value % unit];
  const away = rest < 0n ? -1n : 1n;
  const twice = 2n * rest * away;
  if (rest === 0n) return kept;
  if (mode === 'floor' || mode === 'ceil') return rest < 0n === (mode === 'floor') ? kept + away : kept;
  return twice > unit || (twice === unit && (mode === 'halfUp' || kept % 2n !== 0n)) ? kept + away : kept;
}

/** Spark rounds the digits that a double prints as, so 1.005 goes up although the double is a little less. */
function roundPrinted(value: number, scale: number, mode: Mode): number {
  if (!Number.isFinite(value)) return value;
  const [mantissa, exponent] = value.toExponential().split('e') as [string, string];
  const [whole, fraction = ''] = mantissa.split('.');
  const excess = fraction.length - Number(exponent) - scale;
  return excess <= 0 ? value + 0 : Number(`${dropDigits(BigInt(whole + fraction), excess, mode)}e${-scale}`);
}

/**
 * The same, natively. Up to 15 digits, decimals and their doubles are in the same order, so it is enough to compare
 * the value with the double of the halfway point. Powers of ten are exact up to 1e22.
 */
function roundDouble(value: string, scale: number, mode: Mode, emit: Emitter): string {
  const run = (number: number) => roundPrinted(number, scale, mode);
  const slowly = emit.script({ parameters: [DOUBLE], returns: DOUBLE, run }, value);
  if (Math.abs(scale) > 22) return slowly;
  const [up, down] = (scale < 0 ? ['/', '*'] : ['*', '/']).map((operator) => `${operator} 1e${Math.abs(scale)}`);
  const below = `floor(abs(${value}) ${up})`;
  const half = `(${below} + 0.5e0) ${down}`;
  const goesUp =
    mode === 'halfUp'
      ? `abs(${value}) >= ${half}`
      : `abs(${value}) > ${half} OR (abs(${value}) = ${half} AND ${below} % 2 = 1)`;
  const rounded = `sign(${value}) * (${below} + ${asDouble(goesUp)}) ${down} + 0e0`;
  return when(`${below} >= 1e14`, slowly, rounded);
}

function roundDecimal(args: readonly Expression[], input: DecimalType, scale: number, mode: Mode): BindingResult {
  const whole = input.precision - input.scale + 1;
  const kept = Math.max(0, Math.min(input.scale, scale));
  const type = decimal(Math.min(MAX_PRECISION, scale < 0 ? Math.max(whole, 1 - scale) : whole + kept), kept);
  if (scale >= input.scale) return { args, type, lower: ([value]) => asType(value!, type) };
  if (mode === 'halfUp' && scale >= 0) {
    const rounded = (value: string) => asType(`round(${value}, ${scale})`, type);
    return { args, type, lower: ([value]) => narrowly({ ...input, sql: value! }, rounded) };
  }
  if (mode === 'halfUp' && input.precision < MAX_PRECISION) {
    // A carry may need one more digit, for which DuckDB leaves no room.
    const roomy = decimal(input.precision + 1, input.scale);
    const rounded = (value: string) => asType(`round(${asType(value, roomy)}, ${scale})`, type);
    // Rounding away every digit, DuckDB makes a zero even of NULL.
    return { args, type, lower: ([value]) => unlessNull([value], rounded(value!)) };
  }
  return byScript(args, type, (value: bigint) => {
    const rounded = dropDigits(value, input.scale - scale, mode) * 10n ** BigInt(kept - scale);
    if ((rounded < 0n ? -rounded : rounded) < 10n ** BigInt(type.precision)) return rounded;
    throw new RunError('The rounded value has more than 38 digits.', {
      errorClass: 'NUMERIC_VALUE_OUT_OF_RANGE.WITHOUT_SUGGESTION',
    });
  });
}

/** The decimal that Spark holds each kind of number in. */
const asDecimal = (type: DataType): DecimalType =>
  decimalFor(type) ?? (type.kind === 'float' ? decimal(14, 7) : decimal(30, 15));

function scaleOf(site: CallSite, arg: Expression | undefined): number | null {
  const scale = arg ? requireConstant(site, arg, 'scale') : 0;
  return scale === null ? null : Math.max(-MAX_SCALE, Math.min(MAX_SCALE, scale as number));
}

function round(mode: 'halfUp' | 'halfEven'): ScalarFunction {
  return define(
    [NUMERIC, optional(INT)],
    (args, site) => {
      const { type } = args[0];
      const scale = scaleOf(site, args[1]);
      if (scale === null) {
        const result = type.kind === 'decimal' ? roundDecimal(args, type, 0, mode).type : type;
        return { type: result, lower: () => typedNull(result) };
      }
      if (type.kind === 'decimal') return roundDecimal(args, type, scale, mode);
      if (isFloating(type)) {
        return { type, lower: ([value], emit) => asType(roundDouble(asDouble(value!), scale, mode, emit), type) };
      }
      if (scale >= 0) return { type, lower: ([value]) => value! };
      const wide = asDecimal(BIGINT);
      const { lower } = roundDecimal([coerce(args[0], wide)], wide, scale, mode);
      return {
        type,
        lower: ([value], emit) =>
          emit.share(lower([asType(value!, wide)], emit), (rounded) => narrow(rounded, type, site.name, emit)),
      };
    },
    { scripted: mode === 'halfEven' },
  );
}

function toWhole(mode: 'floor' | 'ceil'): ScalarFunction {
  return byArity({
    1: define([NUMERIC], ([{ type: input }], site) => {
      if (input.kind === 'decimal') {
        const type = input.scale === 0 ? input : decimal(input.precision - input.scale + 1, 0);
        return {
          type,
          lower: ([value]) => narrowly({ ...input, sql: value! }, (each) => asType(`${mode}(${each})`, type)),
        };
      }
      if (!isFloating(input)) return { type: BIGINT, lower: ([value]) => asBigint(value!) };
      return {
        type: BIGINT,
        lower: ([value], emit) =>
          emit.nonAnsi
            ? emit.cast(`${mode}(${value})`, DOUBLE, BIGINT)
            : when(`isnan(${value})`, '0', narrow(`${mode}(${value})`, BIGINT, site.name, emit)),
      };
    }),
    2: define(
      [NUMERIC, exactly(INT)],
      ([value, scale], site) => {
        // Text and NULL become Spark's default decimal, not a double.
        const input = isNumeric(site.args[0]!.type) ? asDecimal(value.type) : decimal(38, 18);
        const digits =
          scaleOf(site, scale) ?? site.reject('NON_FOLDABLE_ARGUMENT', `The scale of ${site.name} must not be NULL.`);
        return roundDecimal([coerce(site.args[0]!, input), scale], input, digits, mode);
      },
      { scripted: true },
    ),
  });
}

const ceil = toWhole('ceil');

export const rounding: Family = {
  round: round('halfUp'),
  bround: round('halfEven'),
  floor: toWhole('floor'),
  ceil,
  ceiling: ceil,
};
