import { isDeepStrictEqual } from 'node:util';
import { type AggregateCall, type Expression, operandsOf, type SortKey } from '../expression.ts';
import type { Relation } from '../relation.ts';
import { sameType } from '../types.ts';
import { correlations, writtenAs } from './frame.ts';

const COMMUTATIVE = new Set(['+', '*', '=', '<=>', 'and', 'or', '&', '|', '^']);

/** Whether two expressions always have the same value. `renamed` pairs the parameters of enclosing lambdas. */
export function sameExpression(a: Expression, b: Expression, renamed?: ReadonlyMap<number, number>): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || !sameType(a.type, b.type)) return false;
  const [left, right] = [operandsOf(a), operandsOf(b)];
  switch (a.kind) {
    case 'literal':
      return isDeepStrictEqual(a.value, (b as typeof a).value);
    case 'column':
    case 'variable':
      return (renamed?.get(a.id) ?? a.id) === (b as typeof a).id;
    case 'cast':
      return a.safe === (b as typeof a).safe && sameList(left, right, renamed);
    case 'field':
      return a.index === (b as typeof a).index && sameList(left, right, renamed);
    case 'call':
      if (a.volatile || a.name !== (b as typeof a).name) return false;
      if (!isDeepStrictEqual(a.keywords, (b as typeof a).keywords)) return false;
      return sameList(left, right, renamed) || (COMMUTATIVE.has(a.name) && sameList(left, right.toReversed(), renamed));
    case 'lambda': {
      const { parameters } = b as typeof a;
      if (parameters.length !== a.parameters.length) return false;
      const pairs = a.parameters.map(({ id }, index) => [id, parameters[index]!.id] as const);
      return sameList(left, right, new Map([...(renamed ?? []), ...pairs]));
    }
    case 'subquery': {
      const other = b as typeof a;
      const outerOf = ({ relation }: typeof a) => correlations.get(relation) ?? [];
      const syntax = syntaxOf(a.relation);
      const alike = syntax !== undefined && a.form === other.form && syntax === syntaxOf(other.relation);
      return alike && sameList(left, right, renamed) && sameList(outerOf(a), outerOf(other));
    }
  }
}

const syntaxOf = (relation: Relation): string | undefined =>
  JSON.stringify(writtenAs.get(relation), (key, value) =>
    key === 'at' ? undefined : typeof value === 'object' || value === undefined ? value : String(value),
  );

export function sameList(a: readonly Expression[], b: readonly Expression[], renamed?: ReadonlyMap<number, number>) {
  return a.length === b.length && a.every((item, index): boolean => sameExpression(item, b[index]!, renamed));
}

function sameKey(a: SortKey, b: SortKey): boolean {
  return a.descending === b.descending && a.nullsFirst === b.nullsFirst && sameExpression(a.expression, b.expression);
}

export function sameAggregate(a: AggregateCall, b: AggregateCall): boolean {
  return (
    a.name === b.name &&
    isDeepStrictEqual(a.keywords, b.keywords) &&
    a.distinct === b.distinct &&
    a.ignoreNulls === b.ignoreNulls &&
    sameList(a.args, b.args) &&
    sameList(a.filter ? [a.filter] : [], b.filter ? [b.filter] : []) &&
    a.orderBy.length === b.orderBy.length &&
    a.orderBy.every((key, index) => sameKey(key, b.orderBy[index]!))
  );
}
