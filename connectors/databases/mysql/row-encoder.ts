import type { Datum } from '../../../core/kit.ts';
import {
  type DataType,
  DOUBLE,
  datumText,
  FLOAT,
  formatDecimal,
  formatTimestamp,
  isIntegral,
} from '../../../core/kit.ts';
import { Clock, isInCalendar } from '../../clock.ts';
import type { TableColumn } from '../base/dialect.ts';
import { exactDatum, exactTime, unscaledAt } from '../base/exact.ts';
import { type FieldEncoder, lineEncoder } from '../base/line-encoder.ts';
import type { Form } from '../base/shortcut.ts';
import type { Endpoint } from './endpoint.ts';

const BYTE_TYPES = /^(?:bit|(?:var)?binary|\w*blob|geom\w+|(?:multi)?(?:point|linestring|polygon))\b/;

/** Such a column's fields are hexadecimal, since the rest of a line is UTF-8. */
export const holdsBytes = ({ type }: TableColumn): boolean => BYTE_TYPES.test(type);

/**
 * Turns a block into lines of tab-separated fields. The server warns of a value that is too long or too large, but
 * rounds fractions and pads or trims text without a word, so those are refused here.
 */
export function rowEncoder(columns: readonly TableColumn[], types: readonly DataType[], endpoint: Endpoint) {
  const { isUtc } = new Clock(endpoint.timeZone);
  return lineEncoder(columns, types, endpoint, (column, type) => ({
    form: formOf(column.type, type, isUtc),
    encode: fieldEncoder(column, type, endpoint.timeZone),
  }));
}

function formOf(columnType: string, type: DataType, isUtc: boolean): Form {
  if (type.kind === 'string' && /^(?:varchar|\w*text)\b/.test(columnType)) return { kind: 'string', allowsNul: true };
  if (isIntegral(type) || type.kind === 'decimal') {
    const digits = type.kind === 'decimal' ? type.scale : 0;
    const exact = /^(?:(?:tiny|small|medium|big)?int\b|decimal\(\d+,(\d+))/.exec(columnType);
    return { kind: exact && digits <= Math.min(Number(exact[1] ?? 0), 15) ? 'number' : 'none', digits };
  }
  if ((type.kind === 'double' || type.kind === 'date') && columnType === type.kind) return { kind: type.kind };
  const time = /^(datetime|timestamp)(?:\((\d)\))?/.exec(columnType);
  if (!time || (type.kind !== 'timestamp' && type.kind !== 'timestamp_ntz')) return { kind: 'none' };
  const sameClock = isUtc || (time[1] === 'timestamp') === (type.kind === 'timestamp');
  return { kind: sameClock ? 'time' : 'none', digits: Number(time[2] ?? 0) };
}

function fieldEncoder(column: TableColumn, type: DataType, timeZone: string): FieldEncoder {
  const [, base = '', first, second] = /^(\w+)(?:\((\d+)(?:,(\d+))?\))?/.exec(column.type)!;
  const [size, scale] = [first, second].map((digits) => (digits === undefined ? undefined : Number(digits)));
  const text = (datum: Datum) => datumText(datum, type, timeZone);
  const number = type.kind === 'boolean' ? (datum: Datum) => (datum ? '1' : '0') : isIntegral(type) ? String : text;

  if (base === 'bit' && type.kind !== 'binary') {
    return (datum) => {
      const whole = type.kind === 'boolean' ? Number(datum) : unscaledAt(number(datum), 0);
      return whole === undefined || whole < 0 ? undefined : whole.toString(16).padStart(2, '0');
    };
  }
  if (holdsBytes(column)) {
    return (datum) => {
      const bytes = type.kind === 'binary' ? Buffer.from(datum as Uint8Array) : Buffer.from(text(datum));
      return base === 'binary' && bytes.length !== size ? undefined : bytes.toString('hex');
    };
  }
  if (/^(?:tiny|small|medium|big)?int$|^decimal$/.test(base)) {
    const digits = scale ?? 0;
    if (isIntegral(type) || type.kind === 'boolean' || (type.kind === 'decimal' && type.scale <= digits)) return number;
    return (datum) => {
      const unscaled = unscaledAt(text(datum), digits);
      return unscaled === undefined ? undefined : formatDecimal(unscaled, digits);
    };
  }
  switch (base) {
    case 'float':
    case 'double':
      return (datum) => {
        const fits = type.kind === base || type.kind === 'float';
        const value = fits ? datum : exactDatum(number(datum), base === 'float' ? FLOAT : DOUBLE, timeZone);
        if (!Number.isFinite(value)) return undefined;
        return scale === undefined || unscaledAt(number(datum), scale) !== undefined ? String(value) : undefined;
      };
    case 'date':
    case 'datetime':
    case 'timestamp':
      return dateEncoder(base, size ?? 0, type, timeZone);
    case 'year':
      return (datum) => /^(\d{4})(?:-01-01)?$/.exec(text(datum))?.[1];
    case 'time':
      return (datum) => {
        const [, clock, fraction = ''] =
          /^(?:1970-01-01 )?(-?\d+:\d\d(?::\d\d)?)(?:\.(\d*?)0*)?$/.exec(text(datum)) ?? [];
        return clock && fraction.length <= (size ?? 0) ? clock + (fraction && `.${fraction}`) : undefined;
      };
    default:
      return textEncoder(base, column, type, text);
  }
}

const JSON_TOKEN = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

/** MySQL's JSON keeps a number as an integer of 64 bits or else as a double, and rounds without a word. */
function hasInexactNumber(json: string): boolean {
  if (!/[\d.]{16}|\d[eE]/.test(json)) return false;
  const isInteger = (number: string) =>
    /^-?\d+$/.test(number) && BigInt(number) >= -(2n ** 63n) && BigInt(number) < 2n ** 64n;
  return (json.match(JSON_TOKEN) ?? []).some(
    (token) => token[0] !== '"' && !isInteger(token) && exactDatum(token, DOUBLE, 'UTC') === undefined,
  );
}

function textEncoder(base: string, column: TableColumn, type: DataType, text: (datum: Datum) => string): FieldEncoder {
  const listed = [...column.type.matchAll(/'((?:[^']|'')*)'/g)];
  const members = new Set(listed.map(([, member]) => member!.replaceAll("''", "'").replaceAll('\\\\', '\\')));
  return (datum) => {
    const value = type.kind === 'string' ? (datum as string) : text(datum);
    if (type.kind === 'binary' && !Buffer.from(value).equals(datum as Uint8Array)) return undefined;
    if (base === 'char' && value.endsWith(' ')) return undefined;
    if (base === 'json' && hasInexactNumber(value)) return undefined;
    // The server would take a number for a position, and another case for the member's own.
    if (base === 'enum' && !members.has(value)) return undefined;
    if (base === 'set' && value && !value.split(',').every((member) => members.has(member))) return undefined;
    return value;
  };
}

function dateEncoder(base: string, digits: number, type: DataType, timeZone: string): FieldEncoder {
  const microsOf = exactTime(
    type,
    { isInstant: base === 'timestamp', digits: base === 'date' ? undefined : digits },
    timeZone,
  );
  return (datum) => {
    const micros = microsOf(datum);
    if (micros === undefined || !isInCalendar(micros)) return undefined;
    return formatTimestamp(micros).slice(0, base === 'date' ? 10 : undefined);
  };
}
