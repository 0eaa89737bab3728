import { literal } from '../expression.ts';
import type { Emitter } from '../lowering.ts';
import { DATE, DAY_TIME, type DataType, decimal, INT, STRING, TIMESTAMP, TIMESTAMP_NTZ, YEAR_MONTH } from '../types.ts';
import { zoneShift } from './datetime-zones.ts';
import type { Family, ScalarFunction } from './definition.ts';
import { asBigint, asType, unlessNull, when } from './guards.ts';
import { byArity, define, exactly, optional, type Parameter, scalar, typesWhere } from './signature.ts';

const OUT_OF_BOUNDS = 'DATETIME_FIELD_OUT_OF_BOUNDS.WITHOUT_SUGGESTION';
const CLOCK_FIELDS = [INT, INT, INT, INT, INT, decimal(16, 6)] as const;

const microsOf = (seconds: string): string => asBigint(`${asType(seconds, decimal(30, 6))} * 1000000`);

/** A condition that holds for a day that the calendar does not have. It fails for no input. */
function isNoDate(year: string, month: string, day: string): string {
  const isLeap = `${year} % 4 = 0 AND (${year} % 100 <> 0 OR ${year} % 400 = 0)`;
  const length = when(`${month} IN (4, 6, 9, 11)`, '30', `${month} <> 2`, '31', isLeap, '29', '28');
  return `${year} NOT BETWEEN -999999999 AND 999999999 OR ${month} NOT BETWEEN 1 AND 12 OR ${day} NOT BETWEEN 1 AND ${length}`;
}

const makeDate = scalar([INT, INT, INT], DATE, (fields, emit) => {
  const [year, month, day] = fields as [string, string, string];
  const invalid = emit.fail(OUT_OF_BOUNDS, 'There is no day {} in month {} of {}.', day, month, year);
  return unlessNull(fields, when(isNoDate(year, month, day), invalid, `make_date(${year}, ${month}, ${day})`));
});

/** The reading of a wall clock. Second 60 is the start of the next minute. */
function wallClock(fields: readonly string[], safe: boolean, emit: Emitter): string {
  const [year, month, day, hour, minute, second] = fields as [string, string, string, string, string, string];
  const message = '{}-{}-{} {}:{}:{} is not a date and time. Use try_make_timestamp to get NULL instead.';
  const fault = (errorClass: string) => (safe ? 'NULL' : emit.fail(errorClass, message, ...fields));
  const isNoTime = `${hour} NOT BETWEEN 0 AND 23 OR ${minute} NOT BETWEEN 0 AND 59 OR ${second} NOT BETWEEN 0 AND 60`;
  const time = `${asBigint(`${hour} * 60 + ${minute}`)} * 60000000 + ${microsOf(second)}`;
  const reading = when(
    `${second} > 60 AND ${second} < 61`,
    fault('INVALID_FRACTION_OF_SECOND'),
    `${isNoDate(year, month, day)} OR ${isNoTime}`,
    fault(OUT_OF_BOUNDS),
    `make_date(${year}, ${month}, ${day}) + to_microseconds(${time})`,
  );
  return unlessNull(fields, reading);
}

/** These forms take a TIME, and the only one that can be written here is NULL. */
const atTime = (type: DataType) =>
  define([exactly(DATE), typesWhere('a time', ({ kind }) => kind === 'void'), optional(STRING)], () =>
    literal(null, type),
  );

/** The timestamp constructors under their three names. With `safe`, a field out of bounds gives NULL. */
function timestampMakers(prefix: string, safe: boolean): Family {
  const zoned = define([...CLOCK_FIELDS, optional(STRING)], (args, site) => {
    const shift = zoneShift(site, args[6], 'toInstant');
    return { type: TIMESTAMP, lower: (values, emit) => shift(wallClock(values, safe, emit), values[6], emit) };
  });
  const midnight = scalar([exactly(DATE)], TIMESTAMP, ([date], emit) => emit.cast(date!, DATE, TIMESTAMP));
  const plain = scalar(CLOCK_FIELDS, TIMESTAMP_NTZ, (values, emit) => wallClock(values, safe, emit));
  return {
    [`${prefix}make_timestamp`]: byArity({
      1: midnight,
      2: atTime(TIMESTAMP),
      3: atTime(TIMESTAMP),
      6: zoned,
      7: zoned,
    }),
    [`${prefix}make_timestamp_ltz`]: byArity({ 2: atTime(TIMESTAMP), 3: atTime(TIMESTAMP), 6: zoned, 7: zoned }),
    [`${prefix}make_timestamp_ntz`]: byArity({ 2: atTime(TIMESTAMP_NTZ), 6: plain }),
  };
}

/** Adds up counts of units of the given sizes. Like Spark, it gives up, with NULL, once any step overflows. */
function total(counts: readonly (string | undefined)[], sizes: readonly number[], sum: 'INTEGER' | 'BIGINT'): string {
  const fitted = (sql: string) => `CAST(TRY_CAST(${sql} AS ${sum}) AS HUGEINT)`;
  const terms = sizes.map((size, index) => fitted(`CAST(${counts[index] ?? 0} AS HUGEINT) * ${size}`));
  return `CAST(${terms.reduce((left, right) => fitted(`${left} + ${right}`))} AS ${sum})`;
}

const MICROS = { day: 86_400e6, hour: 3_600e6, minute: 60e6 };
const COUNT = optional(INT);
const SECONDS = optional(decimal(18, 6));

const monthsOf = ([years, months]: readonly string[]): string => total([years, months], [12, 1], 'INTEGER');

function dayTimeOf([days, hours, minutes, seconds = '0']: readonly string[]): string {
  return total([days, hours, minutes, microsOf(seconds)], [MICROS.day, MICROS.hour, MICROS.minute, 1], 'BIGINT');
}

function calendarIntervalOf(values: readonly string[]): string {
  const [days, time] = [total(values.slice(2), [7, 1], 'INTEGER'), dayTimeOf(['0', ...values.slice(4)])];
  return `(to_months(${monthsOf(values)}) + to_days(${days}) + to_microseconds(${time}))`;
}

/** `build` gives NULL for an overflow, which fails the run if there is a class for it. */
function intervalMaker(
  parameters: readonly Parameter[],
  type: DataType,
  build: (values: readonly string[]) => string,
  errorClass?: string,
): ScalarFunction {
  return scalar(parameters, type, (values, emit) => {
    if (errorClass === undefined || (emit.nonAnsi && type === INTERVAL) || values.length === 0) return build(values);
    return `coalesce(${build(values)}, ${unlessNull(values, emit.fail(errorClass, 'The interval is too long.'))})`;
  });
}

const INTERVAL: DataType = { kind: 'interval' };
const INTERVAL_OVERFLOW = 'INTERVAL_ARITHMETIC_OVERFLOW.WITHOUT_SUGGESTION';
const AFTER_YEARS = [COUNT, COUNT, COUNT, COUNT, COUNT, SECONDS];

export const datetimeMake: Family = {
  make_date: makeDate,
  ...timestampMakers('', false),
  ...timestampMakers('try_', true),
  make_ym_interval: intervalMaker([COUNT, COUNT], YEAR_MONTH, monthsOf, INTERVAL_OVERFLOW),
  make_dt_interval: intervalMaker([COUNT, COUNT, COUNT, SECONDS], DAY_TIME, dayTimeOf, INTERVAL_OVERFLOW),
  make_interval: intervalMaker([COUNT, ...AFTER_YEARS], INTERVAL, calendarIntervalOf, 'ARITHMETIC_OVERFLOW'),
  try_make_interval: intervalMaker([INT, ...AFTER_YEARS], INTERVAL, calendarIntervalOf),
};
