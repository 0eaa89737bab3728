import { isAnsiInterval } from '../datetime/interval.ts';
import type { Emitter } from '../lowering.ts';
import { moveTimestamp } from '../operators/datetime.ts';
import { arrayOf, DATE, DAY_TIME, type DataType, isIntegral, isTimestamp, sameType } from '../types.ts';
import type { Family } from './definition.ts';
import { asBigint, asInt, asType, unlessNull, when } from './guards.ts';
import { ANY, type BindingResult, define, optional, unify } from './signature.ts';

const MICROS_PER_DAY = 86_400_000_000;

/** The numbers from `start` to `stop`. Without a step they go by one, in whichever direction is needed. */
function series(start: string, stop: string, step: string | undefined, emit: Emitter): string {
  const numbers = (by: string) => `generate_series(${asBigint(start)}, ${asBigint(stop)}, ${asBigint(by)})`;
  if (step === undefined) return numbers(when(`${start} <= ${stop}`, '1', '-1'));
  return when(
    `${start} = ${stop} AND ${step} = 0`,
    `[${asBigint(start)}]`,
    `${start} < ${stop} AND ${step} <= 0 OR ${start} > ${stop} AND ${step} >= 0`,
    emit.fail('ILLEGAL_SEQUENCE_BOUNDARIES', 'The step of a sequence must lead from its start to its end.'),
    numbers(step),
  );
}

const BY_DAYS: BindingResult['lower'] = ([start, stop, step], emit) => {
  const offsets = series('0', `(${stop} - ${start})`, step && `(${step} // ${MICROS_PER_DAY})`, emit);
  return `list_transform(${offsets}, ${emit.lambda((days) => `${start} + ${asInt(days)}`)})`;
};

/** Each date is counted from the start, so the 31st comes back after a shorter month. */
const BY_MONTHS: BindingResult['lower'] = ([start, stop, step], emit) => {
  const direction = `sign(${stop} - ${start})`;
  // One month too far is harmless, and keeps the direction when both dates are in one month.
  const offsets = series('0', `(date_diff('month', ${start}, ${stop}) + ${direction})`, step, emit);
  const dates = `list_transform(${offsets}, ${emit.lambda((months) => asType(`${start} + to_months(${asInt(months)})`, DATE))})`;
  return unlessNull(
    [step],
    `list_filter(${dates}, ${emit.lambda((date) => `(${stop} - ${date}) * ${direction} >= 0`)})`,
  );
};

/** Each element is counted from the start. The months and whole days of the step move the wall clock. */
function timestamps(type: DataType, stepType: DataType = DAY_TIME): BindingResult['lower'] {
  return ([start, stop, given], emit) => {
    const step = given ?? when(`${start} <= ${stop}`, `${MICROS_PER_DAY}`, `-${MICROS_PER_DAY}`);
    const inMonths = stepType.kind === 'yearMonth';
    const shortest = inMonths ? `(${asBigint(step)} * ${28 * MICROS_PER_DAY})` : step;
    const nth = (count: string) => {
      const days = `to_days(${asInt(`${step} // ${MICROS_PER_DAY} * ${count}`)})`;
      const amount = inMonths
        ? `to_months(${asInt(`${step} * ${count}`)})`
        : `(${days} + to_microseconds(${step} % ${MICROS_PER_DAY} * ${count}))`;
      return emit.share(amount, (by) => moveTimestamp(start!, type, by, { kind: 'interval' }, emit));
    };
    const span = `(epoch_us(${stop}) - epoch_us(${start}))`;
    // A day may be shorter than 24 hours, so one step more is tried.
    const counts = `generate_series(0, len(${series('0', span, shortest, emit)}) * abs(sign(${span})))`;
    const isReached = (value: string) => when(`${step} > 0`, `${value} <= ${stop}`, `${value} >= ${stop}`);
    return unlessNull([step], `list_filter(list_transform(${counts}, ${emit.lambda(nth)}), ${emit.lambda(isReached)})`);
  };
}

export const sequence: Family = {
  sequence: define([ANY, ANY, optional(ANY)], (given, site) => {
    const [start, stop, step] = given;
    if (
      given.every(({ type }) => isIntegral(type) || type.kind === 'void') &&
      given.some(({ type }) => isIntegral(type))
    ) {
      const { args, type } = unify(site, given);
      return {
        args,
        type: arrayOf(type),
        lower: ([from, to, by], emit) => asType(series(from!, to!, by, emit), arrayOf(type)),
      };
    }
    if (start.type.kind === 'date' && stop.type.kind === 'date') {
      if (step?.type.kind === 'yearMonth') return { type: arrayOf(DATE), lower: BY_MONTHS };
      if (!step || (step.type.kind === 'dayTime' && step.type.end === 'day'))
        return { type: arrayOf(DATE), lower: BY_DAYS };
    }
    if (isTimestamp(start.type) && sameType(start.type, stop.type) && (!step || isAnsiInterval(step.type))) {
      return { type: arrayOf(start.type), lower: timestamps(start.type, step?.type) };
    }
    if (['date', 'timestamp', 'timestamp_ntz'].includes(start.type.kind)) {
      site.refuse('a sequence between bounds of two types, by a calendar interval, or of dates by parts of a day');
    }
    return site.reject(
      'DATATYPE_MISMATCH.SEQUENCE_WRONG_INPUT_TYPES',
      'sequence takes whole numbers, dates or timestamps.',
    );
  }),
};
