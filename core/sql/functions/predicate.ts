import { sameShape } from '../casts/rules.ts';
import { coerce } from '../coercion.ts';
import { equalityKey } from '../duckdb/order-key.ts';
import type { Expression } from '../expression.ts';
import type { Emitter } from '../lowering.ts';
import { type Comparator, comparable, compare, comparisonType, requireOrderable } from '../operators/comparison.ts';
import { lowerConnective } from '../operators/connective.ts';
import { operandType, wrongOperands } from '../operators/operation.ts';
import { BOOLEAN, type DataType, DOUBLE, FLOAT, sameType } from '../types.ts';
import type { Family, ScalarFunction } from './definition.ts';
import { ANY, define, oneOf, repeated, scalar, unify } from './signature.ts';

function comparison(comparator: Comparator): ScalarFunction {
  return define([ANY, ANY], ([left, right], site) => {
    const args = comparable(site, left, right);
    return { args, type: BOOLEAN, lower: ([a, b], emit) => compare(a!, comparator, b!, args[0].type, emit) };
  });
}

function connective(word: 'AND' | 'OR'): ScalarFunction {
  return define([ANY, ANY], ([left, right], site) => {
    const { kind } = operandType(site, left, right);
    if (kind !== 'boolean' && kind !== 'void') wrongOperands(site, 'booleans');
    return {
      args: [coerce(left, BOOLEAN), coerce(right, BOOLEAN)],
      type: BOOLEAN,
      lower: lowerConnective(word, right),
    };
  });
}

const among = define([ANY, ANY, repeated(ANY)], (given, site) => {
  const alike = given.every((arg) => sameShape(arg.type, given[0].type));
  const { args, type } = unify(site, alike ? given.map((arg) => coerce(arg, given[0].type)) : given);
  requireOrderable(site, type);
  return {
    args,
    type: BOOLEAN,
    lower(values, emit) {
      const [value, ...list] = values.map((each) => equalityKey(each, type, emit));
      return `${value} IN (${list.join(', ')})`;
    },
  };
});

/** Each bound is compared with the value at a type of their own. */
const between = define([ANY, ANY, ANY], ([value, low, high], site) => {
  const [lowType, highType] = [comparisonType(site, value, low), comparisonType(site, value, high)];
  const subject: Expression = sameType(lowType, highType) ? coerce(value, lowType) : value;
  const test = (sql: string, comparator: Comparator, bound: string, type: DataType, emit: Emitter) =>
    compare(emit.cast(sql, subject.type, type), comparator, bound, type, emit);
  return {
    args: [subject, coerce(low, lowType), coerce(high, highType)],
    type: BOOLEAN,
    lower: ([sql, from, to], emit) =>
      `${test(sql!, '>=', from!, lowType, emit)} AND ${test(sql!, '<=', to!, highType, emit)}`,
  };
});

const equal = comparison('=');
const unequal = comparison('<>');
const equalOrNull = comparison('IS NOT DISTINCT FROM');
const not = scalar([BOOLEAN], BOOLEAN, ([value]) => `NOT ${value}`);

export const predicate: Family = {
  '=': equal,
  '==': equal,
  '<>': unequal,
  '!=': unequal,
  '<': comparison('<'),
  '<=': comparison('<='),
  '>': comparison('>'),
  '>=': comparison('>='),
  '<=>': equalOrNull,
  equal_null: equalOrNull,
  and: connective('AND'),
  or: connective('OR'),
  not,
  '!': not,
  isnull: scalar([ANY], BOOLEAN, ([value]) => `${value} IS NULL`),
  isnotnull: scalar([ANY], BOOLEAN, ([value]) => `${value} IS NOT NULL`),
  isnan: scalar([oneOf(DOUBLE, FLOAT)], BOOLEAN, ([value]) => `coalesce(isnan(${value}), false)`),
  in: among,
  between,
};
