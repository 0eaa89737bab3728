// Conditions that may be tested ahead of their place, so that fewer rows are stored or reach a job's function.

import { sameExpression } from '../sql/analyser/equality.ts';
import { type Expression, operandsOf, someExpression } from '../sql/expression.ts';
import { outputOf, type Relation } from '../sql/relation.ts';
import { hasCollated } from '../sql/types.ts';
import { columnsUsedBy } from '../sql/walk.ts';
import { conjunction, disjunction } from './call-guards.ts';

/** Cheap functions that give a value for every argument. */
const TOTAL = new Set([
  ...['and', 'or', 'not', '!', '=', '==', '<>', '!=', '<', '<=', '>', '>=', '<=>', 'in', 'between'],
  ...['isnull', 'isnotnull', 'coalesce', 'startswith', 'endswith', 'contains', 'lower', 'upper', 'length'],
  ...['year', 'quarter', 'month', 'day'],
]);

const isConstant = (expression: Expression): boolean =>
  !someExpression(expression, (node) =>
    node.kind === 'call'
      ? Boolean(node.volatile || node.sparkOnly || node.job)
      : node.kind === 'column' || node.kind === 'subquery',
  );

/** Whether it is harmless on rows that an earlier filter was meant to keep from it. */
function cannotFail(node: Expression): boolean {
  if (isConstant(node)) return true;
  // Strings that a collation takes for equal may differ to a function.
  if (hasCollated(node.type)) return false;
  switch (node.kind) {
    case 'column':
      return true;
    case 'field':
      return cannotFail(node.input);
    case 'cast':
      return node.implicit && node.input.type.kind !== 'string' && cannotFail(node.input);
    case 'call': {
      const isTotal = TOTAL.has(node.name) || (node.name === 'like' && node.args.slice(1).every(isConstant));
      return isTotal && !node.sparkOnly && !node.job && operandsOf(node).every(cannotFail);
    }
    default:
      return false;
  }
}

/** Those of the conditions that can be tested on any row of the relation. */
export function earlyConditions(conditions: readonly Expression[], relation: Relation): Expression[] {
  const own = new Set(outputOf(relation).map(({ id }) => id));
  return conditions.filter((condition) => {
    const used = columnsUsedBy(condition);
    return used.length > 0 && used.every(({ id }) => own.has(id)) && cannotFail(condition);
  });
}

/**
 * What a row must pass to be of use to any reader, given the conditions of each. What follows for a single column is
 * stated apart, since that alone may get through a join or an aggregate.
 */
export function conditionsOfAny(readers: readonly (readonly Expression[])[]): Expression[] {
  const ids = new Set(readers[0]!.flatMap(columnsUsedBy).map(({ id }) => id));
  const byColumn = [...ids].map((only) =>
    readers.map((conditions) => conditions.filter((each) => columnsUsedBy(each).every(({ id }) => id === only))),
  );
  return distinct(
    [...byColumn, readers]
      .filter((alternatives) => alternatives.every((conditions) => conditions.length > 0))
      .map((alternatives) => disjunction(distinct(alternatives.map(conjunction)))),
  );
}

export const filteredBy = (input: Relation, conditions: readonly Expression[]): Relation =>
  conditions.length > 0 ? { kind: 'filter', input, condition: conjunction(conditions) } : input;

const distinct = (expressions: readonly Expression[]): Expression[] =>
  expressions.filter((each, index) => expressions.findIndex((other) => sameExpression(other, each)) === index);
