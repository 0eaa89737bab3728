import { coerce, commonType, isOrderable, tightestType } from '../coercion.ts';
import { orderKey } from '../duckdb/order-key.ts';
import { makeStruct } from '../duckdb/syntax.ts';
import type { Expression } from '../expression.ts';
import type { Emitter } from '../lowering.ts';
import {
  type ArrayType,
  arrayOf,
  BIGINT,
  BOOLEAN,
  type DataType,
  INT,
  isIntegral,
  isNested,
  STRING,
  structOf,
  typeName,
} from '../types.ts';
import type { CallSite, Family, ScalarFunction } from './definition.ts';
import { asBigint, asInt, asType, atLeast, unlessNull, when } from './guards.ts';
import {
  ANY,
  ARRAY,
  ARRAY_OR_NULL,
  define,
  exactly,
  optional,
  repeated,
  scalar,
  typesWhere,
  unify,
} from './signature.ts';
import { joinPresent } from './string.ts';

export const elementOf = (array: Expression): DataType => (array.type as ArrayType).element;

const COMPARABLE_ARRAY = typesWhere(
  'an array of values that can be ordered',
  (type) => type.kind === 'array' && isOrderable(type),
);

const hasNull = (list: string): string => `list_count(${list}) < len(${list})`;
const keep = (list: string, test: (element: string) => string, emit: Emitter): string =>
  `list_filter(${list}, ${emit.lambda((element) => test(element))})`;

/** Functions of arrays keep the rule from before ANSI mode, by which a whole number and a float meet as a float. */
function asFloat(a: DataType, b: DataType): DataType | undefined {
  if (a.kind === 'array' && b.kind === 'array') {
    const element = asFloat(a.element, b.element);
    return element && arrayOf(element);
  }
  return [a, b].some(isIntegral) ? [a, b].find(({ kind }) => kind === 'float') : undefined;
}

/** The type that holds both. These functions never read a string as a number, and only some make a wider decimal. */
export function sharedType(site: CallSite, a: DataType, b: DataType, errorClass: string): DataType {
  const widens = ['array_contains', 'map_contains_key', 'map_zip_with'].includes(site.name);
  return (
    asFloat(a, b) ??
    (widens ? commonType([a, b], { nonAnsi: site.nonAnsi, promoteStrings: false }) : tightestType(a, b, site)) ??
    site.reject(
      `DATATYPE_MISMATCH.${errorClass}`,
      `${site.name} cannot mix ${typeName(a)} and ${typeName(b)}. Cast one of them.`,
    )
  );
}

type PairLowering = (first: string, second: string, emit: Emitter) => string;

/** A function of an array and a value of its elements' type. It returns such an array unless a type is given. */
function withElement(array: typeof ARRAY, lower: PairLowering, returns?: DataType): ScalarFunction {
  return define([array, ANY], ([list, value], site) => {
    if (site.name === 'array_contains' && value.type.kind === 'void') {
      site.reject('DATATYPE_MISMATCH.NULL_TYPE', 'array_contains cannot look for a NULL without a type.');
    }
    const element = sharedType(site, elementOf(list), value.type, 'ARRAY_FUNCTION_DIFF_TYPES');
    return {
      args: [coerce(list, arrayOf(element)), coerce(value, element)],
      type: returns ?? arrayOf(element),
      lower: ([first, second], emit) => lower(first!, second!, emit),
    };
  });
}

/** A function of two arrays of one type. */
function withArray(lower: PairLowering, returns?: DataType): ScalarFunction {
  return define([COMPARABLE_ARRAY, COMPARABLE_ARRAY], (args, site) => {
    const type = sharedType(site, args[0].type, args[1].type, 'BINARY_ARRAY_DIFF_TYPES');
    return {
      args: args.map((arg) => coerce(arg, type)),
      type: returns ?? type,
      lower: ([first, second], emit) => unlessNull([first, second], lower(first!, second!, emit)),
    };
  });
}

/** Keeps the first of equal elements, and one NULL. DuckDB's list_distinct keeps neither the order nor the NULL. */
function distinct(list: string, emit: Emitter): string {
  return emit.share(
    list,
    (all) => `list_filter(${all}, ${emit.lambda((element, index) => `list_position(${all}, ${element}) = ${index}`)})`,
  );
}

/** Sorts a list in Spark's order. */
export function sortList(
  list: string,
  element: DataType,
  order: 'ASC' | 'DESC',
  nulls: 'FIRST' | 'LAST',
  emit: Emitter,
): string {
  const how = `'${order}', 'NULLS ${nulls}'`;
  if (!isNested(element)) return `list_sort(${list}, ${how})`;
  const keys = `list_transform(${list}, ${emit.lambda((value) => orderKey(value, element, emit))})`;
  return `list_select(${list}, list_grade_up(${keys}, ${how}))`;
}

const sortArray = define([COMPARABLE_ARRAY, optional(exactly(BOOLEAN))], ([array]) => ({
  type: array.type,
  lower([list, ascending], emit) {
    const rising = sortList(list!, elementOf(array), 'ASC', 'FIRST', emit);
    if (ascending === undefined) return rising;
    return when(ascending, rising, `NOT ${ascending}`, sortList(list!, elementOf(array), 'DESC', 'LAST', emit));
  },
}));

function extreme(name: 'min' | 'max'): ScalarFunction {
  return define([COMPARABLE_ARRAY], ([array]) => {
    const type = elementOf(array);
    return {
      type,
      lower: ([list], emit) =>
        isNested(type)
          ? `list_extract(${sortList(list!, type, name === 'min' ? 'ASC' : 'DESC', 'LAST', emit)}, 1)`
          : `list_${name}(${list})`,
    };
  });
}

const arrayJoin = scalar(
  [arrayOf(STRING), exactly(STRING), optional(exactly(STRING))],
  STRING,
  ([list, separator, filler], emit) => {
    const filled = filler
      ? `list_transform(${list}, ${emit.lambda((element) => `coalesce(${element}, ${filler})`)})`
      : list!;
    return unlessNull([list, separator, filler], `coalesce(${joinPresent(filled, separator!, emit)}, '')`);
  },
);

const slice = scalar([ARRAY_OR_NULL, INT, INT], 'same', ([list, start, length], emit) => {
  const first = when(`${start} < 0`, `len(${list}) + ${start} + 1`, asBigint(start!));
  const sliced = when(
    `${start} = 0`,
    emit.fail('INVALID_PARAMETER_VALUE.START', 'slice counts from 1, or from -1 at the end. It cannot start at 0.'),
    `${length} < 0`,
    emit.fail('INVALID_PARAMETER_VALUE.LENGTH', 'The length of a slice must not be negative, but it is {}.', length!),
    `${first} < 1`,
    `list_slice(${list}, 1, 0)`,
    `list_slice(${list}, ${first}, ${first} + ${length} - 1)`,
  );
  return unlessNull([list, start, length], sliced);
});

const flatten = define(
  [typesWhere('an array of arrays', (type) => type.kind === 'array' && type.element.kind === 'array')],
  ([array]) => ({ type: elementOf(array), lower: ([list]) => when(`NOT ${hasNull(list!)}`, `flatten(${list})`) }),
);

const MAX_ARRAY_LENGTH = 2 ** 31 - 16;

/** A position beyond either end pads the array with NULLs. */
const insert = define(
  [ARRAY, typesWhere('an int', (type) => ['tinyint', 'smallint', 'int'].includes(type.kind), INT, ['string']), ANY],
  ([array, place, item], site) => {
    const element = sharedType(site, elementOf(array), item.type, 'ARRAY_FUNCTION_DIFF_TYPES');
    const type = arrayOf(element);
    return {
      args: [coerce(array, type), coerce(place, INT), coerce(item, element)],
      type,
      lower([list, position, value], emit) {
        const size = `len(${list})`;
        const before = when(`${position} > 0`, `${asBigint(position!)} - 1`, `${size} + ${position} + 1`);
        const padding = (count: string) => `repeat(${asType('[NULL]', type)}, greatest(${count}, 0))`;
        const kept = `greatest(${before}, 0)`;
        const parts = [
          `list_slice(${list}, 1, ${kept})`,
          padding(`${before} - ${size}`),
          `[${value}]`,
          padding(`-${before}`),
          `list_slice(${list}, ${kept} + 1, ${size})`,
        ];
        const inserted = when(
          `${position} = 0`,
          emit.fail(
            'INVALID_INDEX_OF_ZERO',
            'array_insert counts from 1, or from -1 at the end. There is no position 0.',
          ),
          `abs(${asBigint(position!)}) > ${MAX_ARRAY_LENGTH}`,
          emit.fail('COLLECTION_SIZE_LIMIT_EXCEEDED.FUNCTION', 'An array cannot reach position {}.', position!),
          `flatten([${parts.join(', ')}])`,
        );
        return unlessNull([list, position], inserted);
      },
    };
  },
);

const zip = define([repeated(ARRAY_OR_NULL)], (arrays, site) => {
  const row = structOf(
    arrays.map((each, index) => ({ name: site.argNames[index] ?? `${index}`, type: elementOf(each) })),
  );
  return {
    type: arrayOf(row),
    lower(lists, emit) {
      if (lists.length === 0) return asType('[]', arrayOf(row));
      const named = emit.lambda((zipped) =>
        makeStruct(
          row,
          lists.map((_, index) => `struct_extract(${zipped}, ${index + 1})`),
        ),
      );
      return unlessNull(lists, `list_transform(list_zip(${lists.join(', ')}), ${named})`);
    },
  };
});

export const array: Family = {
  array: define([repeated(ANY)], (given, site) => {
    const { args, type } = unify(site, given);
    return {
      args,
      type: arrayOf(type),
      lower: (values) => (values.length > 0 ? `list_value(${values.join(', ')})` : asType('[]', arrayOf(type))),
    };
  }),
  array_size: scalar([ARRAY_OR_NULL], INT, ([list]) => asInt(`len(${list})`)),
  array_contains: withElement(
    COMPARABLE_ARRAY,
    (list, value) =>
      when(`list_contains(${list}, ${value})`, 'true', `${value} IS NOT NULL AND NOT ${hasNull(list)}`, 'false'),
    BOOLEAN,
  ),
  array_position: withElement(
    COMPARABLE_ARRAY,
    (list, value) => unlessNull([list, value], asBigint(`coalesce(list_position(${list}, ${value}), 0)`)),
    BIGINT,
  ),
  array_remove: withElement(COMPARABLE_ARRAY, (list, value, emit) =>
    unlessNull(
      [value],
      keep(list, (element) => `${element} IS DISTINCT FROM ${value}`, emit),
    ),
  ),
  array_append: withElement(ARRAY, (list, value) => unlessNull([list], `list_concat(${list}, [${value}])`)),
  array_prepend: withElement(ARRAY, (list, value) => unlessNull([list], `list_concat([${value}], ${list})`)),
  array_compact: scalar([ARRAY_OR_NULL], 'same', ([list], emit) =>
    keep(list!, (element) => `${element} IS NOT NULL`, emit),
  ),
  array_distinct: scalar([COMPARABLE_ARRAY], 'same', ([list], emit) => distinct(list!, emit)),
  array_union: withArray((a, b, emit) => distinct(`list_concat(${a}, ${b})`, emit)),
  array_intersect: withArray((a, b, emit) =>
    distinct(
      keep(a, (element) => `list_position(${b}, ${element}) IS NOT NULL`, emit),
      emit,
    ),
  ),
  array_except: withArray((a, b, emit) =>
    distinct(
      keep(a, (element) => `list_position(${b}, ${element}) IS NULL`, emit),
      emit,
    ),
  ),
  arrays_overlap: withArray(
    (a, b) =>
      when(
        `list_has_any(${a}, ${b})`,
        'true',
        `len(${a}) = 0 OR len(${b}) = 0 OR NOT (${hasNull(a)} OR ${hasNull(b)})`,
        'false',
      ),
    BOOLEAN,
  ),
  array_insert: insert,
  arrays_zip: zip,
  array_join: arrayJoin,
  array_min: extreme('min'),
  array_max: extreme('max'),
  array_repeat: define([ANY, exactly(INT)], ([{ type }]) => ({
    type: arrayOf(type),
    lower: ([value, count]) => `repeat([${value}], ${atLeast(0, count!)})`,
  })),
  sort_array: sortArray,
  slice,
  flatten,
};
