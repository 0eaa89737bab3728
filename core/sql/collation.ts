import { quote } from './duckdb/syntax.ts';
import { BINARY_COLLATION, type DataType, mapLeaves } from './types.ts';

const NAME =
  /^(?:(UTF8_BINARY|UTF8_LCASE)|(UNICODE|[A-Z]{2,3}?)(?:_(?!CI|CS|AI|AS)([A-Z]{4}))?(?:_([A-Z]{3}))?(?:_(C[IS]))?(?:_(A[IS]))?)(_RTRIM)?$/;

function partsOf(name: string) {
  const [whole, builtin, language, script, country, letterCase, accents, trims] = NAME.exec(name.toUpperCase()) ?? [];
  if (!whole) return undefined;
  const locale =
    language === 'UNICODE' ? [] : [language?.toLowerCase(), script && script[0] + script.slice(1).toLowerCase()];
  return {
    builtin,
    locale: locale.filter(Boolean),
    country,
    ignoresCase: letterCase === 'CI',
    ignoresAccents: accents === 'AI',
    trims,
  };
}

/** A collation's name as Spark spells it. Nothing for an unknown one, or for one that names a country. */
export function collationNamed(name: string): string | undefined {
  const parts = partsOf(name);
  if (!parts || parts.country) return undefined;
  const { builtin, locale, ignoresCase, ignoresAccents, trims = '' } = parts;
  if (builtin) return builtin + trims;
  if (locale.length > 0 && Intl.Collator.supportedLocalesOf(locale.join('-')).length === 0) return undefined;
  return [locale.join('_') || 'UNICODE', ignoresCase && 'CI', ignoresAccents && 'AI'].filter(Boolean).join('_') + trims;
}

export const collated = (type: DataType, collation: string | undefined): DataType =>
  mapLeaves(type, (leaf) =>
    leaf.kind === 'string' && leaf.collation !== collation ? { kind: 'string', collation } : leaf,
  );

/** DuckDB SQL for a text whose bytes compare as the string does under its collation. */
export function collationKey(sql: string, collation = BINARY_COLLATION): string {
  const { builtin, locale, ignoresCase, ignoresAccents, trims } = partsOf(collation)!;
  const text = trims ? `rtrim(${sql}, ' ')` : sql;
  if (builtin === BINARY_COLLATION) return text;
  // Spark spells out the dot of İ, and has one lower case of sigma.
  if (builtin) return `replace(lower(replace(${text}, 'İ', 'i̇')), 'ς', 'σ')`;
  const strength = ignoresAccents
    ? `primary${ignoresCase ? '' : ';colCaseLevel=yes'}`
    : ignoresCase
      ? 'secondary'
      : 'tertiary';
  return `icu_sort_key(${text}, ${quote(`${locale.join('-') || 'root'}@colStrength=${strength}`)})`;
}
