import {
  type CalendarInterval,
  formatCalendarInterval,
  formatInterval,
  parseCalendarInterval,
  parseInterval,
} from './datetime/interval.ts';
import { formatDate, formatTimestamp, parseDate, parseTimestamp, trimBlanks } from './datetime/text.ts';
import type { Datum } from './datum.ts';
import { fitDecimal, formatDecimal, parseExact } from './decimal.ts';
import { formatFloating, parseFloating } from './floating-text.ts';
import { isVector } from './linear-types.ts';
import { type DataType, INTEGRAL_BITS, type IntegralKind } from './types.ts';

/** Spark's CAST AS STRING. A NULL is `null`, as it is inside an array. */
export function datumText(datum: Datum, type: DataType, timeZone: string): string {
  if (datum === null) return 'null';
  const text = (inner: Datum | undefined, innerType: DataType) => datumText(inner ?? null, innerType, timeZone);
  switch (type.kind) {
    case 'float':
    case 'double':
      return formatFloating(datum as number, type.kind);
    case 'decimal':
      return formatDecimal(datum as bigint, type.scale);
    case 'binary':
      return Buffer.from(datum as Uint8Array).toString();
    case 'date':
      return formatDate(datum as number);
    case 'timestamp':
      return formatTimestamp(datum as bigint, timeZone);
    case 'timestamp_ntz':
      return formatTimestamp(datum as bigint);
    case 'yearMonth':
    case 'dayTime':
      return formatInterval(datum as number | bigint, type);
    case 'interval':
      return formatCalendarInterval(datum as CalendarInterval);
    case 'array':
      return `[${(datum as Datum[]).map((element) => text(element, type.element)).join(', ')}]`;
    case 'map': {
      const entries = datum as Datum[][];
      return `{${entries.map(([key, value]) => `${text(key, type.key)} -> ${text(value, type.value)}`).join(', ')}}`;
    }
    case 'struct':
      if (isVector(type)) return vectorText(datum);
      return `{${type.fields.map((field, index) => text((datum as Datum[])[index], field.type)).join(', ')}}`;
    default:
      return String(datum);
  }
}

/** As MLlib prints it. */
function vectorText(datum: Datum): string {
  const [type, size, indices, values] = datum as [number, number, number[], number[]];
  const numbers = `[${values.map((value) => formatFloating(value, 'double'))}]`;
  return type === 1 ? numbers : `(${size},[${indices}],${numbers})`;
}

export const TRUE_WORDS = ['true', 't', 'yes', 'y', '1'];
export const FALSE_WORDS = ['false', 'f', 'no', 'n', '0'];

/** A whole number as a datum, unless it is too large. */
export function integralDatum(value: bigint, kind: IntegralKind): number | bigint | undefined {
  if (value !== BigInt.asIntN(INTEGRAL_BITS[kind], value)) return undefined;
  return kind === 'bigint' ? value : Number(value);
}

/** Spark's CAST from a string, or nothing where that fails. */
export function parseDatum(text: string, type: DataType, timeZone: string): Datum | undefined {
  const trimmed = trimBlanks(text);
  switch (type.kind) {
    case 'string':
      return text;
    case 'binary':
      return new TextEncoder().encode(text);
    case 'boolean': {
      const word = trimmed.toLowerCase();
      return TRUE_WORDS.includes(word) || (FALSE_WORDS.includes(word) ? false : undefined);
    }
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return /^[+-]?\d+$/.test(trimmed) ? integralDatum(BigInt(trimmed), type.kind) : undefined;
    case 'float': {
      const value = parseFloating(trimmed);
      return value === undefined ? undefined : Math.fround(value);
    }
    case 'double':
      return parseFloating(trimmed);
    case 'decimal': {
      const exact = parseExact(trimmed);
      return exact && fitDecimal(exact, type);
    }
    case 'date':
      return parseDate(trimmed);
    case 'timestamp':
      return parseTimestamp(trimmed, timeZone);
    case 'timestamp_ntz':
      return parseTimestamp(trimmed);
    case 'yearMonth':
    case 'dayTime':
      return parseInterval(trimmed, type);
    case 'interval':
      return parseCalendarInterval(trimmed);
    case 'void':
    case 'variant':
    case 'array':
    case 'map':
    case 'struct':
      return undefined;
  }
}
