// Pieces of regular expressions, for RE2, that tell which valid JSON texts DuckDB reads and prints as Spark does.

export const JSON_STRING = '"(?:[^"\\\\]|\\\\.)*"';

/** What DuckDB takes for JSON and Spark does not: a trailing comma, NaN and Infinity. */
export const LAX_JSON = `^(?:[^"]|${JSON_STRING})*(?:,\\s*[\\]}]|(?i:nan|inf))`;

/** The numbers and truth values that both print alike. Java gives a larger or a smaller fraction an exponent. */
export const PLAIN_SCALAR = 'true|false|0|-?[1-9]\\d{0,17}|0\\.0|-?(?:[1-9]\\d{0,5}\\.|0\\.0{0,2}[1-9])\\d*';

export const literally = (text: string): string => text.replace(/\W/g, '\\$&');

export function anyValue(depth: number): string {
  const nested = depth > 0 ? `|[{\\[]\\s*(?:[,:]?\\s*${anyValue(depth - 1)}\\s*)*[}\\]]` : '';
  return `(?:${JSON_STRING}|-?\\d[\\d.eE+-]*|true|false|null${nested})`;
}

/** A key that is none of these and has no escape, which could spell one. RE2 has no look-ahead, so this walks their letters. */
export function keyOtherThan(keys: readonly string[]): string {
  const ending: string[] = [];
  const leaving: string[] = [];
  const starts = new Set(keys.flatMap((key) => Array.from({ length: key.length + 1 }, (_, end) => key.slice(0, end))));
  for (const start of starts) {
    const next = keys.filter((key) => key.startsWith(start)).map((key) => literally(key.charAt(start.length)));
    if (!keys.includes(start)) ending.push(literally(start));
    leaving.push(`${literally(start)}[^"\\\\${next.join('')}]`);
  }
  return `"(?:${ending.join('|')}|(?:${leaving.join('|')})[^"\\\\]*)"`;
}

/** What may lie between two keys of one object. Past this depth it takes anything, and so errs towards a match. */
function withinObject(depth: number): string {
  return depth < 0 ? '(?s:.*)' : `(?:${JSON_STRING}|[^"{}]|\\{${withinObject(depth - 1)}\\})*`;
}

/** Finds an object that may have one of the keys twice. DuckDB would take the first value, and Spark another. */
export function repeatedKey(keys: readonly string[]): string {
  return keys.map((key) => `"${literally(key)}"\\s*:${withinObject(2)}"${literally(key)}"\\s*:`).join('|');
}
