import { parseDate, parseTimestamp } from '../datetime/text.ts';
import type { Datum } from '../datum.ts';
import { integralDatum, parseDatum } from '../datum-text.ts';
import type { DataType, StructType } from '../types.ts';
import { type JsonMember, JsonNumber, JsonObject, type JsonValue } from './parser.ts';
import { isWhole, NON_NUMBERS, numberOf, plainText } from './text.ts';

/** The state of reading one record. */
export interface Reading {
  readonly timeZone: string;
  /** The types that are read by a pattern afterwards. Their datum is a pair: the value, or else its text. */
  readonly patterned: ReadonlySet<DataType['kind']>;
  /** Set once any part of the record does not fit. */
  damaged: boolean;
}

/**
 * The value as Spark reads it, or nothing if it does not fit the type. A struct outlives a field that does not fit,
 * but an array or a map is lost with its element.
 */
export function jsonDatum(json: JsonValue, type: DataType, reading: Reading): Datum | undefined {
  if (json === null) return null;
  switch (type.kind) {
    case 'string':
      return plainText(json);
    case 'struct':
      return json instanceof JsonObject ? fieldsOf(json.members(), type, reading) : undefined;
    case 'array': {
      const items = Array.isArray(json) ? json.map((item) => jsonDatum(item, type.element, reading)) : undefined;
      return items?.every((item) => item !== undefined) ? items : undefined;
    }
    case 'map': {
      if (!(json instanceof JsonObject)) return undefined;
      const members = json.members();
      const values = members.map(([, value]) => jsonDatum(value, type.value, reading));
      return values.includes(undefined) ? undefined : members.map(([key], index) => [key, values[index]!]);
    }
  }
  if (Array.isArray(json) || json instanceof JsonObject) return undefined;
  if (reading.patterned.has(type.kind)) {
    return typeof json === 'string' ? [null, json] : [fromWord(json, type) ?? null, null];
  }
  return typeof json === 'string' ? fromString(json, type, reading.timeZone) : fromWord(json, type);
}

function fieldsOf(members: readonly JsonMember[], { fields }: StructType, reading: Reading): Datum {
  const row: Datum[] = fields.map(() => null);
  for (const [key, json] of members) {
    const index = fields.findLastIndex(({ name }) => name === key);
    if (index < 0) continue;
    const value = jsonDatum(json, fields[index]!.type, reading);
    if (value === undefined) reading.damaged = true;
    else row[index] = value;
  }
  return row;
}

function fromWord(json: boolean | JsonNumber, type: DataType): Datum | undefined {
  if (!(json instanceof JsonNumber)) return type.kind === 'boolean' ? json : undefined;
  const word = json.text;
  if (type.kind === 'decimal') return parseDatum(word, type, 'UTC');
  if (type.kind === 'double' || type.kind === 'float') {
    const value = numberOf(word);
    return type.kind === 'float' ? Math.fround(value) : value;
  }
  if (!isWhole(word)) return undefined;
  const whole = BigInt(word);
  switch (type.kind) {
    case 'tinyint':
      // Spark's JSON library also takes an unsigned byte.
      return integralDatum(whole >= 128n && whole < 256n ? whole - 256n : whole, type.kind);
    case 'smallint':
    case 'int':
    case 'bigint':
      return integralDatum(whole, type.kind);
    case 'timestamp':
      return integralDatum(whole, 'bigint') === undefined ? undefined : BigInt.asIntN(64, whole * 1_000_000n);
    default:
      return undefined;
  }
}

const BASE64 = /^\s*(?:[A-Za-z\d+/]{4}\s*)*(?:[A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?\s*$/;
const ENDS_IN_ZONE = /:[\d.]+\s*[^\d\s:.]/;

function fromString(text: string, type: DataType, timeZone: string): Datum | undefined {
  switch (type.kind) {
    case 'float':
    case 'double':
      return NON_NUMBERS.includes(text) ? numberOf(text) : undefined;
    case 'binary':
      return BASE64.test(text) ? Buffer.from(text, 'base64') : undefined;
    case 'date':
      // Early versions of Spark wrote a date as its number of days.
      return parseDate(text) ?? (isWhole(text) ? integralDatum(BigInt(text), 'int') : undefined);
    default:
      return writtenDatum(text, type, timeZone);
  }
}

/** A decimal or a timestamp, which JSON strings and CSV fields spell alike. */
export function writtenDatum(text: string, type: DataType, timeZone: string): Datum | undefined {
  if (type.kind === 'decimal')
    return /\s/.test(text) ? undefined : parseDatum(text.replaceAll(',', ''), type, timeZone);
  if (type.kind === 'timestamp') return parseTimestamp(text, timeZone);
  return type.kind === 'timestamp_ntz' && !ENDS_IN_ZONE.test(text) ? parseTimestamp(text) : undefined;
}
