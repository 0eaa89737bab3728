// DuckDB reads the JSON texts on which it must agree with Spark: valid ones in which each wanted key holds its own type, once.

import { MAX_DEPTH } from '../json/text.ts';
import type { DataType, StructType } from '../types.ts';
import { duckType, fieldNames, quote } from './syntax.ts';

/** What DuckDB takes for JSON and Spark does not: a trailing comma, NaN and Infinity. */
export const LAX_JSON = ',\\s*[\\]}]|[:,\\[]\\s*-?(?i:nan|inf)';

const notWhole = (digits: number) => `[^-\\dn\\s]|-?\\d+[.eE]|-?\\d{${digits + 1}}`;

/** For each type, how a value starts that is not null and that the two might read differently. */
const DOUBTFUL: Partial<Record<DataType['kind'], string>> = {
  string: '[^"n\\s]',
  boolean: '[^tfn\\s]',
  tinyint: notWhole(2),
  smallint: notWhole(4),
  int: notWhole(9),
  bigint: notWhole(18),
  double: '[^-\\dn\\s]|-0[^.]|-?\\d{19}|[-.\\d]+[eE]',
  struct: '[^{n\\s]',
};

/** Past this, the regular expression would outgrow its fast automaton. */
const MOST_FIELDS = 40;

const fieldsIn = ({ fields }: StructType): StructType['fields'] =>
  fields.flatMap((field) => [field, ...(field.type.kind === 'struct' ? fieldsIn(field.type) : [])]);

const isPlain = (type: DataType): boolean =>
  type.kind === 'struct'
    ? fieldNames(type).every((name, index) => name === type.fields[index]?.name && /^\w+$/.test(name)) &&
      type.fields.every((field) => isPlain(field.type))
    : type.kind in DOUBTFUL;

const structureOf = (type: DataType): unknown =>
  type.kind === 'struct'
    ? Object.fromEntries(type.fields.map(({ name, type }) => [name, structureOf(type)]))
    : duckType(type);

/** Reads the text as the type, and leaves every row that is in any doubt to `rest`. */
export function lowerFromJson(text: string, type: DataType, rest: string): string {
  if (type.kind !== 'struct' || !isPlain(type) || fieldsIn(type).length > MOST_FIELDS) return rest;
  const ofKey = fieldsIn(type).map(
    ({ name, type }) => `"${name}"(?:\\s*:\\s*(?:${DOUBTFUL[type.kind]})|.*"${name}"\\s*:)`,
  );
  const doubts = `(?s)^\\s*[^{\\s]|\\\\u|${LAX_JSON}|${ofKey.join('|')}`;
  // A longer text could be nested more deeply than Spark reads.
  const isSure = `strlen(${text}) < ${2 * MAX_DEPTH} AND NOT regexp_matches(${text}, ${quote(doubts)}) AND json_valid(${text})`;
  return `CASE WHEN ${isSure} THEN json_transform(${text}, ${quote(JSON.stringify(structureOf(type)))}) ELSE ${rest} END`;
}
