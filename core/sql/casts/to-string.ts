import { narrowly } from '../duckdb/decimal-digits.ts';
import { getField } from '../duckdb/syntax.ts';
import { toLocal } from '../duckdb/zone.ts';
import { isVector } from '../linear-types.ts';
import type { DataType } from '../types.ts';
import { type Conversion, scripted, usually } from './conversion.ts';

const text = (sql: string): string => `CAST(${sql} AS VARCHAR)`;

/** Whether Java prints the number without an exponent. */
const isPlain = (value: string): string => `(abs(${value}) >= 1e-3 AND abs(${value}) < 1e7 OR ${value} = 0)`;

export function toText(conversion: Conversion): string {
  const { sql, from, to, emit } = conversion;
  // Within another value, a variant is shown as its JSON.
  const inner = (value: string, type: DataType) =>
    `coalesce(${type.kind === 'variant' ? value : emit.cast(value, type, to, conversion.safe)}, 'null')`;
  const joined = (list: string, print: (item: string) => string) =>
    `array_to_string(list_transform(${list}, ${emit.lambda((item) => print(item))}), ', ')`;
  switch (from.kind) {
    case 'boolean':
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return text(sql);
    case 'decimal':
      // DuckDB leaves out the 0 before the point when the type has no room for it.
      return from.precision > from.scale ? narrowly({ ...from, sql }, text) : `replace(${text(sql)}, '.', '0.')`;
    case 'float':
      // DuckDB and Java choose differently among the spellings of a float that needs more than seven digits.
      return usually(conversion, (value) => [
        `${isPlain(value)} AND length(${text(`abs(${value})`)}) <= 8`,
        text(value),
      ]);
    case 'double':
      return usually(conversion, (value) => [isPlain(value), text(value)]);
    case 'binary':
      return usually(conversion, (value) => [`try(decode(${value})) IS NOT NULL`, `try(decode(${value}))`]);
    case 'date':
    case 'timestamp':
    case 'timestamp_ntz':
      return usually(conversion, (value) => [
        `${value} BETWEEN '0001-01-02' AND '9999-12-31'`,
        text(from.kind === 'timestamp' ? toLocal(value, emit) : value),
      ]);
    case 'array':
      return `('[' || ${joined(sql, (element) => inner(element, from.element))} || ']')`;
    case 'map': {
      const print = (entry: string) =>
        `${inner(`struct_extract(${entry}, 'key')`, from.key)} || ' -> ' || ${inner(`struct_extract(${entry}, 'value')`, from.value)}`;
      return `('{' || ${joined(`map_entries(${sql})`, print)} || '}')`;
    }
    case 'struct':
      if (isVector(from)) return scripted(conversion);
      return emit.share(sql, (value) => {
        const fields = from.fields.map((field, index) => inner(getField(value, from, index), field.type));
        return `(CASE WHEN ${value} IS NOT NULL THEN concat('{', ${fields.join(", ', ', ") || "''"}, '}') END)`;
      });
    default:
      return scripted(conversion);
  }
}
