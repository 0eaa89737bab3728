import { isAnsiInterval } from '../datetime/interval.ts';
import { BIGINT, BINARY, DOUBLE, INT, isFloating, isIntegral, STRING } from '../types.ts';
import type { Family, ScalarFunction } from './definition.ts';
import { asBigint, asDouble, when } from './guards.ts';
import { hypotenuse } from './hypotenuse.ts';
import { convertRadix } from './radix.ts';
import { byArity, byScript, define, NUMERIC, oneOf, scalar, scripted, typesWhere } from './signature.ts';

const NAN = "CAST('NaN' AS DOUBLE)";

const unary = (lower: (value: string) => string): ScalarFunction =>
  scalar([DOUBLE], DOUBLE, ([value]) => lower(value!));
const renamed = (name: string): ScalarFunction => scalar([DOUBLE], DOUBLE, name);

/** Outside a function's domain DuckDB fails, and Java gives NaN. */
const partial = (name: string, outside: (value: string) => string): ScalarFunction =>
  unary((value) => when(outside(value), NAN, `${name}(${value})`));

const infinite = (value: string) => `isinf(${value})`;
const beyondOne = (value: string) => `abs(${value}) > 1`;

/** The logarithm of zero or less is NULL. */
const logarithm = (value: string): string => when(`${value} > 0`, `ln(${value})`);
const ln = unary(logarithm);

const ANSI_INTERVAL = typesWhere('an interval', isAnsiInterval);

const abs = define([oneOf(NUMERIC, ANSI_INTERVAL)], ([{ type }]) => ({
  type,
  lower([value], emit) {
    if (isFloating(type) || type.kind === 'decimal') return `abs(${value})`;
    const bits =
      type.kind === 'tinyint'
        ? 8
        : type.kind === 'smallint'
          ? 16
          : type.kind === 'int' || type.kind === 'yearMonth'
            ? 32
            : 64;
    const overflow = emit.fail('ARITHMETIC_OVERFLOW', 'abs({}) overflows. Cast it to a wider type.', value!);
    return when(
      `${value} = -${1n << BigInt(bits - 1)}`,
      emit.nonAnsi && isIntegral(type) ? value! : overflow,
      `abs(${value})`,
    );
  },
}));

/** C gives 1 for a power of 1 or -1 whose exponent is not finite. */
const power = scalar([DOUBLE, DOUBLE], DOUBLE, ([base, exponent]) =>
  when(`abs(${base}) = 1 AND NOT isfinite(${exponent})`, NAN, `pow(${base}, ${exponent})`),
);

const MEASURE = oneOf(DOUBLE, ANSI_INTERVAL);

const sign = scalar([MEASURE], DOUBLE, ([value]) => {
  const number = asDouble(value!);
  return when(`${number} = 0 OR isnan(${number})`, number, asDouble(`sign(${number})`));
});

const reciprocal = (name: string): ScalarFunction =>
  unary((value) => when(infinite(value), NAN, `1e0 / ${name}(${value})`));

/** A tie goes to the even neighbour. */
const rint = unary((value) =>
  when(`abs(${value} - trunc(${value})) = 0.5e0`, `2 * round(${value} / 2)`, `round(${value})`),
);

/** Buckets count from 1, from the first bound towards the second. Values outside fall in 0 or in one past the last. */
const widthBucket = define([MEASURE, MEASURE, MEASURE, BIGINT], (args, site) => {
  if (args.slice(1, 3).some(({ type }) => type.kind !== args[0].type.kind)) {
    site.reject('DATATYPE_MISMATCH.DATA_DIFF_TYPES', 'The value and the bounds of width_bucket must be of one kind.');
  }
  return {
    type: BIGINT,
    lower(values) {
      const [value, first, last] = values.map(asDouble);
      const count = values[3]!;
      const valid = `${count} BETWEEN 1 AND ${2n ** 63n - 2n} AND NOT isnan(${value}) AND isfinite(${first}) AND isfinite(${last}) AND ${first} <> ${last}`;
      const rising = `${first} < ${last}`;
      const share = `${asDouble(count)} * (${value} - ${first}) / (${last} - ${first})`;
      const bucket = when(
        when(rising, `${value} < ${first}`, `${value} > ${first}`),
        '0',
        when(rising, `${value} >= ${last}`, `${value} <= ${last}`),
        `${count} + 1`,
        `${asBigint(`trunc(${share})`)} + 1`,
      );
      return when(valid, bucket);
    },
  };
});

export const math: Family = {
  abs,
  sign,
  signum: sign,
  pow: power,
  power,
  sqrt: partial('sqrt', (value) => `${value} < 0`),
  cbrt: renamed('cbrt'),
  exp: renamed('exp'),
  expm1: scripted([DOUBLE], DOUBLE, Math.expm1),
  hypot: scripted([DOUBLE, DOUBLE], DOUBLE, hypotenuse),
  factorial: scalar([INT], BIGINT, ([value]) => when(`${value} BETWEEN 0 AND 20`, asBigint(`factorial(${value})`))),
  rint,
  width_bucket: widthBucket,
  ln,
  log1p: scripted([DOUBLE], DOUBLE, (value: number) => (value <= -1 ? null : Math.log1p(value))),
  log: byArity({
    1: ln,
    2: scalar([DOUBLE, DOUBLE], DOUBLE, ([base, value]) => `(${logarithm(value!)} / ${logarithm(base!)})`),
  }),
  log10: unary((value) => when(`${value} > 0`, `log10(${value})`)),
  log2: unary((value) => `(${logarithm(value)} / ln(2))`),
  sin: partial('sin', infinite),
  cos: partial('cos', infinite),
  tan: partial('tan', infinite),
  cot: reciprocal('tan'),
  sec: reciprocal('cos'),
  csc: reciprocal('sin'),
  asin: partial('asin', beyondOne),
  acos: partial('acos', beyondOne),
  atan: renamed('atan'),
  // Adding zero turns -0.0 into 0.0, as Spark does here.
  atan2: scalar([DOUBLE, DOUBLE], DOUBLE, ([y, x]) => `atan2(${y} + 0e0, ${x} + 0e0)`),
  sinh: renamed('sinh'),
  cosh: renamed('cosh'),
  tanh: renamed('tanh'),
  asinh: renamed('asinh'),
  acosh: partial('acosh', (value) => `${value} < 1`),
  // DuckDB loses the sign of the infinity at -1.
  atanh: unary((value) => when(beyondOne(value), NAN, `${value} = -1`, '- atanh(1)', `atanh(${value})`)),
  degrees: unary((value) => `(${value} * ${180 / Math.PI}e0)`),
  radians: unary((value) => `(${value} * ${Math.PI / 180}e0)`),
  pi: scalar([], DOUBLE, 'pi'),
  e: scalar([], DOUBLE, () => `${Math.E}e0`),
  bin: scalar([BIGINT], STRING, ([value]) => `bin(${asBigint(value!)})`),
  conv: define(
    [STRING, INT, INT],
    (args, site) =>
      byScript(args, STRING, (text: string, from: number, to: number) => convertRadix(text, from, to, site)),
    { scripted: true },
  ),
  hex: scalar([oneOf(BIGINT, BINARY, STRING)], STRING, 'hex'),
};
