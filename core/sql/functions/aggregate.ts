import { sameExpression } from '../analyser/equality.ts';
import { magnitude } from '../decimal.ts';
import {
  DOUBLE_DIGITS,
  fromDigits,
  hasAtMost,
  longDigits,
  NARROW_PRECISION,
  quickQuotients,
  shortDigits,
} from '../duckdb/decimal-digits.ts';
import { lowerLiteral } from '../duckdb/literal.ts';
import { equalityKey, orderKey } from '../duckdb/order-key.ts';
import { duckType, quote } from '../duckdb/syntax.ts';
import { firstOf } from '../duckdb/ways.ts';
import type { SortKey } from '../expression.ts';
import type { AggregateEmitter, AggregateLowering, Emitter } from '../lowering.ts';
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  containsType,
  DAY_TIME,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimal,
  INT,
  isCollated,
  isFloating,
  isIntegral,
  isNested,
  MAX_PRECISION,
  STRING,
  YEAR_MONTH,
} from '../types.ts';
import type { AggregateFunction, AggregateSite, Family } from './definition.ts';
import { asBigint, asDouble, asType, narrow, when } from './guards.ts';
import {
  ANY,
  type BindingResult,
  defineAggregate,
  exactly,
  INTEGRAL,
  NUMERIC,
  ORDERABLE,
  oneOf,
  optional,
  repeated,
  requireConstant,
  aggregate as simple,
  typesWhere,
} from './signature.ts';

const isInterval = (type: DataType) => type.kind === 'yearMonth' || type.kind === 'dayTime';
export const ADDABLE = oneOf(NUMERIC, typesWhere('an interval', isInterval));
const bounded = (precision: number, scale: number) =>
  decimal(Math.min(precision, MAX_PRECISION), Math.min(scale, MAX_PRECISION));

const count = defineAggregate([repeated(ANY)], (args) => ({
  type: BIGINT,
  lower(given, emit) {
    const values = given.map((value, index) => equalityKey(value, args[index]!.type, emit));
    if (values.length === 0) return emit.aggregate('count_star', []);
    if (values.length === 1) return emit.aggregate('count', values);
    const filter = values.map((value) => `${value} IS NOT NULL`).join(' AND ');
    return emit.aggregate('count', [`row(${values.join(', ')})`], { filter });
  },
}));

/** DuckDB adds up in 128 bits, so only the total can overflow. */
function sum(safe: boolean): AggregateFunction {
  return defineAggregate([ADDABLE], ([{ type: input }], site) => {
    if (input.kind === 'decimal') {
      const type = bounded(input.precision + 10, input.scale);
      return { type, lower: ([value], emit) => decimalSum(value!, input, type, safe || emit.nonAnsi, emit) };
    }
    if (!isIntegral(input) && !isInterval(input)) {
      return { type: DOUBLE, lower: ([value], emit) => emit.aggregate('sum', [asDouble(value!)]) };
    }
    const type = isInterval(input) ? input : BIGINT;
    return {
      type,
      lower(values, emit) {
        const total = emit.aggregate('sum', values);
        return safe ? `TRY_CAST(${total} AS ${duckType(type)})` : narrow(total, type, site.name, emit);
      },
    };
  });
}

/** Values with up to so many digits cannot add up to more than DuckDB's 128 bits hold. */
const HARMLESS_DIGITS = 28;

function decimalSum(
  value: string,
  input: DecimalType,
  type: DecimalType,
  safe: boolean,
  emit: AggregateEmitter,
): string {
  if (!safe || input.precision <= HARMLESS_DIGITS) return fitDecimal(emit.aggregate('sum', [value]), type, safe, emit);
  const isLarge = `abs(${value}) >= ${lowerLiteral(10n ** BigInt(HARMLESS_DIGITS), input)}`;
  const run = (large: readonly bigint[], rest: bigint) => {
    const total = large.reduce((sum, each) => sum + each, rest);
    return magnitude(total) < 10n ** BigInt(MAX_PRECISION) ? total : null;
  };
  const [large, rest] = [
    emit.aggregate('list', [value], { filter: isLarge }),
    emit.aggregate('sum', [value], { filter: `NOT ${isLarge}` }),
  ];
  const script = { parameters: [arrayOf(input), type], returns: type, run };
  return when(
    `${large} IS NULL`,
    fitDecimal(rest, type, safe, emit),
    emit.script(script, large, `coalesce(${rest}, 0)`),
  );
}

function fitDecimal(total: string, type: DecimalType, safe: boolean, emit: AggregateEmitter): string {
  if (type.precision < MAX_PRECISION) return asType(total, type);
  const largest = asType(`'${'9'.repeat(type.precision - type.scale)}.${'9'.repeat(type.scale)}'`, type);
  const overflow = safe ? 'NULL' : emit.fail('ARITHMETIC_OVERFLOW', 'The sum has more than 38 digits.');
  return when(`abs(${total}) > ${largest}`, overflow, total);
}

/** Spark averages a timestamp as its seconds. */
const AVERAGED = oneOf(
  ADDABLE,
  typesWhere('a timestamp', () => false, DOUBLE, ['timestamp']),
);

const average = (safe: boolean) =>
  defineAggregate([AVERAGED], ([{ type: input }], site) => {
    if (input.kind === 'decimal') return decimalAverage(input, safe);
    if (isInterval(input)) {
      const type = input.kind === 'yearMonth' ? YEAR_MONTH : DAY_TIME;
      return {
        type,
        lower(values, emit) {
          const total = emit.aggregate('sum', values);
          const overflow = safe
            ? 'NULL'
            : emit.fail(
                'INTERVAL_ARITHMETIC_OVERFLOW.WITH_SUGGESTION',
                'The sum of the intervals overflows. Use try_avg to have NULL instead.',
              );
          return when(
            `${total} IS NOT NULL AND TRY_CAST(${total} AS ${duckType(type)}) IS NULL`,
            overflow,
            asType(roundedQuotient(total, emit.aggregate('count', values), 0), type),
          );
        },
      };
    }
    return {
      type: DOUBLE,
      lower: (values, emit) =>
        site.distinct
          ? `(${asDouble(emit.aggregate('sum', values))} / ${emit.aggregate('count', values)})`
          : emit.aggregate('avg', values.map(asDouble)),
    };
  });

/** `total / count` with `shift` more digits, rounded half away from zero. Both are whole numbers. */
function roundedQuotient(total: string, count: string, shift: number): string {
  const factor = 10 ** shift;
  const fraction = `(abs(${total}) % ${count} * ${2 * factor} + ${count}) // (2 * ${count})`;
  return `(sign(${total}) * (abs(${total}) // ${count} * ${factor} + ${fraction}))`;
}

function decimalAverage(input: DecimalType, safe: boolean): BindingResult<AggregateLowering> {
  const { type, lower } = decimalMean(input, safe);
  return {
    type,
    lower([value], emit) {
      const total =
        safe || emit.nonAnsi
          ? decimalSum(value!, input, bounded(input.precision + 10, input.scale), true, emit)
          : emit.aggregate('sum', [value!]);
      return lower([total, emit.aggregate('count', [value!])], emit);
    },
  };
}

/** The average of such decimals, from their sum and their count. */
export function decimalMean({ precision, scale }: DecimalType, safe: boolean) {
  const type = bounded(precision + 4, scale + 4);
  return {
    type,
    lower([sum, count]: readonly string[], emit: Pick<Emitter, 'cast' | 'fail'>) {
      const dividend = { ...decimal(MAX_PRECISION, scale), sql: sum! };
      const total = longDigits(dividend);
      // Spark's optimiser averages a narrow decimal as a double, which shows where the answer is a tie.
      if (type.precision <= DOUBLE_DIGITS) {
        const digits = when(hasAtMost(DOUBLE_DIGITS, dividend)!, asDouble(shortDigits(dividend)), asDouble(total));
        return emit.cast(`(${digits} / ${count} / 1e${scale})`, DOUBLE, type);
      }
      const quick = quickQuotients(dividend, { ...decimal(NARROW_PRECISION, 0), sql: count! }, type);
      const mean = fromDigits(roundedQuotient(total, count!, type.scale - scale), MAX_PRECISION, type);
      if (type.precision < MAX_PRECISION) return firstOf(quick, mean);
      const limit = 10n ** BigInt(MAX_PRECISION - type.scale + scale);
      const overflow = safe
        ? 'NULL'
        : emit.fail('NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION', 'The average has more than 38 digits.');
      return firstOf(quick, when(`abs(${total}) // ${count} >= ${limit}`, overflow, mean));
    },
  };
}

function extreme(name: 'min' | 'max'): AggregateFunction {
  return defineAggregate([ORDERABLE], ([{ type }]) => ({
    type,
    lower: ([value], emit) =>
      isNested(type) || isCollated(type)
        ? emit.aggregate(`arg_${name}`, [value!, orderKey(value!, type, emit)])
        : emit.aggregate(name, [value!]),
  }));
}

const MAX_EXTREMES = 100_000;

function extremeBy(name: 'min' | 'max'): AggregateFunction {
  return defineAggregate([ANY, ORDERABLE, optional(INT)], ([{ type }, order, count], site) => {
    if (count) {
      const wanted = Number(requireConstant(site, count, 'count'));
      if (wanted < 1 || wanted > MAX_EXTREMES) {
        site.reject(
          'DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE',
          `The count of ${site.name} must be from 1 to ${MAX_EXTREMES}.`,
        );
      }
      return {
        type: arrayOf(type),
        lower([value, key], emit) {
          // In a struct, a NULL value is not passed over.
          const found = emit.aggregate(`arg_${name}`, [
            `{item: ${value}}`,
            orderKey(key!, order.type, emit),
            `${wanted}`,
          ]);
          return `list_transform(${found}, ${emit.lambda((boxed) => `struct_extract(${boxed}, 'item')`)})`;
        },
      };
    }
    return {
      type,
      lower: ([value, key], emit) =>
        emit.aggregate(`arg_${name}_null`, [value!, orderKey(key!, order.type, emit)], {
          filter: `${key} IS NOT NULL`,
        }),
    };
  });
}

function end(name: 'first' | 'last'): AggregateFunction {
  return defineAggregate(
    [ANY, optional(typesWhere('boolean', ({ kind }) => kind === 'boolean'))],
    ([{ type }, flag], site) => {
      const ignoreNulls =
        site.ignoreNulls || (flag !== undefined && requireConstant(site, flag, 'second argument') === true);
      return {
        type,
        lower: ([value], emit) =>
          site.windowed
            ? emit.aggregate(`${name}_value`, [value!], { ignoreNulls })
            : emit.aggregate(name, [value!], ignoreNulls ? { filter: `${value} IS NOT NULL` } : {}),
      };
    },
    { clauses: ['ignoreNulls'] },
  );
}

function collect(value: string, type: DataType, emit: AggregateEmitter): string {
  return `coalesce(${emit.aggregate('list', [value], { filter: `${value} IS NOT NULL` })}, ${asType('[]', arrayOf(type))})`;
}

const collectList = defineAggregate([ANY], ([{ type }]) => ({
  type: arrayOf(type),
  lower: ([value], emit) => collect(value!, type, emit),
}));

/** Spark promises no order. Sorting makes a run repeatable. */
const collectSet = defineAggregate(
  [typesWhere('free of maps', (type) => !containsType(type, (inner) => inner.kind === 'map'))],
  ([{ type }]) => ({
    type: arrayOf(type),
    lower: ([value], emit) => `list_sort(list_distinct(${collect(value!, type, emit)}))`,
  }),
);

/** The one key of a function whose values are those of WITHIN GROUP. */
export function withinGroupKey(site: AggregateSite): SortKey {
  const reject = (reason: string, message: string) =>
    site.reject(`INVALID_WITHIN_GROUP_EXPRESSION.${reason}`, `${site.name} ${message}.`);
  if (site.distinct) reject('DISTINCT_UNSUPPORTED', 'cannot take DISTINCT with WITHIN GROUP');
  if (site.orderBy.length > 1) reject('WRONG_NUM_ORDERINGS', 'orders by exactly one value');
  return site.orderBy[0] ?? reject('WITHIN_GROUP_MISSING', 'needs WITHIN GROUP (ORDER BY ...)');
}

/** Of equally frequent values DuckDB takes the first that it meets. Where Spark may take any, this is the least. */
const mode = defineAggregate(
  [optional(ORDERABLE), optional(exactly(BOOLEAN))],
  ([input, deterministic], site) => {
    if (input && site.orderBy.length > 0)
      site.reject(
        'INVALID_WITHIN_GROUP_EXPRESSION.WRONG_NUM_ORDERINGS',
        'mode takes an argument or WITHIN GROUP, not both.',
      );
    if (deterministic) requireConstant(site, deterministic, 'second argument');
    const key = input ? undefined : withinGroupKey(site);
    const { type } = input ?? key!.expression;
    return {
      type,
      lower([given], emit) {
        const value = given ?? emit.sortValues[0]!;
        const order = `coalesce(${orderKey(value, type, emit)}) ${key?.descending ? 'DESC' : 'ASC'}`;
        if (site.distinct) return emit.aggregate('min', [value]);
        if (!isFloating(type)) return emit.aggregate('mode', [value], { order });
        // DuckDB would count each NaN apart. Adding 0 joins the two zeros.
        return asType(
          emit.aggregate('mode', [when(`isnan(${value})`, "'NaN'", asType(`${value} + 0`, STRING))], { order }),
          type,
        );
      },
    };
  },
  { clauses: ['withinGroup'] },
);

/** Distinct values are ordered as what they were before they became text: 2 comes before 10. */
function joinDistinct(site: AggregateSite, separator: string): AggregateLowering {
  const { expression, descending } = site.orderBy[0]!;
  const given = site.args[0]!;
  const spellings = given.kind === 'cast' && given.type.kind === 'string' ? [given, given.input] : [given];
  if (!site.orderBy.every((key) => spellings.some((value) => sameExpression(key.expression, value)))) {
    const message = `With DISTINCT, ${site.name} can only be ordered by the value that it joins.`;
    site.reject('INVALID_WITHIN_GROUP_EXPRESSION.MISMATCH_WITH_DISTINCT_INPUT', message);
  }
  const { type } = expression;
  if (isFloating(type) || type.kind === 'timestamp')
    site.refuse(`${site.name} of distinct ${type.kind} values in order`);
  return (_, emit) => {
    const sorted = `list_sort(${emit.aggregate('list', [emit.sortValues[0]!], { order: '' })}, '${descending ? 'DESC' : 'ASC'}')`;
    const texts = `list_transform(${sorted}, ${emit.lambda((value) => emit.cast(value, type, STRING))})`;
    return `list_aggregate(${texts}, 'string_agg', ${separator})`;
  };
}

const listagg = defineAggregate(
  [STRING, optional(STRING)],
  ([, delimiter], site) => {
    if (site.args[0]!.type.kind === 'binary') site.refuse(`${site.name} of binary values`);
    const separator = quote(((delimiter && requireConstant(site, delimiter, 'delimiter')) ?? '') as string);
    if (site.distinct && site.orderBy.length > 0) return { type: STRING, lower: joinDistinct(site, separator) };
    // DuckDB would give distinct values in another order on each run.
    return {
      type: STRING,
      lower: ([value], emit) =>
        site.distinct
          ? `list_aggregate(list_sort(${emit.aggregate('list', [value!])}), 'string_agg', ${separator})`
          : emit.aggregate('string_agg', [value!, separator]),
    };
  },
  { clauses: ['withinGroup'] },
);

const first = end('first');
const last = end('last');
const every = simple([exactly(BOOLEAN)], BOOLEAN, 'bool_and');
const some = simple([exactly(BOOLEAN)], BOOLEAN, 'bool_or');

export const aggregate: Family = {
  count,
  count_if: simple([BOOLEAN], BIGINT, ([test], emit) => asBigint(emit.aggregate('count', [`nullif(${test}, false)`]))),
  sum: sum(false),
  try_sum: sum(true),
  avg: average(false),
  mean: average(false),
  try_avg: average(true),
  mode,
  min: extreme('min'),
  max: extreme('max'),
  min_by: extremeBy('min'),
  max_by: extremeBy('max'),
  first,
  first_value: first,
  any_value: first,
  last,
  last_value: last,
  collect_list: collectList,
  array_agg: collectList,
  collect_set: collectSet,
  listagg,
  string_agg: listagg,
  bool_and: every,
  every,
  bool_or: some,
  some,
  any: some,
  bit_and: simple([INTEGRAL], 'same', 'bit_and'),
  bit_or: simple([INTEGRAL], 'same', 'bit_or'),
  bit_xor: simple([INTEGRAL], 'same', 'bit_xor'),
};
