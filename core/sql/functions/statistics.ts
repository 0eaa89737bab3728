import type { AggregateEmitter } from '../lowering.ts';
import { arrayOf, BIGINT, DOUBLE } from '../types.ts';
import { aggregate as basic } from './aggregate.ts';
import type { AggregateFunction, Family } from './definition.ts';
import { asBigint, asDouble, unlessNull, when } from './guards.ts';
import { aggregate, defineAggregate, NUMERIC } from './signature.ts';

const NAN = "CAST('NaN' AS DOUBLE)";

/** Veltkamp's splitting. It overflows past `SPLITTABLE`. */
const leadingBits = (value: string) => `(${value} * ${2 ** 40 + 1}e0 - (${value} * ${2 ** 40 + 1}e0 - ${value}))`;
const SPLITTABLE = '1e290';

/** Large values that lie close together lose their digits to the mean. If all share their leading bits, the rest will do. */
function precisely(name: string, value: string, emit: AggregateEmitter): string {
  const [least, most] = ['min', 'max'].map((end) => emit.aggregate(end, [value]));
  return when(
    `abs(${least}) < ${SPLITTABLE} AND ${leadingBits(least!)} = ${leadingBits(most!)}`,
    emit.aggregate(name, [`${value} - ${leadingBits(value)}`], { filter: `abs(${value}) < ${SPLITTABLE}` }),
    emit.aggregate(name, [value], { filter: `isfinite(${value})` }),
  );
}

/** DuckDB fails on a NaN or an infinity, where Spark gives NaN. `least` is how many rows give an answer. */
function spread(name: string, least: number): AggregateFunction {
  return aggregate([DOUBLE], DOUBLE, ([value], emit) =>
    when(
      `${emit.aggregate('count', [value!])} >= ${least} AND ${emit.aggregate('count', [value!], { filter: `NOT isfinite(${value})` })} > 0`,
      NAN,
      precisely(name, value!, emit),
    ),
  );
}

/** The sums of the second, third and fourth powers of the distances from the mean, by Terriberry's updates. */
function centralMoments(values: readonly number[]) {
  let [count, mean, second, third, fourth] = [0, 0, 0, 0, 0];
  for (const value of values) {
    const delta = value - mean;
    const step = delta / ++count;
    const [deltaSquared, stepSquared] = [delta * delta, step * step];
    mean += step;
    second += delta * (delta - step);
    third = third - 3 * step * second + delta * (deltaSquared - stepSquared);
    fourth = fourth - 4 * step * third - 6 * stepSquared * second + delta * (delta * deltaSquared - step * stepSquared);
  }
  return { count, second, third, fourth };
}

/** DuckDB's own measures of shape add up raw powers, which lose every digit when the mean is large. */
function shape(measure: (moments: ReturnType<typeof centralMoments>) => number): AggregateFunction {
  const run = (values: readonly number[]) => {
    const moments = centralMoments(values);
    return moments.second === 0 ? null : measure(moments);
  };
  const script = { parameters: [arrayOf(DOUBLE)], returns: DOUBLE, run };
  const definition = aggregate([DOUBLE], DOUBLE, ([value], emit) =>
    emit.script(script, emit.aggregate('list', [value!], { filter: `${value} IS NOT NULL` })),
  );
  return { ...definition, scripted: true };
}

/** The sums that a regression is made of, over the rows that have both values. */
function pairSums([y, x]: readonly string[], emit: AggregateEmitter) {
  const of = (name: string, filter?: string) => emit.aggregate(name, [y!, x!], { filter });
  const squares = (name: string, value: string) =>
    when(`${of('regr_count', `NOT isfinite(${value})`)} > 0`, NAN, of(name, `isfinite(${value})`));
  return {
    count: of('regr_count'),
    meanX: of('regr_avgx'),
    meanY: of('regr_avgy'),
    xx: squares('regr_sxx', x!),
    yy: squares('regr_syy', y!),
    xy: of('regr_sxy'),
  };
}

const ofPairs = (formula: (sums: ReturnType<typeof pairSums>) => string): AggregateFunction =>
  aggregate([DOUBLE, DOUBLE], DOUBLE, (values, emit) => asDouble(formula(pairSums(values, emit))));

/** Spark rewrites these to aggregates of one column, so that DISTINCT does not mean distinct pairs. */
const withoutDistinct = (definition: AggregateFunction): AggregateFunction => ({
  ...definition,
  bind: (site) => (site.distinct ? site.refuse(`${site.name} with DISTINCT`) : definition.bind(site)),
});

function pairedAverage(position: 0 | 1): AggregateFunction {
  return defineAggregate([NUMERIC, NUMERIC], (args, site) => {
    const { type, lower } = (basic.avg as AggregateFunction).bind({ ...site, args: [args[position]] });
    return { type, lower: (values, emit) => lower([unlessNull(values, values[position]!)], emit) };
  });
}

const deviation = spread('stddev_samp', 2);
const variance = spread('var_samp', 2);

export const statistics: Family = {
  stddev: deviation,
  std: deviation,
  stddev_samp: deviation,
  stddev_pop: spread('stddev_pop', 1),
  variance,
  var_samp: variance,
  var_pop: spread('var_pop', 1),
  covar_pop: aggregate([DOUBLE, DOUBLE], DOUBLE, 'covar_pop'),
  covar_samp: aggregate([DOUBLE, DOUBLE], DOUBLE, 'covar_samp'),
  skewness: shape(({ count, second, third }) => (Math.sqrt(count) * third) / Math.sqrt(second * second * second)),
  kurtosis: shape(({ count, second, fourth }) => (count * fourth) / (second * second) - 3),
  corr: ofPairs(({ count, xx, yy, xy }) => when(`${count} > 1`, `${xy} / nullif(sqrt(${xx} * ${yy}), 0)`)),
  regr_count: aggregate([DOUBLE, DOUBLE], BIGINT, (values, emit) => asBigint(emit.aggregate('regr_count', values))),
  regr_avgy: pairedAverage(0),
  regr_avgx: pairedAverage(1),
  regr_sxx: withoutDistinct(ofPairs(({ xx }) => xx)),
  regr_syy: withoutDistinct(ofPairs(({ yy }) => yy)),
  regr_sxy: ofPairs(({ xy }) => xy),
  regr_slope: ofPairs(({ xx, xy }) => `${xy} / nullif(${xx}, 0)`),
  regr_intercept: ofPairs(({ meanX, meanY, xx, xy }) => `${meanY} - ${xy} / nullif(${xx}, 0) * ${meanX}`),
  regr_r2: ofPairs(({ xx, yy, xy }) => when(`${xx} = 0`, 'NULL', `${yy} = 0`, '1', `${xy} * ${xy} / (${xx} * ${yy})`)),
};
