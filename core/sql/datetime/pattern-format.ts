import { SpecError } from '../../errors.ts';
import type { Datum } from '../datum.ts';
import { quote } from '../duckdb/syntax.ts';
import { toLocal } from '../duckdb/zone.ts';
import type { Emitter } from '../lowering.ts';
import { rememberingLast } from '../remembering.ts';
import { type DataType, STRING, TIMESTAMP } from '../types.ts';
import { civilFromDays, daysFromCivil, MICROS_PER_DAY } from './calendar.ts';
import {
  isOffset,
  MONTHS,
  type OffsetStyle,
  offsetStyle,
  type PatternField,
  type PatternPart,
  readPattern,
  WEEKDAYS,
} from './pattern-syntax.ts';
import { offsetAt, zoneOf } from './zone.ts';
import { hasKnownName, zoneName } from './zone-names.ts';

const QUARTERS = ['1st', '2nd', '3rd', '4th'];

/** What a wall clock and a calendar show. */
interface Reading {
  readonly instant: bigint;
  readonly days: number;
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly microOfDay: number;
  /** Seconds ahead of UTC. */
  readonly offset: number;
  readonly timeZone: string;
}

/** Prints a date, timestamp or timestamp_ntz. A date stands for its midnight. */
export function formatWithPattern(datum: Datum, type: DataType, pattern: string, timeZone: string): string {
  return print(partsOf(pattern, type, timeZone), read(datum, type, timeZone));
}

export const isPrintable = ({ letter }: PatternField, timeZone: string): boolean =>
  letter !== 'v' && (letter !== 'z' || hasKnownName(timeZone));

function formatParts(pattern: string, type: DataType, timeZone: string): PatternPart[] {
  const parts = readPattern(pattern, 'format');
  for (const part of parts) {
    if (part.kind !== 'field') continue;
    if (!isPrintable(part, timeZone)) {
      throw new SpecError(`The local engine cannot print the name of ${timeZone}, as the pattern '${pattern}' asks.`, {
        hint: 'Use XXX for the offset, or VV for the id of the zone.',
      });
    }
    if (type.kind !== 'timestamp' && 'VzOXxZ'.includes(part.letter)) {
      throw new SpecError(`The pattern '${pattern}' prints a time zone, which a ${type.kind} does not have.`);
    }
  }
  return parts;
}

const partsOf = rememberingLast(formatParts);

function read(datum: Datum, type: DataType, timeZone: string): Reading {
  const micros = type.kind === 'date' ? BigInt(datum as number) * MICROS_PER_DAY : (datum as bigint);
  const offset = type.kind === 'timestamp' ? Number(offsetAt(micros, timeZone) / 1_000_000n) : 0;
  const local = micros + BigInt(offset) * 1_000_000n;
  const microOfDay = ((local % MICROS_PER_DAY) + MICROS_PER_DAY) % MICROS_PER_DAY;
  const days = Number((local - microOfDay) / MICROS_PER_DAY);
  const { year, month, day } = civilFromDays(days);
  return { year, month, day, instant: micros, days, microOfDay: Number(microOfDay), offset, timeZone };
}

function print(parts: readonly PatternPart[], reading: Reading): string {
  const hasEra = parts.some((part) => part.kind === 'field' && part.letter === 'G');
  return parts
    .map((part) => (part.kind === 'field' ? printField(part, reading, hasEra) : part.kind === 'text' ? part.text : ''))
    .join('');
}

const digits = (value: number, width: number): string => String(value).padStart(width, '0');

function printField(field: PatternField, reading: Reading, hasEra: boolean): string {
  const { letter, width } = field;
  const { days, year, month, day, microOfDay, offset } = reading;
  const hour = Math.floor(microOfDay / 3_600_000_000);
  const name = (full: string) => (width === 4 ? full : full.slice(0, 3));
  if (isOffset(field)) return printOffset(offset, offsetStyle(field));
  switch (letter) {
    case 'G':
      return width === 4 ? (year > 0 ? 'Anno Domini' : 'Before Christ') : year > 0 ? 'AD' : 'BC';
    case 'y':
      return printYear(hasEra && year < 1 ? 1 - year : year, width);
    case 'Q':
    case 'q': {
      const quarter = Math.ceil(month / 3);
      return width < 3 ? digits(quarter, width) : width === 3 ? `Q${quarter}` : `${QUARTERS[quarter - 1]} quarter`;
    }
    case 'M':
    case 'L':
      return width < 3 ? digits(month, width) : name(MONTHS[month - 1]!);
    case 'D':
      return digits(days - daysFromCivil({ year, month: 1, day: 1 }) + 1, width);
    case 'd':
      return digits(day, width);
    case 'E':
      return name(WEEKDAYS[((days % 7) + 11) % 7]!);
    case 'F':
      return String(((day - 1) % 7) + 1);
    case 'a':
      return hour < 12 ? 'AM' : 'PM';
    case 'H':
      return digits(hour, width);
    case 'h':
      return digits(hour % 12 || 12, width);
    case 'K':
      return digits(hour % 12, width);
    case 'k':
      return digits(hour || 24, width);
    case 'm':
      return digits(Math.floor(microOfDay / 60_000_000) % 60, width);
    case 's':
      return digits(Math.floor(microOfDay / 1_000_000) % 60, width);
    case 'S':
      return `${digits(microOfDay % 1_000_000, 6)}000`.slice(0, width);
    case 'z':
      return zoneName(reading.instant, reading.timeZone, width === 4 ? 'long' : 'short');
    case 'V':
      return reading.timeZone;
    default: {
      const full = printOffset(offset, { separator: ':', minutes: 'always', seconds: true, zulu: false });
      return offset === 0 ? 'GMT' : `GMT${width === 4 ? full : full.replace(/^(.)0/, '$1').replace(/:00$/, '')}`;
    }
  }
}

function printYear(year: number, width: number): string {
  if (width === 2) return digits(Math.abs(year) % 100, 2);
  const text = digits(Math.abs(year), width);
  return year < 0 ? `-${text}` : width >= 4 && text.length > width ? `+${text}` : text;
}

function printOffset(offset: number, style: OffsetStyle): string {
  if (offset === 0 && style.zulu) return 'Z';
  const size = Math.abs(offset);
  const [minutes, seconds] = [Math.floor(size / 60) % 60, size % 60];
  const shown = [Math.floor(size / 3600)];
  if (style.minutes === 'always' || minutes > 0) shown.push(minutes);
  if (style.seconds && seconds > 0) shown.push(seconds);
  return (offset < 0 ? '-' : '+') + shown.map((part) => digits(part, 2)).join(style.separator);
}

/** The fields that DuckDB's strftime prints alike, in the years 1 to 9999. */
const STRFTIME: Readonly<Record<string, string>> = {
  ...{ yyyy: '%Y', yy: '%y', M: '%-m', MM: '%m', MMM: '%b', MMMM: '%B', d: '%-d', dd: '%d', D: '%-j', DDD: '%j' },
  ...{ E: '%a', EE: '%a', EEE: '%a', EEEE: '%A', a: '%p', H: '%-H', HH: '%H', h: '%-I', hh: '%I' },
  ...{ m: '%-M', mm: '%M', s: '%-S', ss: '%S', SSS: '%g', SSSSSS: '%f', SSSSSSSSS: '%f000' },
};

/** SQL for the other fields that are in common use, from the wall clock. */
function lowerField({ letter, width }: PatternField, local: string): string | undefined {
  const number = (value: string) => `printf('%0${width}d', ${value})`;
  if (letter === 'S') return `rpad(strftime(${local}, '%f'), ${width}, '0')`;
  if (letter === 'y' && width < 4) return number(`year(${local})`);
  if (letter === 'Q' || letter === 'q') {
    return width < 3 ? number(`quarter(${local})`) : width === 3 ? `'Q' || quarter(${local})` : undefined;
  }
  if (letter === 'k') return number(`(hour(${local}) + 23) % 24 + 1`);
  return letter === 'K' ? number(`hour(${local}) % 12`) : undefined;
}

const specifierOf = ({ letter, width }: PatternField): string | undefined => STRFTIME[letter.repeat(width)];

/** A zone's id, or the name of one whose clocks never change, is the same text in every row. */
function withFixedZone(part: PatternPart, timeZone: string): PatternPart {
  if (part.kind !== 'field') return part;
  const isFixed = part.letter === 'V' || (part.letter === 'z' && typeof zoneOf(timeZone) === 'number');
  return isFixed ? { kind: 'text', text: printField(part, read(0n, TIMESTAMP, timeZone), false) } : part;
}

/** SQL that prints a date, timestamp or timestamp_ntz. JavaScript steps in for rare letters and far years. */
export function lowerFormat(sql: string, type: DataType, pattern: string, emit: Emitter): string {
  const { timeZone } = emit;
  const parts = formatParts(pattern, type, timeZone).map((part) => withFixedZone(part, timeZone));
  const run = (datum: Datum) => print(parts, read(datum, type, timeZone));
  const byScript = (value: string) => emit.script({ parameters: [type], returns: STRING, run }, value);
  const isNative = (part: PatternPart) =>
    part.kind !== 'field' || isOffset(part) || (specifierOf(part) ?? lowerField(part, sql)) !== undefined;
  if (pattern === '' || !parts.every(isNative)) return byScript(sql);
  return emit.share(sql, (value) => {
    const local = type.kind === 'timestamp' ? toLocal(value, emit) : value;
    const native =
      local === value ? strftime(parts, value, value) : emit.share(local, (shared) => strftime(parts, shared, value));
    const far = `${value} < DATE '0001-01-02' OR ${value} >= DATE '9999-12-31'`;
    return `(CASE WHEN ${far} THEN ${byScript(value)} ELSE ${native} END)`;
  });
}

function strftime(parts: readonly PatternPart[], local: string, instant: string): string {
  const pieces: string[] = [];
  let format = '';
  const flush = () => {
    if (format) pieces.push(`strftime(${local}, ${quote(format)})`);
    format = '';
  };
  for (const part of parts) {
    if (part.kind === 'text') format += part.text.replaceAll('%', '%%');
    if (part.kind !== 'field') continue;
    const specifier = isOffset(part) && local === instant ? printOffset(0, offsetStyle(part)) : specifierOf(part);
    if (specifier) format += specifier;
    else {
      flush();
      const offset = `((epoch_us(${local}) - epoch_us(${instant})) // 1000000)`;
      pieces.push(lowerField(part, local) ?? lowerOffset(offset, offsetStyle(part)));
    }
  }
  flush();
  return pieces.length > 0 ? `(${pieces.join(' || ')})` : `left(CAST(${local} AS VARCHAR), 0)`;
}

function lowerOffset(offset: string, style: OffsetStyle): string {
  const part = (value: string) => `printf('${style.separator}%02d', ${value})`;
  const unlessZero = (value: string) => `CASE WHEN ${value} = 0 THEN '' ELSE ${part(value)} END`;
  const minutes = `abs(${offset}) // 60 % 60`;
  const text = [
    `CASE WHEN ${offset} < 0 THEN '-' ELSE '+' END`,
    `printf('%02d', abs(${offset}) // 3600)`,
    style.minutes === 'always' ? part(minutes) : unlessZero(minutes),
    ...(style.seconds ? [unlessZero(`abs(${offset}) % 60`)] : []),
  ].join(' || ');
  return style.zulu ? `(CASE WHEN ${offset} = 0 THEN 'Z' ELSE ${text} END)` : `(${text})`;
}
