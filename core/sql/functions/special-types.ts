// Collated strings and variants are held as plain text, which most functions would misread. So a function gets them only
// if it is listed here, and with a cluster the others are left to Spark.

import { coerce } from '../coercion.ts';
import { collated } from '../collation.ts';
import { type Expression, operandsOf } from '../expression.ts';
import { BINARY_COLLATION, containsType, type DataType, hasVariant, isNested, STRING, sameType } from '../types.ts';
import type { CallSite } from './definition.ts';
import { noteInvocation } from './invocation.ts';

const words = (list: string): ReadonlySet<string> => new Set(list.trim().split(/\s+/));

/** They only move values about, or ask for none of them. */
const MOVING = `isnull isnotnull typeof case if coalesce nvl ifnull nvl2 array struct named_struct size cardinality array_size
  [] element_at try_element_at get slice flatten array_repeat array_append array_prepend array_compact transform filter exists
  forall explode explode_outer posexplode posexplode_outer inline inline_outer stack count first first_value last last_value
  any_value collect_list array_agg lag lead nth_value to_json string boolean tinyint smallint int bigint float double decimal
  date timestamp binary`;

/** Each argument keeps its own collation. */
const SEPARATE = words('struct named_struct stack typeof count nvl2 collate collation max_by min_by');

/** Their results keep the collation, and compare by it if at all. */
const TAKING_COLLATED =
  words(`${MOVING} = == <> != < <= > >= <=> equal_null between in nullif greatest least min max max_by min_by
  collate collation concat concat_ws substr substring left right length len
  char_length character_length octet_length bit_length reverse repeat lpad rpad array_join elt ascii md5 sha1 sha2 crc32`);

const TAKING_VARIANT =
  words(`${MOVING} map map_keys map_values variant_get try_variant_get is_variant_null variant_explode
  variant_explode_outer`);

function collationsIn(type: DataType): string[] {
  const found: string[] = [];
  containsType(
    type,
    (inner) => inner.kind === 'string' && inner.collation !== undefined && found.push(inner.collation) < 0,
  );
  return found;
}

/** One that is written beside the value wins over one that a column has brought along. */
const isExplicit = (value: Expression): boolean =>
  value.kind === 'call' &&
  (value.name === 'collate' || (collationsIn(value.type).length > 0 && operandsOf(value).some(isExplicit)));

function agreedCollation(site: CallSite): string | undefined {
  const among = (args: readonly Expression[]) => [...new Set(args.flatMap(({ type }) => collationsIn(type)))];
  const [explicit, all] = [among(site.args.filter(isExplicit)), among(site.args)];
  const [first, second] = explicit.length > 0 ? explicit : all;
  // Only a constant yields to the collation of a column.
  const isPlainColumn = ({ kind, type }: Expression) => kind === 'column' && sameType(type, STRING);
  if (explicit.length === 0 && first !== BINARY_COLLATION && site.args.some(isPlainColumn))
    site.reject(
      'INDETERMINATE_COLLATION_IN_EXPRESSION',
      `${site.name} cannot mix a column of the collation ${first} with a plain one. Choose one with COLLATE.`,
    );
  if (second === undefined) return first;
  const errorClass = `COLLATION_MISMATCH.${explicit.length > 0 ? 'EXPLICIT' : 'IMPLICIT'}`;
  return site.reject(
    errorClass,
    `${site.name} cannot mix the collations ${first} and ${second}. Choose one with COLLATE.`,
  );
}

/** Binds a call, once its strings have been brought to one collation. */
export function bindSpecialTypes<Site extends CallSite & { readonly distinct?: boolean }, Bound extends object>(
  site: Site,
  bind: (site: Site) => Bound,
): Bound {
  const bound = bindAgreed(site, bind);
  noteInvocation(bound, site);
  return bound;
}

function bindAgreed<Site extends CallSite & { readonly distinct?: boolean }, Bound extends object>(
  site: Site,
  bind: (site: Site) => Bound,
): Bound {
  const { name, args } = site;
  if (args.some(({ type }) => hasVariant(type)) && (!TAKING_VARIANT.has(name) || site.distinct))
    site.reject(
      'DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE',
      `${name} cannot take a variant. Cast it, as in v:price::int.`,
    );
  if (args.every(({ type }) => collationsIn(type).length === 0)) return bind(site);
  if ((name === '[]' || name.endsWith('element_at')) && args.some(({ type }) => type.kind === 'map'))
    site.refuse('a look-up in a map of collated strings');
  if (SEPARATE.has(name)) return bind(site);
  const collation = agreedCollation(site);
  const isTaken = TAKING_COLLATED.has(name) && !site.distinct;
  if (!isTaken && collation !== BINARY_COLLATION) site.refuse(`${name} of a string with the collation ${collation}`);
  const agreed = (type: DataType) => collated(type, isTaken ? collation : undefined);
  // The fields of a struct may differ.
  const keeps = (type: DataType) => containsType(type, ({ kind }) => kind === 'struct' || kind === 'map');
  const bound = bind({
    ...site,
    args: args.map((arg) => (isTaken && keeps(arg.type) ? arg : coerce(arg, agreed(arg.type)))),
  });
  const type = 'type' in bound ? (bound.type as DataType) : undefined;
  return isTaken && type && !isNested(type) && !('kind' in bound) && !args.some((arg) => keeps(arg.type))
    ? { ...bound, type: agreed(type) }
    : bound;
}
