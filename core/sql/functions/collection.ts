import { coerce, implicitCast } from '../coercion.ts';
import type { Expression } from '../expression.ts';
import { BINARY, INT, mapOf, STRING } from '../types.ts';
import { elementOf, sharedType } from './array.ts';
import { ofBytes } from './bytes.ts';
import type { Family, ScalarFunction } from './definition.ts';
import { asBigint, asInt, unlessNull, when } from './guards.ts';
import { mapTypeOf } from './map.ts';
import {
  ANY,
  ARRAY,
  ARRAY_OR_NULL,
  type BindingResult,
  bindArguments,
  byType,
  define,
  INTEGRAL,
  MAP,
  oneOf,
  repeated,
  scalar,
  typesWhere,
  unify,
  wrongType,
} from './signature.ts';

function lookUp(map: Expression, key: Expression): BindingResult {
  return {
    args: [map, key],
    type: mapTypeOf(map).value,
    lower: ([entries, wanted]) => `map_extract_value(${entries}, ${wanted})`,
  };
}

/** `value[index]`, which counts from 0. */
const subscript = byType(
  {
    map: define([MAP, ANY], ([map, key], site) => {
      const wanted = implicitCast(key, mapTypeOf(map).key);
      return lookUp(map, wanted ?? wrongType(site, 1, 'of the type of the keys'));
    }),
  },
  define([ARRAY, INTEGRAL], ([array]) => ({
    type: elementOf(array),
    lower: ([list, index], emit) =>
      when(
        `${list} IS NOT NULL AND (${index} < 0 OR ${index} >= len(${list}))`,
        emit.fail(
          'INVALID_ARRAY_INDEX',
          'The index {} is outside an array of {} elements. Use get(array, index) to have NULL instead.',
          index!,
          `len(${list})`,
        ),
        `list_extract(${list}, ${asBigint(index!)} + 1)`,
      ),
  })),
);

const POSITION = typesWhere('int', ({ kind }) => ['tinyint', 'smallint', 'int'].includes(kind));

/** Counts from 1, or from -1 at the end. */
function elementAt(safe: boolean): ScalarFunction {
  return byType(
    {
      map: define([MAP, ANY], ([map, key], site) => {
        const type = sharedType(site, mapTypeOf(map).key, key.type, 'MAP_FUNCTION_DIFF_TYPES');
        return lookUp(coerce(map, mapOf(type, mapTypeOf(map).value)), coerce(key, type));
      }),
    },
    define([ARRAY, POSITION], ([array]) => ({
      type: elementOf(array),
      lower([list, index], emit) {
        const outside = () =>
          emit.fail(
            'INVALID_ARRAY_INDEX_IN_ELEMENT_AT',
            'The index {} is outside an array of {} elements. Use try_element_at to have NULL instead.',
            index!,
            `len(${list})`,
          );
        return when(
          `${list} IS NOT NULL AND ${index} = 0`,
          emit.fail('INVALID_INDEX_OF_ZERO', 'element_at counts from 1, or from -1 at the end. There is no element 0.'),
          ...(safe ? [] : [`abs(${asBigint(index!)}) > len(${list})`, outside()]),
          `list_extract(${list}, ${index})`,
        );
      },
    })),
  );
}

const size = define([oneOf(ARRAY_OR_NULL, MAP)], ([{ type }]) => ({
  type: INT,
  lower([value], emit) {
    const count = `${type.kind === 'map' ? 'cardinality' : 'len'}(${value})`;
    return asInt(emit.nonAnsi ? `coalesce(CAST(${count} AS BIGINT), -1)` : count);
  },
}));

const concat = define([repeated(ANY)], (given, site) => {
  if (given.length === 0) return { type: STRING, lower: () => "''" };
  if (given.some(({ type }) => type.kind === 'array')) {
    return { ...unify(site, given), lower: (lists) => unlessNull(lists, `flatten([${lists.join(', ')}])`) };
  }
  const type = given.every((arg) => arg.type.kind === 'binary') ? BINARY : STRING;
  return { args: bindArguments(site, [repeated(type)]), type, lower: (values) => `(${values.join(' || ')})` };
});

/** DuckDB keeps an accent on its letter, where Spark reverses code points. */
const reverse = byType(
  { array: scalar([ARRAY], 'same', 'list_reverse'), binary: ofBytes.reverse },
  scalar([STRING], STRING, ([text]) =>
    when(
      `strlen(${text}) = length(${text})`,
      `reverse(${text})`,
      `array_to_string(list_reverse(string_split(${text}, '')), '')`,
    ),
  ),
);

export const collection: Family = {
  '[]': subscript,
  get: define([ARRAY, INT], ([array]) => ({
    type: elementOf(array),
    lower: ([list, index]) => when(`${index} >= 0`, `list_extract(${list}, ${asBigint(index!)} + 1)`),
  })),
  element_at: elementAt(false),
  try_element_at: elementAt(true),
  size,
  cardinality: size,
  concat,
  reverse,
};
