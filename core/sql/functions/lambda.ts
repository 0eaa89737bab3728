import { sameShape } from '../casts/rules.ts';
import { coerce, isOrderable } from '../coercion.ts';
import type { Lambda } from '../expression.ts';
import type { Emitter } from '../lowering.ts';
import { arrayOf, BOOLEAN, type DataType, INT, mapOf, sameType, typeName } from '../types.ts';
import { elementOf, sharedType, sortList } from './array.ts';
import { sortByComparator } from './comparator-sort.ts';
import type { CallSite, Family, ScalarFunction } from './definition.ts';
import { asInt, unlessNull, when } from './guards.ts';
import { buildMap, checkedMapType, mapTypeOf } from './map.ts';
import { ANY, ARRAY, define, MAP, optional, wrongType } from './signature.ts';

/** Resolves a lambda that must have from `least` to all of these parameters. */
function lambdaAt(
  site: CallSite,
  position: number,
  parameters: readonly DataType[],
  least = parameters.length,
): Lambda {
  const arity = site.lambdaArity(position) ?? parameters.length;
  if (arity < least || arity > parameters.length) {
    const expected = least === parameters.length ? least : `${least} or ${parameters.length}`;
    site.reject(
      'INVALID_LAMBDA_FUNCTION_CALL.NUM_ARGS_MISMATCH',
      `The lambda of ${site.name} takes ${expected} parameters, not ${arity}.`,
    );
  }
  return site.lambda(position, parameters);
}

function returning(site: CallSite, lambda: Lambda, type: DataType): Lambda {
  if (sameType(lambda.type, type)) return lambda;
  if (lambda.type.kind === 'void' || sameShape(lambda.type, type))
    return { ...lambda, body: coerce(lambda.body, type), type };
  const message = `The lambda of ${site.name} must give ${typeName(type)}, but it gives ${typeName(lambda.type)}.`;
  return site.reject('DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE', message);
}

/** Spark's index counts from 0. */
const onElement = (body: string, emit: Emitter): string =>
  emit.lambda((element, index) => emit.apply(body, element, asInt(`${index} - 1`)));

const onEntry = (body: string, emit: Emitter): string =>
  emit.lambda((entry) => emit.apply(body, `struct_extract(${entry}, 'key')`, `struct_extract(${entry}, 'value')`));

const SECOND = { lambdas: [1] };

const transform = define(
  [ARRAY, ANY],
  ([array], site) => {
    const lambda = lambdaAt(site, 1, [elementOf(array), INT], 1);
    return {
      args: [array, lambda],
      type: arrayOf(lambda.type),
      lower: ([list, body], emit) => `list_transform(${list}, ${onElement(body!, emit)})`,
    };
  },
  SECOND,
);

const filter = define(
  [ARRAY, ANY],
  ([array], site) => ({
    args: [array, returning(site, lambdaAt(site, 1, [elementOf(array), INT], 1), BOOLEAN)],
    type: array.type,
    lower: ([list, body], emit) => `list_filter(${list}, ${onElement(body!, emit)})`,
  }),
  SECOND,
);

/** One element that gives `decisive` settles it. Short of that, a NULL leaves it unknown. */
function quantifier(decisive: boolean): ScalarFunction {
  return define(
    [ARRAY, ANY],
    ([array], site) => ({
      args: [array, returning(site, lambdaAt(site, 1, [elementOf(array)]), BOOLEAN)],
      type: BOOLEAN,
      lower: ([list, body], emit) =>
        emit.share(`list_transform(${list}, ${onElement(body!, emit)})`, (tests) =>
          when(
            `list_contains(${tests}, ${decisive})`,
            `${decisive}`,
            `list_count(${tests}) = len(${tests})`,
            `${!decisive}`,
          ),
        ),
    }),
    SECOND,
  );
}

const reduce = define(
  [ARRAY, ANY, ANY, optional(ANY)],
  ([array, start, , last], site) => {
    const merge = returning(site, lambdaAt(site, 2, [start.type, elementOf(array)]), start.type);
    const finish = last && lambdaAt(site, 3, [start.type]);
    return {
      args: [array, start, merge, ...(finish ? [finish] : [])],
      type: (finish ?? start).type,
      lower([list, initial, step, end], emit) {
        // DuckDB's accumulator must have the type of the elements, so both travel in one struct.
        const pair = (total: string, element: string) => `{total: ${total}, element: ${element}}`;
        const totalOf = (value: string) => `struct_extract(${value}, 'total')`;
        const pairs = `list_transform(${list}, ${emit.lambda((element) => pair(initial!, element))})`;
        const next = emit.lambda((sofar, item) => {
          const element = `struct_extract(${item}, 'element')`;
          return pair(emit.apply(step!, totalOf(sofar), element), element);
        });
        const total = totalOf(
          `list_reduce(list_concat([${pair(initial!, `list_extract(${list}, 1)`)}], ${pairs}), ${next})`,
        );
        return unlessNull([list], end ? emit.share(total, (value) => emit.apply(end, value)) : total);
      },
    };
  },
  { lambdas: [2, 3] },
);

const zipWith = define(
  [ARRAY, ARRAY, ANY],
  ([left, right], site) => {
    const lambda = lambdaAt(site, 2, [elementOf(left), elementOf(right)]);
    return {
      args: [left, right, lambda],
      type: arrayOf(lambda.type),
      lower([a, b, body], emit) {
        const each = emit.lambda((pair) =>
          emit.apply(body!, `struct_extract(${pair}, 1)`, `struct_extract(${pair}, 2)`),
        );
        return unlessNull([a, b], `list_transform(list_zip(${a}, ${b}), ${each})`);
      },
    };
  },
  { lambdas: [2] },
);

const arraySort = define(
  [ARRAY, optional(ANY)],
  ([array, comparator], site) => {
    if (comparator) {
      const compare = lambdaAt(site, 1, [elementOf(array), elementOf(array)]);
      if (!sameType(compare.type, INT)) {
        site.reject(
          'DATATYPE_MISMATCH.UNEXPECTED_RETURN_TYPE',
          `The comparator of array_sort must give int, but it gives ${typeName(compare.type)}.`,
        );
      }
      return {
        args: [array, compare],
        type: array.type,
        lower: ([list, body], emit) => sortByComparator(list!, body!, emit),
      };
    }
    if (!isOrderable(array.type)) wrongType(site, 0, 'an array of values that can be ordered');
    return { type: array.type, lower: ([list], emit) => sortList(list!, elementOf(array), 'ASC', 'LAST', emit) };
  },
  { ...SECOND, scripted: true },
);

const mapZipWith = define(
  [MAP, MAP, ANY],
  ([left, right], site) => {
    const key = sharedType(site, mapTypeOf(left).key, mapTypeOf(right).key, 'MAP_ZIP_WITH_DIFF_TYPES');
    const lambda = lambdaAt(site, 2, [key, mapTypeOf(left).value, mapTypeOf(right).value]);
    return {
      args: [...[left, right].map((map) => coerce(map, mapOf(key, mapTypeOf(map).value))), lambda],
      type: mapOf(key, lambda.type),
      lower([a, b, body], emit) {
        const added = `list_filter(map_keys(${b}), ${emit.lambda((each) => `NOT list_contains(map_keys(${a}), ${each})`)})`;
        const merge = emit.lambda((each) =>
          emit.apply(body!, each, `map_extract_value(${a}, ${each})`, `map_extract_value(${b}, ${each})`),
        );
        const zipped = emit.share(
          `list_concat(map_keys(${a}), ${added})`,
          (keys) => `map(${keys}, list_transform(${keys}, ${merge}))`,
        );
        return unlessNull([a, b], zipped);
      },
    };
  },
  { lambdas: [2] },
);

const mapFilter = define(
  [MAP, ANY],
  ([map], site) => ({
    args: [map, returning(site, lambdaAt(site, 1, [mapTypeOf(map).key, mapTypeOf(map).value]), BOOLEAN)],
    type: map.type,
    lower: ([entries, body], emit) => `map_from_entries(list_filter(map_entries(${entries}), ${onEntry(body!, emit)}))`,
  }),
  SECOND,
);

function transformMap(part: 'keys' | 'values'): ScalarFunction {
  return define(
    [MAP, ANY],
    ([map], site) => {
      const { key, value } = mapTypeOf(map);
      const lambda = lambdaAt(site, 1, [key, value]);
      return {
        args: [map, lambda],
        type: part === 'keys' ? checkedMapType(site, lambda.type, value) : mapOf(key, lambda.type),
        lower([entries, body], emit) {
          const changed = `list_transform(map_entries(${entries}), ${onEntry(body!, emit)})`;
          return part === 'keys'
            ? buildMap(changed, `map_values(${entries})`, emit)
            : `map(map_keys(${entries}), ${changed})`;
        },
      };
    },
    SECOND,
  );
}

export const lambda: Family = {
  transform,
  filter,
  exists: quantifier(true),
  forall: quantifier(false),
  aggregate: reduce,
  reduce,
  zip_with: zipWith,
  array_sort: arraySort,
  map_filter: mapFilter,
  map_zip_with: mapZipWith,
  transform_keys: transformMap('keys'),
  transform_values: transformMap('values'),
};
