// DuckDB reads the JSON texts on which it must agree with Spark: valid ones in which each wanted key holds its own type, once.

import { wholeDigits } from '../decimal.ts';
import type { Emitter } from '../lowering.ts';
import { arrayOf, containsType, type DataType, type DecimalType, mapOf, STRING, structOf } from '../types.ts';
import { DOUBLE_DIGITS } from './decimal-digits.ts';
import { anyValue, JSON_STRING, keyOtherThan, literally, PLAIN_SCALAR, repeatedKey } from './json-shapes.ts';
import { lowerLeaves } from './leaves.ts';
import { duckType, fieldNames, quote } from './syntax.ts';
import type { Way } from './ways.ts';

/** For the types that are read by a pattern, the SQL that reads a text. */
export type Patterns = ReadonlyMap<DataType['kind'], (text: string, emit: Emitter) => string>;

const FIXED_POINT = '(?:-?[1-9]\\d{0,17}|0)(?:\\.\\d+)?|-0\\.\\d+';

/** A day that every year has, since a text that is no date spoils more than its own field. */
const DAY = '\\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)';
const TIME = '[ T](?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d{1,9})?';

/** For each type, the values that the two read alike. A `\b` keeps a long number from passing for two items. */
const SURE: Partial<Record<DataType['kind'], string>> = {
  string: `${JSON_STRING}|(?:${PLAIN_SCALAR})\\b`,
  boolean: 'true|false',
  tinyint: '-?\\d{1,2}\\b',
  smallint: '-?\\d{1,4}\\b',
  int: '-?1?\\d{1,9}\\b',
  bigint: '-?[1-8]?\\d{1,18}\\b',
  float: `(?:${FIXED_POINT})\\b`,
  double: `(?:${FIXED_POINT})(?:[eE][+-]?\\d\\d?)?\\b`,
  date: `"${DAY}"`,
  timestamp_ntz: `"${DAY}(?:${TIME})?"`,
  timestamp: `"${DAY}(?:${TIME}(?:Z|[+-](?:0\\d|1[0-7]):[0-5]\\d)?)?"`,
};

/** A bare number reaches its text by way of a double. So many of the exact digits go to the fraction. */
const BARE_PLACES = 6;

function sureDecimal(type: DecimalType): string {
  const number = (whole: number, places: number) =>
    `-?${whole > 0 ? `\\d{1,${whole}}` : '0'}${places > 0 ? `(?:\\.\\d{1,${places}})?` : ''}`;
  const places = Math.min(type.scale, BARE_PLACES);
  return `${number(Math.min(wholeDigits(type), DOUBLE_DIGITS - places), places)}\\b|"${number(wholeDigits(type), type.scale)}"`;
}

/** The types that DuckDB hands over as text, to be cast as Spark casts. */
const isCast = ({ kind }: DataType): boolean => ['decimal', 'date', 'timestamp', 'timestamp_ntz'].includes(kind);

function withTexts(type: DataType): DataType {
  if (type.kind === 'array') return arrayOf(withTexts(type.element));
  if (type.kind === 'map') return mapOf(type.key, withTexts(type.value));
  if (type.kind === 'struct') return structOf(type.fields.map(({ name, type }) => ({ name, type: withTexts(type) })));
  return isCast(type) ? STRING : type;
}

/** The keys of a type, if DuckDB can read it. */
function keysIn(type: DataType): string[] | undefined {
  if (type.kind === 'array') return keysIn(type.element);
  // A map that has a key twice cannot be put together again after its values are cast.
  if (type.kind === 'map') return containsType(type.value, isCast) ? undefined : keysIn(type.value);
  if (type.kind !== 'struct') return type.kind in SURE || type.kind === 'decimal' ? [] : undefined;
  const names = fieldNames(type);
  const inner = type.fields.map((field) => keysIn(field.type));
  const isPlain = names.every((name, index) => name === type.fields[index]?.name && /^[\w .@$-]+$/.test(name));
  return isPlain && inner.every((keys) => keys !== undefined) ? [...names, ...inner.flat()] : undefined;
}

/** How deeply the value of an unwanted key may be nested. */
const SKIPPED_DEPTH = 8;

/** Between keys in order, each gap has its own copy of what is skipped. So they skip less, and a wide struct has none. */
const [SKIPPED_DEPTH_IN_GAP, MOST_GAPS] = [2, 8];

/**
 * A regular expression for the sure values of a type, among valid JSON texts. Each comma goes with the item after it,
 * which rules out a trailing one. `inOrder` takes the wanted keys only in their order, which spares a search for repeated ones.
 */
function shapeOf(type: DataType, patterns: Patterns, inOrder: boolean): string {
  const value = (inner: DataType) => `(?:null|${shapeOf(inner, patterns, inOrder)})\\s*`;
  const member = (key: string, shape: string) => `,?\\s*${key}\\s*:\\s*${shape}`;
  switch (type.kind) {
    case 'array':
      return `\\[\\s*(?:,?\\s*${value(type.element)})*\\]`;
    case 'map':
      return `\\{\\s*(?:${member(JSON_STRING, value(type.value))})*\\}`;
    case 'struct': {
      const members = type.fields.map((field) => member(`"${literally(field.name)}"`, value(field.type)));
      const otherKey = keyOtherThan(type.fields.map(({ name }) => name));
      const other = (depth: number) => member(otherKey, `${anyValue(depth)}\\s*`);
      if (!inOrder) return `\\{\\s*(?:${[...members, other(SKIPPED_DEPTH)].join('|')})*\\}`;
      const gap = members.length <= MOST_GAPS ? `(?:${other(SKIPPED_DEPTH_IN_GAP)})*` : '';
      return `\\{\\s*${gap}${members.map((each) => `(?:${each}${gap})?`).join('')}\\}`;
    }
    case 'decimal':
      return sureDecimal(type);
    default:
      return patterns.has(type.kind) ? JSON_STRING : SURE[type.kind]!;
  }
}

/** Past these, a regular expression would outgrow its fast automaton. */
const [MOST_KEYS, KEYS_IN_A_SEARCH] = [200, 40];

/** Reads as the type those texts that are in no doubt. */
export function readSureJson(
  text: string,
  type: DataType,
  patterns: Patterns,
  emit: Emitter,
): Required<Way> | undefined {
  const keys = keysIn(type);
  if (!keys || keys.length > MOST_KEYS) return undefined;
  const fits = (inOrder: boolean) =>
    `regexp_full_match(${text}, ${quote(`\\s*${shapeOf(type, patterns, inOrder)}\\s*`)})`;
  const anyOrder = [fits(false)];
  for (const distinct = [...new Set(keys)]; distinct.length > 0; ) {
    anyOrder.push(`NOT regexp_matches(${text}, ${quote(repeatedKey(distinct.splice(0, KEYS_IN_A_SEARCH)))})`);
  }
  const read = `json_transform(${text}, ${quote(JSON.stringify(duckType(withTexts(type))))})`;
  return {
    when: `(${fits(true)}${keys.length > 0 ? ` OR ${anyOrder.join(' AND ')}` : ''}) AND json_valid(${text})`,
    sql: lowerLeaves(read, type, emit, {
      appliesTo: isCast,
      lower: (leaf, wanted) => patterns.get(wanted.kind)?.(leaf, emit) ?? emit.cast(leaf, STRING, wanted, true),
    }),
  };
}
