// The lines of JSON that DuckDB's reader can turn into typed values with no guard.

import { containsType, type DataType, type Schema } from '../../../core/kit.ts';
import { bytePattern, plainNumberPattern } from '../conversion/plain-spellings.ts';
import type { Origin } from '../conversion/text-rules.ts';

export interface Strictness {
  readonly origin: Origin;
  /** As in the `LineShape`. */
  readonly checksDigits: boolean;
}

/** Each key is tried against the names in turn, and the pattern must be compiled. */
const MAX_FIELDS = 200;
const MAX_PATTERN_LENGTH = 50_000;
const MAX_DEPTH = 6;

const STRING = String.raw`"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"`;

/** Only where it ends matters. Whether it is JSON is left to the reader. */
const anyNested = (depth: number): string =>
  String.raw`[[{](?:[^"[\]{}\r\n]|${STRING}${depth > 1 ? `|${anyNested(depth - 1)}` : ''})*[\]}]`;
const ANY_VALUE = String.raw`${STRING}|[\w.+-]+|${anyNested(MAX_DEPTH)}`;

/** DuckDB tells no names apart by their case, and has a column of its own called `file_index`. */
function hasPlainNames(fields: Schema): boolean {
  const names = new Set(fields.map(({ name }) => name.toLowerCase()));
  const isOdd = (name: string) => /^$|[\0\p{Surrogate}]|^file_index$/u.test(name);
  return names.size > 0 && names.size === fields.length && ![...names].some(isOdd);
}

const PLAIN_LEAVES = new Set(['string', 'boolean', 'void', 'tinyint', 'smallint', 'int', 'bigint', 'double', 'array']);

/** Other types are read as JSON, and converted under guards. */
export const isPlainType = (type: DataType): boolean =>
  !containsType(
    type,
    (inner) => !(inner.kind === 'struct' ? hasPlainNames(inner.fields) : PLAIN_LEAVES.has(inner.kind)),
  );

/** For records in which the `wanted` of all the `known` fields are plainly of their types. */
export function plainRecordPattern(wanted: Schema, known: Schema, strictness: Strictness): string | undefined {
  const hasDeclaredVoid =
    strictness.origin === 'declared' && wanted.some(({ type }) => containsType(type, ({ kind }) => kind === 'void'));
  if (!hasPlainNames(wanted) || known.length > MAX_FIELDS || hasDeclaredVoid) return undefined;
  const typed = wanted.filter(({ type }) => isPlainType(type));
  const pattern = ` *${objectPattern(
    typed,
    known.filter((field) => !typed.includes(field)),
    strictness,
  )} *`;
  return pattern.length <= MAX_PATTERN_LENGTH ? pattern : undefined;
}

/** While the fields are a guess, no key may be new. A key with an escape could be any, so it is never taken. */
function objectPattern(typed: Schema, untyped: Schema, strictness: Strictness): string {
  const key = ({ name }: Schema[number]) => bytePattern(JSON.stringify(name));
  const members = typed.map((field) => `${key(field)} *: *(?:${valuePattern(field.type, strictness)})`);
  const others =
    strictness.origin === 'declared'
      ? String.raw`(?!${typed.map(key).join('|') || '$'})"[^"\\\r\n]*"`
      : untyped.map(key).join('|');
  if (others) members.push(`(?:${others}) *: *(?:${ANY_VALUE})`);
  return String.raw`\{ *(?:(?:${members.join('|')}) *(?:, *(?=")|(?=\})))*\}`;
}

function valuePattern(type: DataType, strictness: Strictness): string {
  switch (type.kind) {
    case 'void':
      return 'null';
    case 'string':
      return `${STRING}|null`;
    case 'boolean':
      return 'true|false|null';
    case 'array':
      return String.raw`\[ *(?:(?:${valuePattern(type.element, strictness)}) *(?:, *(?![\] ])|(?=\])))*\]|null`;
    case 'struct':
      return `${objectPattern(type.fields, [], strictness)}|null`;
    default:
      return `${plainNumberPattern(type, strictness.origin, strictness.checksDigits)}|null`;
  }
}
