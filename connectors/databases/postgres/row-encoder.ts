// The server refuses a value that is too large or malformed. But it rounds fractions, and cuts spaces, names and the
// fields of intervals, without a word. So those are refused here.

import {
  type DataType,
  type Datum,
  DOUBLE,
  datumText,
  FLOAT,
  formatDecimal,
  formatTimestamp,
  isFloating,
  isIntegral,
  isTimestamp,
  MICROS_PER_DAY,
  parseDatum,
  parseExact,
  powerOfTen,
} from '../../../core/kit.ts';
import { Clock } from '../../clock.ts';
import type { TableColumn } from '../base/dialect.ts';
import { exactDatum, exactTime, unscaledAt } from '../base/exact.ts';
import { type FieldEncoder, lineEncoder } from '../base/line-encoder.ts';
import type { Form } from '../base/shortcut.ts';
import type { Endpoint } from './endpoint.ts';
import { MOST_NAME_BYTES } from './sql-text.ts';
import { INSTANT, isInteger, isInterval, LOCAL_TIME, OPEN_SCALE, type StoredType, storedType } from './types.ts';

type Interval = readonly [months: number, days: number, micros: bigint];

/** Of a time, unless its column has fewer. */
const TIME_DIGITS = 6;
const SIZED_TEXTS = ['character varying', 'character'];
const MOST_BYTES = new Map([
  ['name', MOST_NAME_BYTES],
  ['"char"', 1],
]);

/** Turns a block into lines of COPY's text format. */
export function rowEncoder(
  columns: readonly TableColumn[],
  types: readonly DataType[],
  endpoint: Pick<Endpoint, 'location' | 'timeZone'>,
) {
  const { timeZone } = endpoint;
  return lineEncoder(columns, types, endpoint, (column, type) => {
    const stored = storedType(column.type);
    return {
      form: stored.isArray ? { kind: 'none' } : formOf(stored, type, new Clock(timeZone).isUtc),
      encode: stored.isArray ? arrayEncoder(stored, type, timeZone) : fieldEncoder(stored, type, timeZone),
      hintFor(datum) {
        if (datumText(datum, type, timeZone).includes('\0'))
          return 'Text cannot hold NUL. Remove it, or use a bytea column.';
        return type.kind === 'array' && !stored.isArray ? 'Turn it into text, with to_json.' : undefined;
      },
    };
  });
}

export function formOf({ name, size, scale }: StoredType, type: DataType, isUtc: boolean): Form {
  if (type.kind === 'string' && ['text', 'json', 'jsonb', 'uuid', ...SIZED_TEXTS].includes(name))
    return { kind: 'string', mostBytes: size };
  if (isIntegral(type) || type.kind === 'decimal') {
    const digits = type.kind === 'decimal' ? type.scale : 0;
    const room = isInteger(name) ? 0 : name === 'numeric' ? (scale ?? Infinity) : -1;
    return { kind: digits <= Math.min(room, 15) ? 'number' : 'none', digits };
  }
  if (type.kind === 'double' && name === 'double precision') return { kind: 'double' };
  if (type.kind === 'date' && name === 'date') return { kind: 'date' };
  if (!isTimestamp(type) || (name !== INSTANT && name !== LOCAL_TIME)) return { kind: 'none' };
  const isOnSameClock = isUtc || (name === INSTANT) === (type.kind === 'timestamp');
  return { kind: isOnSameClock ? 'time' : 'none', digits: size ?? TIME_DIGITS };
}

function arrayEncoder(stored: StoredType, type: DataType, timeZone: string): FieldEncoder {
  if (type.kind !== 'array') {
    // A string is the array's own text, whose elements nobody checks, so their type must be one that changes none.
    const isSafe =
      stored.size === undefined && !/^(?:real|double|money|name|"char"|date|time|interval)/.test(stored.name);
    return (datum) =>
      isSafe && type.kind === 'string' && !(datum as string).includes('\0') ? (datum as string) : undefined;
  }
  const isNested = type.element.kind === 'array';
  const encode = (isNested ? arrayEncoder : fieldEncoder)(stored, type.element, timeZone);
  return (datum) => {
    const elements = (datum as Datum[]).map((element) => {
      if (element === null) return isNested ? undefined : 'NULL';
      const text = encode(element);
      // The server would take {{}} for {}.
      if (isNested) return text === '{}' ? undefined : text;
      return text === undefined ? undefined : `"${text.replace(/["\\]/g, '\\$&')}"`;
    });
    return elements.includes(undefined) ? undefined : `{${elements.join(',')}}`;
  };
}

function fieldEncoder(stored: StoredType, type: DataType, timeZone: string): FieldEncoder {
  const { name, size, scale } = stored;
  if (type.kind === 'array') return () => undefined;
  const text = (datum: Datum) => datumText(datum, type, timeZone);
  const number = type.kind === 'boolean' ? (datum: Datum) => (datum ? '1' : '0') : text;
  const scaled = (digits: number, spell: (unscaled: bigint) => string) => (datum: Datum) => {
    const unscaled = unscaledAt(number(datum), Math.max(digits, 0));
    return unscaled === undefined || unscaled % powerOfTen(Math.max(-digits, 0)) !== 0n ? undefined : spell(unscaled);
  };

  if (isInteger(name)) return isIntegral(type) ? String : scaled(0, String);
  if (isInterval(name)) return intervalEncoder(stored, type);
  switch (name) {
    case 'numeric':
      if (scale !== undefined) return scaled(scale, (unscaled) => formatDecimal(unscaled, Math.max(scale, 0)));
      // Such a column keeps the zeros that it is given, and these came from reading one like it.
      if (type.kind === 'decimal' && type.scale === OPEN_SCALE)
        return (datum) => formatDecimal(datum as bigint, OPEN_SCALE).replace(/\.?0+$/, '');
      return (datum) => (parseExact(number(datum).trim()) ? number(datum) : undefined);
    // Its size is the digits of the server's currency. The writer's own locale has two, and only the count is stored.
    case 'money':
      return scaled(size!, (units) => formatDecimal(units, 2));
    case 'real':
    case 'double precision':
      return floatingEncoder(name === 'real' ? FLOAT : DOUBLE, type, number);
    case 'bit':
      return number;
    case 'bytea':
      return (datum) =>
        `\\x${(type.kind === 'binary' ? Buffer.from(datum as Uint8Array) : Buffer.from(text(datum))).toString('hex')}`;
    case 'date':
    case INSTANT:
    case LOCAL_TIME:
      return dateEncoder(stored, type, timeZone);
    case 'time without time zone':
    case 'time with time zone':
      return (datum) => {
        const [, time, fraction = '', zone = ''] =
          /^(?:1970-01-01 )?(\d\d?:\d\d(?::[0-5]\d(?:\.(\d*?)0*)?)?)(Z|[+-][\d:]+)?$/.exec(text(datum)) ?? [];
        const fits = fraction.length <= (size ?? TIME_DIGITS) && (!zone || name === 'time with time zone');
        return time && fits ? time + zone : undefined;
      };
    default:
      return (datum) => {
        const value = text(datum);
        if (value.includes('\0') || Buffer.byteLength(value) > (MOST_BYTES.get(name) ?? Infinity)) return undefined;
        if (type.kind === 'binary' && !Buffer.from(value).equals(datum as Uint8Array)) return undefined;
        return SIZED_TEXTS.includes(name) && size !== undefined && [...value].length > size ? undefined : value;
      };
  }
}

function floatingEncoder(own: DataType, type: DataType, text: (datum: Datum) => string): FieldEncoder {
  return (datum) => {
    if (isFloating(type) && (own === DOUBLE || Object.is(Math.fround(datum as number), datum)))
      return Object.is(datum, -0) ? '-0' : String(datum);
    if (/^(?:NaN|-?Infinity)$/.test(text(datum))) return text(datum);
    return exactDatum(text(datum), own, 'UTC')?.toString();
  };
}

function dateEncoder({ name, size = TIME_DIGITS }: StoredType, type: DataType, timeZone: string): FieldEncoder {
  const microsOf = exactTime(
    type,
    { isInstant: name === INSTANT, digits: name === 'date' ? undefined : size },
    timeZone,
  );
  return (datum) => {
    if (datum === 'infinity' || datum === '-infinity') return datum;
    const micros = microsOf(datum);
    if (micros === undefined) return undefined;
    // The server has no year 0: the one before 1 is 1 BC.
    const [, digits, rest] = /^([+-]?\d+)(.*)/.exec(formatTimestamp(micros))!;
    const year = Number(digits);
    return `${String(year > 0 ? year : 1 - year).padStart(4, '0')}${rest}${year > 0 ? '' : ' BC'}`;
  };
}

/** The microseconds in the last field of a column such as `interval day to minute`. */
const FIELD_MICROS: Readonly<Record<string, bigint>> = { hour: 3_600_000_000n, minute: 60_000_000n };

function intervalEncoder({ name, size = TIME_DIGITS }: StoredType, type: DataType): FieldEncoder {
  const last = name === 'interval' ? 'second' : name.split(' ').at(-1)!;
  const step = last === 'second' ? powerOfTen(TIME_DIGITS - size) : FIELD_MICROS[last];
  const fits = ([months, days, micros]: Interval) =>
    step
      ? micros % step === 0n
      : micros === 0n && (last === 'day' || (days === 0 && (last === 'month' || months % 12 === 0)));
  // In any of the server's own spellings, a text is stored whole if its only fraction is a short one, of the seconds.
  const unrounded = new RegExp(`^[^.\\0]*(?:\\.\\d{0,${size}}0*(?:S| *sec[a-z]*)?)?$`);
  const intervalOf = (datum: Datum): Interval | undefined => {
    if (type.kind === 'yearMonth') return [datum as number, 0, 0n];
    if (type.kind === 'dayTime')
      return [0, Number((datum as bigint) / MICROS_PER_DAY), (datum as bigint) % MICROS_PER_DAY];
    if (type.kind === 'interval') return datum as unknown as Interval;
    if (type.kind !== 'string' || /\.\d{6}0*[1-9]/.test(datum as string)) return undefined;
    return parseDatum(datum as string, { kind: 'interval' }, 'UTC') as unknown as Interval | undefined;
  };
  return (datum) => {
    const interval = intervalOf(datum);
    if (interval)
      return fits(interval) ? `${interval[0]} months ${interval[1]} days ${interval[2]} microseconds` : undefined;
    return type.kind === 'string' && last === 'second' && unrounded.test(datum as string)
      ? (datum as string)
      : undefined;
  };
}
