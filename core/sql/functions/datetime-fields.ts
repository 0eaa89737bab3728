import { implicitCast } from '../coercion.ts';
import { type AnsiIntervalType, type IntervalUnit, isAnsiInterval, UNIT_SIZE } from '../datetime/interval.ts';
import { typedNull } from '../duckdb/syntax.ts';
import { toLocal } from '../duckdb/zone.ts';
import type { Emitter } from '../lowering.ts';
import {
  DATE,
  type DataType,
  DOUBLE,
  decimal,
  INT,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  TINYINT,
  typeName,
} from '../types.ts';
import type { CallSite, Family, ScalarFunction } from './definition.ts';
import { asInt, asType } from './guards.ts';
import { ANY, type BindingResult, define, oneOf, requireConstant, scalar, wrongType } from './signature.ts';

export const ANY_TIMESTAMP = oneOf(TIMESTAMP, TIMESTAMP_NTZ);

/** What the session's calendar and clock show for a date or a timestamp. */
const wallClock = (sql: string, type: DataType, emit: Emitter): string =>
  type.kind === 'timestamp' ? toLocal(sql, emit) : sql;

const SECONDS = decimal(8, 6);
const asSeconds = (micros: string): string => asType(`CAST(${micros} AS DECIMAL(9,0)) * 0.000001`, SECONDS);

interface Field {
  /** What `extract` calls it. */
  readonly names: string;
  readonly of: 'date' | 'time';
  readonly lower: (value: string) => string;
}

const field = (names: string, of: Field['of'], native: string, shift = ''): Field => ({
  names,
  of,
  lower: (value) => asInt(`${native}(${value})${shift}`),
});

const FIELDS = {
  year: field('year y years yr yrs', 'date', 'year'),
  yearOfWeek: field('yearofweek', 'date', 'isoyear'),
  quarter: field('quarter qtr', 'date', 'quarter'),
  month: field('month mon mons months', 'date', 'month'),
  week: field('week w weeks', 'date', 'weekofyear'),
  day: field('day d days', 'date', 'day'),
  dayOfWeek: field('dayofweek dow', 'date', 'dayofweek', ' + 1'),
  isoDayOfWeek: field('dayofweek_iso dow_iso', 'date', 'isodow'),
  dayOfYear: field('doy', 'date', 'dayofyear'),
  hour: field('hour h hours hr hrs', 'time', 'hour'),
  minute: field('minute m min mins minutes', 'time', 'minute'),
  second: field('second s sec seconds secs', 'time', 'second'),
};

function getter({ of, lower }: Field): ScalarFunction {
  return define([of === 'date' ? DATE : ANY_TIMESTAMP], ([{ type }]) => ({
    type: INT,
    lower: ([value], emit) => lower(wallClock(value!, type, emit)),
  }));
}

const UNITS_IN_NEXT: Readonly<Partial<Record<IntervalUnit, number>>> = { month: 12, hour: 24, minute: 60 };

function intervalField(name: string, type: AnsiIntervalType): BindingResult | undefined {
  const units: readonly IntervalUnit[] =
    type.kind === 'yearMonth' ? ['year', 'month'] : ['day', 'hour', 'minute', 'second'];
  const unit = units
    .slice(units.indexOf(type.start), units.indexOf(type.end) + 1)
    .find((candidate) => candidate === name);
  if (!unit) return undefined;
  if (unit === 'second') return { type: SECONDS, lower: ([, value]) => asSeconds(`${value} % ${UNIT_SIZE.minute}`) };
  const cycle = UNITS_IN_NEXT[unit];
  const result = cycle ? TINYINT : INT;
  return {
    type: result,
    lower: ([, value]) => asType(`${value} // ${UNIT_SIZE[unit]}${cycle ? ` % ${cycle}` : ''}`, result),
  };
}

function unknownField(site: CallSite, name: string, type: DataType): never {
  return site.reject('INVALID_EXTRACT_FIELD', `A value of type ${typeName(type)} has no field ${name}.`);
}

const extract = define([STRING, ANY], ([fieldName, source], site: CallSite) => {
  if (site.args[0]!.type.kind !== 'string') {
    site.reject('NON_FOLDABLE_ARGUMENT', `The field of ${site.name} must be a constant string, such as 'year'.`);
  }
  const written = requireConstant(site, fieldName, 'field') as string | null;
  if (written === null) return { type: DOUBLE, lower: () => typedNull(DOUBLE) };
  if (source.type.kind === 'interval') site.refuse(`${site.name} from a calendar interval`);
  const [name, found] =
    Object.entries(FIELDS).find(([, { names }]) => names.split(' ').includes(written.toLowerCase())) ??
    unknownField(site, written, source.type);
  if (isAnsiInterval(source.type)) return intervalField(name, source.type) ?? unknownField(site, written, source.type);
  const input =
    (found.of === 'date' ? implicitCast(source, DATE) : ANY_TIMESTAMP.accept(source)) ??
    wrongType(site, 1, 'a date, a timestamp or an interval');
  const lower = name === 'second' ? (value: string) => asSeconds(`microsecond(${value})`) : found.lower;
  return {
    args: [fieldName, input],
    type: name === 'second' ? SECONDS : INT,
    lower: ([, value], emit) => lower(wallClock(value!, input.type, emit)),
  };
});

export const datetimeFields: Family = {
  year: getter(FIELDS.year),
  quarter: getter(FIELDS.quarter),
  month: getter(FIELDS.month),
  weekofyear: getter(FIELDS.week),
  day: getter(FIELDS.day),
  dayofmonth: getter(FIELDS.day),
  dayofweek: getter(FIELDS.dayOfWeek),
  weekday: scalar([DATE], INT, ([date]) => asInt(`isodow(${date}) - 1`)),
  dayofyear: getter(FIELDS.dayOfYear),
  hour: getter(FIELDS.hour),
  minute: getter(FIELDS.minute),
  second: getter(FIELDS.second),
  dayname: scalar([DATE], STRING, ([date]) => `strftime(${date}, '%a')`),
  monthname: scalar([DATE], STRING, ([date]) => `strftime(${date}, '%b')`),
  extract,
  date_part: extract,
  datepart: extract,
};
