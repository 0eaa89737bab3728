import { daysOfMicros } from '../datetime/calendar.ts';
import { WEEKDAYS } from '../datetime/pattern-syntax.ts';
import { localFromInstant } from '../datetime/zone.ts';
import type { Datum } from '../datum.ts';
import { addDays, addMonths, EPOCH } from '../duckdb/date.ts';
import { lowerLiteral } from '../duckdb/literal.ts';
import { quote } from '../duckdb/syntax.ts';
import { onWallClock, toInstant, toLocal } from '../duckdb/zone.ts';
import type { Expression } from '../expression.ts';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimal,
  INT,
  isFloating,
  isNumeric,
  isTimestamp,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
} from '../types.ts';
import { ANY_TIMESTAMP } from './datetime-fields.ts';
import type { Family, ScalarFunction, SessionClock } from './definition.ts';
import { asBigint, asDouble, asInt, asType, knownText, unlessNull, when } from './guards.ts';
import { define, exactly, INTEGRAL, optional, scalar, typesWhere } from './signature.ts';

const DAYS = typesWhere(
  'an int, a smallint or a tinyint',
  ({ kind }) => ['int', 'smallint', 'tinyint'].includes(kind),
  INT,
  ['string'],
);
const UNCAST_TIMESTAMP = typesWhere('a timestamp', isTimestamp, TIMESTAMP);

const current = (type: DataType, read: (session: SessionClock) => Datum): ScalarFunction =>
  define([], (_, site) => ({ type, settled: read(site), lower: () => lowerLiteral(read(site), type) }));

const localNow = ({ now, timeZone }: SessionClock) => localFromInstant(now, timeZone);
const currentDate = current(DATE, (session) => daysOfMicros(localNow(session)));
const currentTimestamp = current(TIMESTAMP, ({ now }) => now);

/** Picks a lowering by an argument that is a word in any case. `words` lists each choice's spellings. */
function byWord(
  arg: Expression,
  sql: string,
  words: readonly string[],
  lower: (choice: string) => string,
  otherwise: string,
): string {
  const choices = words.map((spellings) => spellings.split(' '));
  const known = knownText(arg)?.toLowerCase();
  const chosen = choices.find((spellings) => spellings.includes(known ?? ''));
  if (chosen) return lower(chosen[0]!);
  const cases = choices.flatMap((spellings) => [
    `lower(${sql}) IN (${spellings.map(quote).join(', ')})`,
    lower(spellings[0]!),
  ]);
  return when(...cases, otherwise);
}

const DATE_UNITS = ['year yyyy yy', 'quarter', 'month mon mm', 'week'];
const TIME_UNITS = ['day dd', 'hour', 'minute', 'second', 'millisecond', 'microsecond'];

const trunc = define([DATE, STRING], ([, unit]) => ({
  type: DATE,
  lower: ([date, word]) =>
    byWord(unit, word!, DATE_UNITS, (choice) => asType(`date_trunc('${choice}', ${date})`, DATE), 'NULL'),
}));

const floorTo = (micros: string, unit: number): string => `(${micros} - (${micros} % ${unit} + ${unit}) % ${unit})`;

const dateTrunc = define([STRING, TIMESTAMP], ([unit]) => ({
  type: TIMESTAMP,
  lower([word, timestamp], emit) {
    const truncate = (choice: string) => {
      const cut = (local: string) => `date_trunc('${choice}', ${local})`;
      if (choice.endsWith('second')) return cut(timestamp!);
      return ['day', 'hour', 'minute'].includes(choice)
        ? onWallClock(timestamp!, emit, cut)
        : toInstant(cut(toLocal(timestamp!, emit)), emit);
    };
    return byWord(unit, word!, [...DATE_UNITS, ...TIME_UNITS], truncate, 'NULL');
  },
}));

const WEEKDAY_WORDS = WEEKDAYS.map((day) => `${day} ${day.slice(0, 3)} ${day.slice(0, 2)}`.toLowerCase());

const nextDay = define([DATE, STRING], ([, weekday]) => ({
  type: DATE,
  lower([date, word], emit) {
    const unknown = unlessNull([date, word], emit.fail('ILLEGAL_DAY_OF_WEEK', "'{}' is not a day of the week.", word!));
    const number = (choice: string) => `${WEEKDAY_WORDS.findIndex((words) => words.startsWith(choice))}`;
    return `(${date} + ${asInt(`(${byWord(weekday, word!, WEEKDAY_WORDS, number, unknown)} - dayofweek(${date}) + 6) % 7 + 1`)})`;
  },
}));

/** The same day of two months, or the last of both, are whole months apart. Otherwise a month counts 31 days. */
const monthsBetween = scalar([TIMESTAMP, TIMESTAMP, optional(BOOLEAN)], DOUBLE, ([end, start, rounds = 'true'], emit) =>
  emit.share(toLocal(end!, emit), (to) =>
    emit.share(toLocal(start!, emit), (from) => {
      const months = asDouble(`(year(${to}) - year(${from})) * 12 + month(${to}) - month(${from})`);
      const isLast = (local: string) => `${asType(local, DATE)} = last_day(${local})`;
      const seconds = (instant: string, local: string) =>
        `(day(${local}) * 86400 + (epoch_us(${instant}) - epoch_us(${toInstant(`date_trunc('day', ${local})`, emit)})) // 1000000)`;
      const exact = `(${months} + (${seconds(end!, to)} - ${seconds(start!, from)}) / ${31 * 86_400}e0)`;
      const isWhole = `day(${to}) = day(${from}) OR ${isLast(to)} AND ${isLast(from)}`;
      return unlessNull([rounds], when(isWhole, months, rounds, `floor(${exact} * 1e8 + 0.5e0) / 1e8`, exact));
    }),
  ),
);

const timestampSeconds = define([typesWhere('a number', isNumeric, DOUBLE)], ([{ type }]) => ({
  type: TIMESTAMP,
  lower([seconds], emit) {
    if (isFloating(type))
      return when(`isfinite(${seconds})`, `make_timestamp(${asBigint(`trunc(${asDouble(seconds!)} * 1e6)`)})`);
    if (type.kind !== 'decimal') return `make_timestamp(${asBigint(seconds!)} * 1000000)`;
    const exact = asType(seconds!, decimal(30, 6));
    const tooFine = emit.fail('ARITHMETIC_OVERFLOW', '{} seconds is finer than a microsecond.', seconds!);
    return when(`round(${seconds}, 6) <> ${seconds}`, tooFine, `make_timestamp(${asBigint(`${exact} * 1000000`)})`);
  },
}));

const sinceEpoch = (unit: number): ScalarFunction =>
  scalar([UNCAST_TIMESTAMP], BIGINT, ([timestamp]) => `(${floorTo(`epoch_us(${timestamp})`, unit)} // ${unit})`);

const fromEpoch = (unit: number): ScalarFunction =>
  scalar([INTEGRAL], TIMESTAMP, ([count]) => `make_timestamp(${asBigint(count!)} * ${unit})`);

const MONTHS_IN: Readonly<Record<string, number>> = { year: 12, quarter: 3, month: 1 };
const MICROS_IN: Readonly<Record<string, number>> = {
  ...{ week: 604_800e6, day: 86_400e6, dayofyear: 86_400e6 },
  ...{ hour: 3_600e6, minute: 60e6, second: 1e6, millisecond: 1e3, microsecond: 1 },
};

/** The parser has checked the unit, and hands it on as a string. */
const unitOf = (arg: Expression): string => knownText(arg)?.toLowerCase() ?? '';

/** Months and days are added on the wall clock, and smaller units to the instant. */
const timestampAdd = define([STRING, BIGINT, ANY_TIMESTAMP], ([word, , { type }]) => ({
  type,
  lower([, count, timestamp], emit) {
    const unit = unitOf(word);
    const amount =
      unit in MONTHS_IN
        ? `to_months(${asInt(`${count} * ${MONTHS_IN[unit]}`)})`
        : `to_microseconds(${count} * ${MICROS_IN[unit]})`;
    const add = (value: string) => `(${value} + ${amount})`;
    const isCalendar = unit in MONTHS_IN || MICROS_IN[unit]! >= MICROS_IN.day!;
    return type.kind === 'timestamp' && isCalendar ? onWallClock(timestamp!, emit, add) : add(timestamp!);
  },
}));

/** Whole units on the wall clock. A month is not complete until its day and time have come round. */
const timestampDiff = define([STRING, TIMESTAMP, TIMESTAMP], ([word]) => ({
  type: BIGINT,
  lower: ([, start, end], emit) =>
    emit.share(toLocal(start!, emit), (from) =>
      emit.share(toLocal(end!, emit), (to) => {
        const unit = unitOf(word);
        if (!(unit in MONTHS_IN)) return `((epoch_us(${to}) - epoch_us(${from})) // ${MICROS_IN[unit]})`;
        const first = asType(from, DATE);
        const gap = `(epoch_us(${to}) - epoch_us(${from})) // ${MICROS_IN.day}`;
        const reached = `(${first} + ${asInt(gap)})`;
        const packed = (date: string) => `((year(${date}) * 12 + month(${date})) * 32 + day(${date}))`;
        return `((${packed(reached)} - ${packed(first)}) // ${32 * MONTHS_IN[unit]!})`;
      }),
    ),
}));

const dateAdd = scalar([DATE, DAYS], DATE, ([date, days]) => addDays(date!, days!));
const dateDiff = scalar([DATE, DATE], INT, ([end, start]) => asInt(`${end} - ${start}`));

export const datetime: Family = {
  current_date: currentDate,
  curdate: currentDate,
  current_timestamp: currentTimestamp,
  now: currentTimestamp,
  localtimestamp: current(TIMESTAMP_NTZ, localNow),
  current_timezone: current(STRING, ({ timeZone }) => timeZone),
  date_add: dateAdd,
  dateadd: dateAdd,
  date_sub: scalar([DATE, DAYS], DATE, ([date, days]) => addDays(date!, `(- ${asBigint(days!)})`)),
  datediff: dateDiff,
  date_diff: dateDiff,
  add_months: scalar([DATE, INT], DATE, ([date, months], emit) => addMonths(date!, months!, emit)),
  months_between: monthsBetween,
  timestampadd: timestampAdd,
  timestampdiff: timestampDiff,
  last_day: scalar([DATE], DATE, 'last_day'),
  next_day: nextDay,
  trunc,
  date_trunc: dateTrunc,
  unix_date: scalar([exactly(DATE)], INT, ([date]) => asInt(`${date} - ${EPOCH}`)),
  date_from_unix_date: scalar([INT], DATE, ([days]) => `(${EPOCH} + ${days})`),
  unix_seconds: sinceEpoch(1e6),
  unix_millis: sinceEpoch(1e3),
  unix_micros: scalar([UNCAST_TIMESTAMP], BIGINT, 'epoch_us'),
  timestamp_seconds: timestampSeconds,
  timestamp_millis: fromEpoch(1e3),
  timestamp_micros: fromEpoch(1),
};
