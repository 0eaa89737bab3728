import { wrapped } from '../duckdb/wrapped.ts';
import { bindDatetimes } from '../operators/datetime.ts';
import { bindIntervals, isInterval } from '../operators/interval.ts';
import { bindNumbers } from '../operators/number.ts';
import type { Operator } from '../operators/operation.ts';
import { DOUBLE, isIntegral, isNumeric } from '../types.ts';
import type { Family, ScalarFunction } from './definition.ts';
import { ANY, byArity, define, scalar, typesWhere } from './signature.ts';

function binary(operator: Operator, { safe = false } = {}): ScalarFunction {
  return define([ANY, ANY], ([left, right], site) => {
    const operation = { operator, left, right, safe, site };
    return bindDatetimes(operation) ?? bindIntervals(operation) ?? bindNumbers(operation);
  });
}

const SIGNED = typesWhere('a number or an interval', (type) => isNumeric(type) || isInterval(type), DOUBLE, ['string']);
const negative = define([SIGNED], ([{ type }]) => ({
  type,
  lower: ([value], emit) =>
    emit.nonAnsi && isIntegral(type) ? wrapped(`- CAST(${value} AS HUGEINT)`, type.kind) : `- ${value}`,
}));
const positive = scalar([SIGNED], 'same', ([value]) => value!);
const mod = binary('%');

export const arithmetic: Family = {
  '+': byArity({ 1: positive, 2: binary('+') }),
  '-': byArity({ 1: negative, 2: binary('-') }),
  '*': binary('*'),
  '/': binary('/'),
  '%': mod,
  mod,
  pmod: binary('pmod'),
  div: binary('div'),
  negative,
  positive,
  try_add: binary('+', { safe: true }),
  try_subtract: binary('-', { safe: true }),
  try_multiply: binary('*', { safe: true }),
  try_divide: binary('/', { safe: true }),
  try_mod: binary('%', { safe: true }),
};
