import { coerce, commonType } from '../coercion.ts';
import { orderKey } from '../duckdb/order-key.ts';
import { type Expression, literal } from '../expression.ts';
import { compare, comparisonType, requireOrderable } from '../operators/comparison.ts';
import { BOOLEAN, DOUBLE, FLOAT, INT, isCollated, isNested, typeName } from '../types.ts';
import type { Binding, CallSite, Family, ScalarFunction } from './definition.ts';
import { asDouble, asType } from './guards.ts';
import { ANY, define, oneOf, repeated, unify, wrongType } from './signature.ts';

/** Conditions and values take turns; an odd last argument is the ELSE. */
function bindCase(given: readonly Expression[], site: CallSite): Binding {
  const isCondition = (position: number) => position % 2 === 0 && position < given.length - 1;
  const values = given.filter((_, position) => !isCondition(position));
  const { type } = unify(site, values);
  const args = given.map((arg, position) => {
    if (!isCondition(position)) return coerce(arg, type);
    return ['boolean', 'void'].includes(arg.type.kind) ? coerce(arg, BOOLEAN) : wrongType(site, position, 'boolean');
  });
  const keyword = (position: number) => (isCondition(position) ? 'WHEN' : position % 2 === 1 ? 'THEN' : 'ELSE');
  return {
    args,
    type,
    lower: (parts) => `CASE ${parts.map((sql, index) => `${keyword(index)} ${sql}`).join(' ')} END`,
  };
}

function bindCoalesce(given: readonly Expression[], site: CallSite): Binding {
  const { args, type } = unify(site, given);
  const cannotFail = args.slice(1).every(({ kind }) => kind === 'literal' || kind === 'column');
  return {
    args,
    type,
    // DuckDB may compute a repeated expression ahead of a COALESCE, for every row. It leaves the inside of a CASE alone.
    lower: ([first, ...rest]) =>
      cannotFail
        ? `coalesce(${[first, ...rest].join(', ')})`
        : `CASE WHEN ${first} IS NOT NULL THEN ${first} ELSE coalesce(${rest.join(', ')}) END`,
  };
}

function bindNullIf(value: Expression, other: Expression, site: CallSite): Binding {
  const type = comparisonType(site, value, other);
  return {
    args: [value, coerce(other, type)],
    type: value.type,
    lower: ([a, b], emit) =>
      `CASE WHEN ${compare(emit.cast(a!, value.type, type), '=', b!, type, emit)} THEN NULL ELSE ${a} END`,
  };
}

/** A call of one argument that means `bind` of it and 0. */
function withZero(bind: (value: Expression, zero: Expression, site: CallSite) => Binding): ScalarFunction {
  return define([ANY], ([value], site) => {
    const { args, type, lower } = bind(value, literal(0, INT), site);
    return {
      args: [args[0]!],
      type,
      lower: ([sql], emit) => lower([sql!, emit.cast('CAST(0 AS INTEGER)', INT, args[1]!.type)], emit),
    };
  });
}

function extreme(name: 'greatest' | 'least'): ScalarFunction {
  return define([ANY, ANY, repeated(ANY)], (given, site) => {
    const types = given.map((arg) => arg.type);
    const type =
      commonType(types, { nonAnsi: site.nonAnsi, promoteStrings: false }) ??
      site.reject(
        'DATATYPE_MISMATCH.DATA_DIFF_TYPES',
        `The arguments of ${name} must be of one type, but they are ${types.map(typeName).join(', ')}.`,
      );
    requireOrderable(site, type);
    return {
      args: given.map((arg) => coerce(arg, type)),
      type,
      lower(values, emit) {
        // DuckDB's own functions lose the sign of a float's zero, but not of a double's.
        if (type.kind === 'float') return asType(`${name}(${values.map(asDouble).join(', ')})`, type);
        if (!isNested(type) && !isCollated(type)) return `${name}(${values.join(', ')})`;
        const keyed = (value: string) =>
          `CASE WHEN ${value} IS NOT NULL THEN {key: ${orderKey(value, type, emit)}, item: ${value}} END`;
        return `struct_extract(${name}(${values.map(keyed).join(', ')}), 'item')`;
      },
    };
  });
}

const FLOATING = oneOf(DOUBLE, FLOAT);
const nvl = define([ANY, ANY], bindCoalesce);

export const conditional: Family = {
  case: define([ANY, ANY, repeated(ANY)], bindCase),
  if: define([ANY, ANY, ANY], bindCase),
  coalesce: define([ANY, repeated(ANY)], bindCoalesce),
  nvl,
  ifnull: nvl,
  nvl2: define([ANY, ANY, ANY], ([test, ...values], site) => {
    const { args, type } = unify(site, values);
    return { args: [test, ...args], type, lower: ([a, b, c]) => `CASE WHEN ${a} IS NOT NULL THEN ${b} ELSE ${c} END` };
  }),
  nullif: define([ANY, ANY], ([value, other], site) => bindNullIf(value, other, site)),
  nanvl: define([FLOATING, FLOATING], (args, site) => ({
    ...unify(site, args),
    lower: ([a, b]) => `CASE WHEN isnan(${a}) THEN ${b} ELSE ${a} END`,
  })),
  zeroifnull: withZero((value, zero, site) => bindCoalesce([value, zero], site)),
  nullifzero: withZero(bindNullIf),
  greatest: extreme('greatest'),
  least: extreme('least'),
};
