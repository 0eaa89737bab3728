import { type Schema, sameName } from '../../../core/kit.ts';

/**
 * The same name, or failing that the same in another case. `siblings` are all the fields that are looked for: what
 * has the very name of one of them stands for no other.
 */
export function indexOfName(schema: Schema, wanted: string, siblings: Schema = []): number {
  const exact = schema.findIndex(({ name }) => name === wanted);
  if (exact >= 0) return exact;
  return schema.findIndex(({ name }) => sameName(name, wanted) && !siblings.some((other) => other.name === name));
}

/** The first name that an earlier field has too, in any case. */
export function clashIn(fields: Schema): string | undefined {
  const seen = new Set<string>();
  return fields.find(({ name }) => seen.size === seen.add(name.toLowerCase()).size)?.name;
}
