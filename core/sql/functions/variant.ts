import { RunError } from '../../errors.ts';
import { placedText } from '../../placed-text.ts';
import { canCast } from '../casts/rules.ts';
import { JsonObject, type JsonValue } from '../json/parser.ts';
import { openVariant, parseVariant, variantDatum, variantText } from '../json/variant.ts';
import { parseCastType } from '../parser/index.ts';
import { rememberingLast } from '../remembering.ts';
import { arrayOf, BOOLEAN, INT, STRING, structOf, typeName, VARIANT } from '../types.ts';
import type { Family, GeneratorFunction, ScalarFunction } from './definition.ts';
import { bindArguments, byScript, define, optional, requireConstant, scalar, scripted } from './signature.ts';

const STEP = /\.([^.[]+)|\[(\d+)\]|\['([^']*)'\]|\["([^"]*)"\]/gy;

/** Keys are strings, and positions numbers. */
const stepsOf = rememberingLast((path: string): (string | number)[] => {
  const steps = [...path.slice(1).matchAll(STEP)];
  if (path === `$${steps.map(([step]) => step).join('')}`)
    return steps.map(([, name, index, single, double]) => name ?? single ?? double ?? Number(index));
  throw new RunError(`'${path}' is not a path such as $.items[0].name.`, { errorClass: 'INVALID_VARIANT_GET_PATH' });
});

function partAt(whole: JsonValue, path: string): JsonValue | undefined {
  return stepsOf(path).reduce<JsonValue | undefined>((json, step) => {
    if (typeof step === 'number') return Array.isArray(json) ? json[step] : undefined;
    return json instanceof JsonObject ? json.get(step) : undefined;
  }, whole);
}

const getter = (safe: boolean): ScalarFunction =>
  define(
    [VARIANT, STRING, optional(STRING)],
    (args, site) => {
      const type = args[2]
        ? parseCastType(placedText(String(requireConstant(site, args[2], 'type')), 'type'))
        : VARIANT;
      if (!canCast(VARIANT, type))
        site.reject('DATATYPE_MISMATCH.CAST_WITHOUT_SUGGESTION', `A variant holds no ${typeName(type)}.`);
      return byScript(args, type, (variant: string, path: string) => {
        const part = partAt(openVariant(variant), path);
        return part === undefined ? null : variantDatum(part, type, safe, site.timeZone);
      });
    },
    { scripted: true },
  );

const COLUMNS = [
  { name: 'pos', type: INT },
  { name: 'key', type: STRING },
  { name: 'value', type: VARIANT },
];

function membersOf(variant: string) {
  const json = openVariant(variant);
  const members =
    json instanceof JsonObject ? [...json] : Array.isArray(json) ? json.map((item) => [null, item] as const) : [];
  return members.map(([key, value], position) => [position, key, variantText(value)]);
}

function explode(outer: boolean): GeneratorFunction {
  const rows = arrayOf(structOf(COLUMNS.map(({ type }, index) => ({ name: `f${index}`, type }))));
  return {
    kind: 'generator',
    outer,
    scripted: true,
    bind: (site) => ({ ...byScript(bindArguments(site, [VARIANT]), rows, membersOf), columns: COLUMNS }),
  };
}

function parseStrictly(text: string): string {
  const variant = parseVariant(text);
  if (variant !== undefined) return variant;
  throw new RunError(
    `'${text.slice(0, 200)}' is not JSON with each key once. Use try_parse_json to get NULL instead.`,
    {
      errorClass: 'MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION',
    },
  );
}

export const variant: Family = {
  parse_json: scripted([STRING], VARIANT, parseStrictly),
  try_parse_json: scripted([STRING], VARIANT, (text: string) => parseVariant(text) ?? null),
  variant_get: getter(false),
  try_variant_get: getter(true),
  is_variant_null: scalar([VARIANT], BOOLEAN, ([value]) => `coalesce(${value} = 'null', false)`),
  variant_explode: explode(false),
  variant_explode_outer: explode(true),
};
