// JSON text as Spark's SQL functions read and print it.
import { datumText } from '../datum-text.ts';
import { jsonText } from '../duckdb/to-json.ts';
import { DOUBLE } from '../types.ts';
import { type JsonDialect, JsonFault, JsonNumber, JsonObject, JsonParser, type JsonValue } from './parser.ts';

/** The depth at which Spark's JSON library gives up. */
export const MAX_DEPTH = 1000;

/** What the option `allowNonNumericNumbers` allows. */
export const NON_NUMBERS = ['NaN', 'Infinity', '+Infinity', '-Infinity', '+INF', '-INF'];

/** The dialect of the functions that take no options. */
const LENIENT: JsonDialect = { singleQuotes: true, controlCharacters: true, nonNumbers: [], maxDepth: MAX_DEPTH };

/** The first value of the text, or nothing if that is malformed. Like Spark, this ignores what follows it. */
export function readJson(text: string, dialect = LENIENT): JsonValue | undefined {
  try {
    return new JsonParser(text, dialect).value();
  } catch (error) {
    if (error instanceof JsonFault) return undefined;
    throw error;
  }
}

export const isWhole = (number: string): boolean => /^-?\d+$/.test(number);
export const numberOf = (number: string): number => Number(number.replace('INF', 'Infinity'));

function printNumber(number: string): string {
  if (isWhole(number)) return number;
  const printed = datumText(numberOf(number), DOUBLE, 'UTC');
  return Number.isFinite(numberOf(number)) ? printed : `"${printed}"`;
}

/** As Spark copies a value: a fraction goes through a double, and repeated keys stay. */
export function printJson(json: JsonValue): string {
  if (typeof json === 'string') return jsonText(json);
  if (json instanceof JsonNumber) return printNumber(json.text);
  if (Array.isArray(json)) return `[${json.map(printJson).join(',')}]`;
  if (!(json instanceof JsonObject)) return String(json);
  const members = json.members().map(([key, value]) => `${jsonText(key)}:${printJson(value)}`);
  return `{${members.join(',')}}`;
}

/** A string as it is, and anything else as JSON. */
export const plainText = (json: JsonValue): string => (typeof json === 'string' ? json : printJson(json));
