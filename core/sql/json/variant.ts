// A variant is held as the JSON that Spark prints for it. A number with an exponent or a last digit of .0 is a double,
// and any other is exact.

import { RunError } from '../../errors.ts';
import { castDatum } from '../casts/datum.ts';
import { canCast } from '../casts/rules.ts';
import type { Datum } from '../datum.ts';
import { formatDecimal, parseExact } from '../decimal.ts';
import { jsonText } from '../duckdb/to-json.ts';
import { formatFloating } from '../floating-text.ts';
import type { Script } from '../lowering.ts';
import { BOOLEAN, type DataType, DOUBLE, decimal, MAX_PRECISION, STRING, typeName, VARIANT } from '../types.ts';
import { JsonFault, JsonNumber, JsonObject, JsonParser, type JsonValue } from './parser.ts';
import { MAX_DEPTH, readJson } from './text.ts';

const STRICT = { singleQuotes: false, controlCharacters: false, nonNumbers: [], maxDepth: MAX_DEPTH };

function printNumber(text: string): string {
  const [whole = '', fraction = ''] = text.replace('-', '').split('.');
  const isExact =
    !/e/i.test(text) && Math.max((whole + fraction).replace(/^0+/, '').length, fraction.length) <= MAX_PRECISION;
  if (!isExact) return formatFloating(Number(text), 'double').replace(/^-?Infinity$/, '"$&"');
  const digits = formatDecimal(BigInt(text.replace('.', '')), fraction.length);
  return fraction ? digits.replace(/\.?0+$/, '') : digits;
}

/** Keys are sorted. `number` prints a number. */
function print(json: JsonValue, number: (text: string) => string): string {
  if (typeof json === 'string') return jsonText(json);
  if (json instanceof JsonNumber) return number(json.text);
  if (Array.isArray(json)) return `[${json.map((item) => print(item, number))}]`;
  if (!(json instanceof JsonObject)) return String(json);
  return `{${[...json.keys()].sort().map((key) => `${jsonText(key)}:${print(json.get(key)!, number)}`)}}`;
}

/** For a part of a variant. */
export const variantText = (json: JsonValue): string => print(json, (text) => text);

export const openVariant = (variant: string): JsonValue => readJson(variant)!;

/** Nothing if the text is not JSON, or has a key twice. Like Spark, this ignores what follows the value. */
export function parseVariant(text: string): string | undefined {
  const parser = new JsonParser(text, STRICT);
  try {
    const json = parser.value();
    return parser.repeatsKeys ? undefined : print(json, printNumber);
  } catch (error) {
    if (error instanceof JsonFault) return undefined;
    throw error;
  }
}

/** Takes what `to_json` has printed. */
export const TO_VARIANT: Script = {
  parameters: [STRING],
  returns: VARIANT,
  run: (json: string) => parseVariant(json)!,
};

/** Spark's cast of a variant, in which the mode plays no part. With `safe`, the very part that does not fit is NULL. */
export function variantDatum(json: JsonValue, type: DataType, safe: boolean, timeZone: string): Datum {
  if (type.kind === 'variant') return variantText(json);
  if (json === null) return null;
  const datum = converted(json, type, (part, inner) => variantDatum(part, inner, safe, timeZone), timeZone);
  if (datum !== undefined || safe) return datum ?? null;
  throw new RunError(
    `The variant ${variantText(json).slice(0, 200)} is no ${typeName(type)}. Use try_variant_get to get NULL instead.`,
    {
      errorClass: 'INVALID_VARIANT_CAST',
    },
  );
}

function converted(
  json: JsonValue,
  type: DataType,
  inner: (part: JsonValue, type: DataType) => Datum,
  timeZone: string,
): Datum | undefined {
  const isObject = json instanceof JsonObject;
  if (type.kind === 'array') return Array.isArray(json) ? json.map((item) => inner(item, type.element)) : undefined;
  if (type.kind === 'map')
    return isObject ? [...json].map(([key, value]) => [key, inner(value, type.value)]) : undefined;
  if (type.kind === 'struct')
    return isObject
      ? type.fields.map(({ name, type: own }) => (json.has(name) ? inner(json.get(name)!, own) : null))
      : undefined;
  if (isObject || Array.isArray(json)) return type.kind === 'string' ? variantText(json) : undefined;
  const [datum, from] = scalarOf(json as string | boolean | JsonNumber);
  return canCast(from, type) ? castDatum(datum, from, type, timeZone) : undefined;
}

function scalarOf(json: string | boolean | JsonNumber): [Datum, DataType] {
  if (!(json instanceof JsonNumber)) return [json, typeof json === 'string' ? STRING : BOOLEAN];
  if (/E|\.0$/.test(json.text)) return [Number(json.text), DOUBLE];
  const { unscaled, scale } = parseExact(json.text)!;
  return [unscaled, decimal(MAX_PRECISION, scale)];
}

export const fromVariant = (type: DataType, safe: boolean, timeZone: string): Script => ({
  parameters: [VARIANT],
  returns: type,
  run: (variant: string) => variantDatum(openVariant(variant), type, safe, timeZone),
});
