import { FALSE_WORDS, TRUE_WORDS } from '../datum-text.ts';
import { quote } from '../duckdb/syntax.ts';
import { toInstant } from '../duckdb/zone.ts';
import { attempt, type Conversion, failure, scripted, usually } from './conversion.ts';

// DuckDB reads more than Spark does (1_000, 0x1F, 1.5 as an integer, 24:00:00), so a pattern picks the texts it gets.
export const BLANKS = '[\\x00-\\x20\\x7f]*';
const FIXED_POINT = '-?\\d{1,38}(\\.\\d{1,38})?';
const DAY = '\\d{4}-\\d\\d-\\d\\d';
const TIME = '[ T]([01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(\\.\\d{1,9})?';
const OFFSET = '[+-](0\\d|1[0-7]):[0-5]\\d';

const matches = (value: string, pattern: string): string => `regexp_full_match(${value}, ${quote(pattern)})`;

export function fromString(conversion: Conversion): string {
  const { sql, to, emit } = conversion;
  const read = (pattern: string, malformed = true) =>
    usually(conversion, (value) => [matches(value, pattern), attempt(conversion, value, malformed)]);
  switch (to.kind) {
    case 'binary':
      return `encode(${sql})`;
    case 'boolean':
      return emit.share(sql, (value) => toBoolean(conversion, value));
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return emit.share(sql, (value) => toIntegral(conversion, value));
    case 'float':
      return read(FIXED_POINT);
    case 'double':
      return read(`${FIXED_POINT}([eE][+-]?\\d\\d?)?`);
    case 'decimal':
      return read(FIXED_POINT, false);
    case 'date':
    case 'timestamp_ntz':
      return read(`${DAY}(${TIME})?`);
    case 'timestamp':
      return emit.share(sql, (value) => toTimestamp(conversion, value));
    default:
      // Spark never fails to cast to a calendar interval.
      return scripted({ ...conversion, safe: conversion.safe || to.kind === 'interval' });
  }
}

function toTimestamp(conversion: Conversion, value: string): string {
  const clock = (suffixLength: number) =>
    attempt(conversion, value, true, suffixLength > 0 ? `left(${value}, -${suffixLength})` : value);
  const [hours, minutes] = [`${value}[-6:-4]`, `${value}[-6] || ${value}[-2:]`].map(
    (part) => `CAST(${part} AS INTEGER)`,
  );
  const branches = [
    // DuckDB passes over a Z.
    `WHEN ends_with(${value}, 'Z') AND ${matches(value, `${DAY}${TIME}Z`)} THEN ${clock(0)}`,
    `WHEN ${matches(value, `${DAY}(${TIME})?`)} THEN ${toInstant(clock(0), conversion.emit)}`,
    `WHEN ${matches(value, DAY + TIME + OFFSET)} THEN ${clock(6)} - to_minutes(${hours} * 60 + ${minutes})`,
    `WHEN ${value} IS NOT NULL THEN ${scripted({ ...conversion, sql: value })}`,
  ];
  return `(CASE ${branches.join(' ')} END)`;
}

function toIntegral(conversion: Conversion, value: string): string {
  const padded = `regexp_extract(${value}, ${quote(`^${BLANKS}([+-]?\\d+)${BLANKS}$`)}, 1)`;
  return attempt(conversion, value, true, `CASE WHEN ${matches(value, '-?\\d+')} THEN ${value} ELSE ${padded} END`);
}

function toBoolean(conversion: Conversion, value: string): string {
  const among = (words: readonly string[]) => matches(value, `(?i)${BLANKS}(${words.join('|')})${BLANKS}`);
  const otherwise = `WHEN ${value} IS NOT NULL THEN ${failure(conversion, value, true)}`;
  return `(CASE WHEN ${among(TRUE_WORDS)} THEN true WHEN ${among(FALSE_WORDS)} THEN false ${otherwise} END)`;
}
