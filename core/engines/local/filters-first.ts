// DuckDB moves no filter that might fail or that calls JavaScript. Such a one would see every costly column computed first.

import { isRepeatable } from '../../plan/apply-stack.ts';
import { filteredBy } from '../../plan/early-filters.ts';
import { renamed } from '../../plan/pushdown.ts';
import { type Expression, isVolatile } from '../../sql/expression.ts';
import { outputOf, passOn, type Relation } from '../../sql/relation.ts';
import { conjunctsOf } from '../../sql/walk.ts';

/** Moves a filter's leading conditions below the projections that they do not need, as Spark does. */
export function filtersFirst(node: Relation): Relation {
  if (node.kind !== 'filter') return node;
  return movedDown(node.input, conjunctsOf(node.condition)) ?? node;
}

/** Undefined if no computation would be spared. */
function movedDown(input: Relation, conditions: readonly Expression[]): Relation | undefined {
  if (input.kind !== 'project' || input.items.some(({ value }) => isVolatile(value))) return undefined;
  // A condition may be the guard of those after it, so none overtakes another.
  const staying = conditions.findIndex((each) => !isRepeatable(each) || renamed([each], input.items).length === 0);
  const leading = renamed(staying < 0 ? conditions : conditions.slice(0, staying), input.items);
  if (leading.length === 0) return undefined;
  const computes = input.items.some(({ value }) => value.kind !== 'column');
  const below = movedDown(input.input, leading) ?? (computes ? filteredBy(fenced(input.input), leading) : undefined);
  return below && filteredBy({ ...input, input: below }, conditions.slice(leading.length));
}

/** Right above a join, a condition would be moved on into a side, where it could fail on rows that find no match. */
const fenced = (rows: Relation): Relation =>
  rows.kind === 'join' ? { kind: 'project', input: rows, items: outputOf(rows).map(passOn) } : rows;
