import { RunError } from '../../errors.ts';
import type { Datum } from '../datum.ts';
import { typedNull } from '../duckdb/syntax.ts';
import type { Expression, SortKey } from '../expression.ts';
import type { AggregateEmitter, AggregateLowering } from '../lowering.ts';
import {
  arrayOf,
  BIGINT,
  DATE,
  DAY_TIME,
  type DataType,
  DOUBLE,
  structOf,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  typeName,
  YEAR_MONTH,
} from '../types.ts';
import { ADDABLE, withinGroupKey } from './aggregate.ts';
import type { AggregateFunction, AggregateSite, Family } from './definition.ts';
import { asDouble, asType, when } from './guards.ts';
import { type BindingResult, defineAggregate, INTEGRAL, oneOf, optional, requireConstant } from './signature.ts';

const PERCENTAGES = oneOf(DOUBLE, arrayOf(DOUBLE));

/** SQL for the value at one fraction of the way through the rows. */
type Pick = (args: readonly string[], fraction: number, emit: AggregateEmitter) => string;

function fractionOf(site: AggregateSite, value: Datum): number {
  if (value === null)
    site.reject('DATATYPE_MISMATCH.UNEXPECTED_NULL', `The percentage of ${site.name} must not be NULL.`);
  if (typeof value === 'number' && value >= 0 && value <= 1) return value;
  return site.reject('DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE', `The percentage of ${site.name} must be from 0 to 1.`);
}

/** One value for a percentage, or an array of them for an array. */
function atPercentages(
  site: AggregateSite,
  percentage: Expression,
  type: DataType,
  pick: Pick,
): BindingResult<AggregateLowering> {
  const asked = requireConstant(site, percentage, 'percentage');
  if (!Array.isArray(asked)) {
    const fraction = fractionOf(site, asked);
    return { type, lower: (args, emit) => pick(args, fraction, emit) };
  }
  const fractions = asked.map((item) => fractionOf(site, item));
  return {
    type: arrayOf(type),
    lower(args, emit) {
      const picks = fractions.map((fraction) => pick(args, fraction, emit));
      if (picks.length === 0) return when(`${emit.aggregate('count_star', [])} < 0`, typedNull(arrayOf(type)));
      return when(`${picks[0]} IS NOT NULL`, `[${picks.join(', ')}]`);
    },
  };
}

const double = (value: number): string => asDouble(`'${value}'`);
const UNORDERED = { order: '' };

/** DuckDB counts a negative fraction from the greatest value, but has no negative zero for that value itself. */
const directed = (fraction: number, descending: boolean): string => double(descending ? -fraction || 1 : fraction);

function interpolate(value: string, fraction: number, descending: boolean, emit: AggregateEmitter): string {
  const args = [value, directed(fraction, descending)];
  const between = emit.aggregate('quantile_cont', args, UNORDERED);
  if (fraction === 0.5) return between;
  // Between two equal neighbours DuckDB still weighs them, and so may miss their value by a last digit.
  const neighbour = emit.aggregate('quantile_disc', args, UNORDERED);
  const weight = `((${emit.aggregate('count', [value], UNORDERED)} - 1) * ${double(fraction)} % 1)`;
  return when(`${between} = ${neighbour} * (1 - ${weight}) + ${neighbour} * ${weight}`, neighbour, between);
}

/** Less than one row's share of any dataset, and more than a rounding error. */
const NUDGE = 1e-13;

/** The value of rank `ceil(count * fraction)`. DuckDB rounds otherwise, and so stops one short of 100 * 0.07. */
function atRank(value: string, fraction: number, descending: boolean, emit: AggregateEmitter): string {
  if (fraction === 0) return emit.aggregate(descending ? 'max' : 'min', [value], UNORDERED);
  const fractions = [fraction, Math.min(1, fraction + NUDGE)].map((each) => directed(each, descending));
  const candidates = emit.aggregate('quantile_disc', [value, `[${fractions.join(', ')}]`], UNORDERED);
  const count = emit.aggregate('count', [value], UNORDERED);
  const position = `${count} * ${double(fraction)}`;
  return `list_extract(${candidates}, ${when(`ceil(${position}) = ${count} - floor(${count} - ${position})`, '1', '2')})`;
}

function weightedPercentile(rows: readonly (readonly [number, bigint])[], fraction: number): number | null {
  if (rows.some(([, frequency]) => frequency < 0n)) {
    throw new RunError('The frequency of a percentile must not be negative.', {
      errorClass: 'NEGATIVE_VALUES_IN_FREQUENCY_EXPRESSION',
    });
  }
  const total = rows.reduce((sum, [, frequency]) => sum + Number(frequency), 0);
  if (total === 0) return null;
  const valueAt = (rank: number) => {
    let passed = 0;
    return rows.find(([, frequency]) => {
      passed += Number(frequency);
      return passed > rank;
    })![0];
  };
  const position = (total - 1) * fraction;
  const [below, above] = [Math.floor(position), Math.ceil(position)];
  const [low, high] = [valueAt(below), valueAt(above)];
  return low === high ? low : (above - position) * low + (position - below) * high;
}

function weigh(value: string, frequency: string, fraction: number, emit: AggregateEmitter): string {
  const row = structOf([
    { name: 'value', type: DOUBLE },
    { name: 'frequency', type: BIGINT },
  ]);
  const rows = emit.aggregate('list', [`{value: ${value}, frequency: ${asType(frequency, BIGINT)}}`], {
    filter: `${value} IS NOT NULL AND ${frequency} IS NOT NULL`,
  });
  const script = { parameters: [arrayOf(row), DOUBLE], returns: DOUBLE, run: weightedPercentile };
  return emit.script(script, `list_sort(${rows})`, double(fraction));
}

/** Spark computes an exact percentile in doubles, and cuts that of intervals to whole months or microseconds. */
function inDoubles(input: DataType) {
  const type = input.kind === 'yearMonth' ? YEAR_MONTH : input.kind === 'dayTime' ? DAY_TIME : DOUBLE;
  const through = (value: string, emit: AggregateEmitter, compute: (number: string) => string) =>
    type === DOUBLE
      ? compute(asDouble(emit.cast(value, input, DOUBLE)))
      : asType(`trunc(${compute(asDouble(value))})`, type);
  return { type, through };
}

const percentile = defineAggregate(
  [ADDABLE, PERCENTAGES, optional(INTEGRAL)],
  ([input, percentage], site) => {
    const { type, through } = inDoubles(input.type);
    return atPercentages(site, percentage, type, ([value, , frequency], fraction, emit) =>
      through(value!, emit, (number) =>
        frequency ? weigh(number, frequency, fraction, emit) : interpolate(number, fraction, false, emit),
      ),
    );
  },
  { scripted: true },
);

const median = defineAggregate([ADDABLE], ([input]) => {
  const { type, through } = inDoubles(input.type);
  return { type, lower: ([value], emit) => through(value!, emit, (number) => interpolate(number, 0.5, false, emit)) };
});

function orderedNumbers(site: AggregateSite, { expression: { type } }: SortKey): DataType {
  if (type.kind === 'string' || type.kind === 'void') site.refuse(`${site.name} of ${typeName(type)} values`);
  if (ADDABLE.accept(site.orderBy[0]!.expression)) return type;
  const message = `${site.name} orders numbers or intervals, not ${typeName(type)}.`;
  return site.reject('DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE', message);
}

function withinGroup(pick: typeof interpolate): AggregateFunction {
  return defineAggregate(
    [PERCENTAGES],
    ([percentage], site) => {
      const key = withinGroupKey(site);
      const { type, through } = inDoubles(orderedNumbers(site, key));
      return atPercentages(site, percentage, type, (_, fraction, emit) =>
        through(emit.sortValues[0]!, emit, (number) => pick(number, fraction, key.descending, emit)),
      );
    },
    { clauses: ['withinGroup'] },
  );
}

const DEFAULT_ACCURACY = 10_000;

/**
 * The value of exactly the rank that Spark aims for. That is Spark's own answer while its summary holds every row
 * (fewer than `accuracy / 2`), and within its stated error beyond, where its answer depends on the order of the rows.
 */
const approximate = defineAggregate(
  [oneOf(ADDABLE, DATE, TIMESTAMP, TIMESTAMP_NTZ), PERCENTAGES, optional(INTEGRAL)],
  ([{ type }, percentage, given], site) => {
    const accuracy = given ? requireConstant(site, given, 'accuracy') : DEFAULT_ACCURACY;
    if (accuracy === null)
      site.reject('DATATYPE_MISMATCH.UNEXPECTED_NULL', `The accuracy of ${site.name} must not be NULL.`);
    if (Number(accuracy) < 1 || Number(accuracy) >= 2 ** 31) {
      site.reject('DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE', `The accuracy of ${site.name} must be an int above 0.`);
    }
    const error = 1 / Number(accuracy);
    // Spark's summary holds doubles, which lose the last digits of these types.
    const rounds = type.kind === 'bigint' || (type.kind === 'decimal' && type.precision > 15);
    return atPercentages(site, percentage, type, ([value], fraction, emit) => {
      const found = atRank(value!, fraction <= error ? 0 : fraction >= 1 - error ? 1 : fraction, false, emit);
      return rounds ? emit.cast(emit.cast(found, type, DOUBLE), DOUBLE, type) : found;
    });
  },
);

export const percentiles: Family = {
  median,
  percentile,
  percentile_cont: withinGroup(interpolate),
  percentile_disc: withinGroup(atRank),
  percentile_approx: approximate,
  approx_percentile: approximate,
};
