import type { Emitter } from '../lowering.ts';
import { LAX_JSON, PLAIN_SCALAR, repeatedKey } from './json-shapes.ts';
import { quote } from './syntax.ts';

export type PlainStep = { readonly key: string } | { readonly index: number };

/** A value as DuckDB prints it, in which Spark would print no string or number otherwise. */
const PRINTED_ALIKE = `${PLAIN_SCALAR}|[\\[{](?:"[^"\\\\]*"|[\\[\\]{},:]|(?:${PLAIN_SCALAR}|null)[,\\]}])*`;

/** `get_json_object` for a path of plain keys and indexes. A text that is in any doubt is left to `rest`. */
export function lowerJsonPath(text: string, steps: readonly PlainStep[], rest: string, emit: Emitter): string {
  const keys = steps.flatMap((step) => ('key' in step ? step.key : []));
  const path = `$${steps.map((step) => ('key' in step ? `."${step.key}"` : `[${step.index}]`)).join('')}`;
  const lacksKey = keys.map((key) => `NOT contains(${text}, ${quote(key)})`).join(' OR ') || 'false';
  // Spark goes on to a second member of the same name, which an escape could hide.
  const mayGoOn = keys.length > 0 ? `regexp_matches(${text}, ${quote(`\\\\u00[2-7]|${repeatedKey(keys)}`)})` : 'false';
  const answer = emit.share(`CAST(json_extract(${text}, ${quote(path)}) AS VARCHAR)`, (found) => {
    // A null in an array is printed.
    const isAbsent = 'key' in steps.at(-1)! ? `coalesce(${found}, 'null') = 'null'` : `${found} IS NULL`;
    return `CASE WHEN starts_with(${found}, '"') THEN json_extract_string(${found}, '$')
      WHEN regexp_full_match(${found}, ${quote(PRINTED_ALIKE)}) THEN ${found}
      WHEN ${isAbsent} AND NOT ${mayGoOn} THEN NULL ELSE ${rest} END`;
  });
  return `(CASE WHEN ${text} IS NULL OR (${lacksKey}) AND NOT contains(${text}, '\\') THEN NULL
    WHEN json_valid(${text}) AND NOT regexp_matches(${text}, ${quote(LAX_JSON)}) THEN ${answer} ELSE ${rest} END)`;
}
