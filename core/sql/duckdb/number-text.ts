// The usual cases of format_number and format_string, which DuckDB's printf writes as Java does.

import { powerOfTen } from '../decimal.ts';
import type { Template } from '../text/printf.ts';
import { type DataType, isFloating, isIntegral } from '../types.ts';
import { DOUBLE_DIGITS, hasAtMost, shortDigits } from './decimal-digits.ts';
import { quote } from './syntax.ts';
import type { Way } from './ways.ts';

/** With more places, too few digits are left before the point. */
const MOST_PLACES = 9;

const grouped = (double: string, places: number) => `printf('%,.${places}f', ${double})`;

/** `format_number` with so many places, to which it rounds half to even. */
export function groupedNumber(sql: string, type: DataType, places: number): Way[] {
  if (places < 0 || places > MOST_PLACES) return [];
  const padded = (text: string, written: number) =>
    written === places ? text : `${text} || '${written === 0 ? '.' : ''}${'0'.repeat(places - written)}'`;
  if (isIntegral(type)) return [{ sql: padded(`printf('%,d', ${sql})`, 0) }];
  if (isFloating(type)) {
    const value = `CAST(${sql} AS DOUBLE)`;
    // Java rounds a number that it prints with an exponent in a way of its own.
    const when = `abs(${value}) < 1e${DOUBLE_DIGITS - places} AND (abs(${value}) >= 1e-3 OR ${value} = 0)`;
    return [{ when, sql: grouped(value, places) }];
  }
  if (type.kind !== 'decimal' || type.scale > MOST_PLACES) return [];
  const when = hasAtMost(DOUBLE_DIGITS, { ...type, sql });
  if (type.scale <= places) return [{ when, sql: padded(grouped(`CAST(${sql} AS DOUBLE)`, type.scale), type.scale) }];
  const [size, unit] = [`abs(${shortDigits({ ...type, sql })})`, powerOfTen(type.scale - places)];
  const rounded = `((${size} + ${unit / 2n - 1n} + ${size} // ${unit} % 2) // ${unit})`;
  return [{ when, sql: grouped(`CAST(sign(${sql}) AS DOUBLE) * ${rounded} / 1e${places}`, places) }];
}

/** `format_string`, if the template has only `%s` of strings and whole numbers, and `%d` with at most a width and zeros. */
export function filledTemplate(
  template: Template,
  values: readonly string[],
  types: readonly DataType[],
): string | undefined {
  const pieces = template.map((part) => {
    if (typeof part === 'string') return quote(part);
    const [value, type] = [values[part.position], types[part.position]];
    const isText = part.written === '%s' && type?.kind === 'string';
    if (!isText && !(type && isIntegral(type) && /^%(?:s|(?:0?[1-9]\d?)?d)$/.test(part.written))) return undefined;
    const text = part.width > 0 ? `printf('${part.written}', ${value})` : `CAST(${value} AS VARCHAR)`;
    return `coalesce(${text}, '${'null'.padStart(part.width)}')`;
  });
  return pieces.length > 0 && !pieces.includes(undefined) ? `concat(${pieces.join(', ')})` : undefined;
}
