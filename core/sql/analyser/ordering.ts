import type * as ast from '../ast.ts';
import { isOrderable } from '../coercion.ts';
import { type Expression, type Origin, type SortKey, someExpression } from '../expression.ts';
import { typeName } from '../types.ts';
import { columnsIn, columnsOf, exposing, type Frame, historyOf, isCorrelatedValue, withRelation } from './frame.ts';
import { candidatesFor, isWord } from './names.ts';
import { type ClauseScope, clauseScope, fail, inSomeLayer, originOf, type Placed, type Scope } from './scope.ts';

/** ORDER BY, SORT BY, DISTRIBUTE BY or CLUSTER BY. */
export interface Ordering {
  readonly sortBy: readonly Placed<ast.SortItem>[];
  readonly withinPartitions: boolean;
  readonly distributeBy?: readonly ast.Expression[];
}

interface PlacedKey extends SortKey {
  readonly origin: Origin;
}

export interface ResolvedOrdering {
  readonly keys: readonly PlacedKey[];
  readonly distribution: readonly PlacedKey[];
  readonly withinPartitions: boolean;
}

export const ordinalOf = (node: ast.Expression): number | undefined =>
  node.kind === 'literal' && node.type.kind === 'int' && typeof node.value === 'number' ? node.value : undefined;

export function resolveSortKey(item: ast.SortItem, scope: ClauseScope): SortKey {
  return sortKey(scope.resolver.expression(item.expression, scope), item, scope);
}

function sortKey(expression: Expression, item: ast.SortItem, scope: Scope): SortKey {
  if (!isOrderable(expression.type)) {
    const message = `Values of ${typeName(expression.type)} have no order.`;
    fail(originOf(scope, item.expression), 'DATATYPE_MISMATCH.INVALID_ORDERING_TYPE', message);
  }
  return { expression, descending: item.descending, nullsFirst: item.nullsFirst ?? !item.descending };
}

/** The scope's first layer is the query's result, which ordinals and ALL refer to. ALL may also name a `sortable` column. */
export function resolveOrdering(
  ordering: Ordering,
  outerScope: ClauseScope,
  sortable = outerScope.layers,
): ResolvedOrdering {
  const result = outerScope.layers[0]!;
  const columns = columnsOf(result);

  function valuesOf(node: ast.Expression, scope: ClauseScope): readonly Expression[] {
    if (
      ordering.sortBy.length === 1 &&
      isWord(node, 'all') &&
      sortable.every((names) => !candidatesFor(['all'], names)[0])
    )
      return columns;
    const ordinal = ordinalOf(node);
    if (ordinal === undefined) return [inSomeLayer(scope, (inner) => scope.resolver.expression(node, inner))];
    const message = `There is no column ${ordinal}: the result has ${columns.length}.`;
    return [columns[ordinal - 1] ?? fail(originOf(scope, node), 'ORDER_BY_POS_OUT_OF_RANGE', message)];
  }

  const keys = ordering.sortBy.flatMap(({ node, text }) => {
    const scope = { ...outerScope, text };
    const origin = originOf(scope, node.expression);
    return valuesOf(node.expression, scope).map((value) => ({ ...sortKey(value, node, scope), origin }));
  });
  const distribution = (ordering.distributeBy ?? []).map((node) => ({
    expression: outerScope.resolver.expression(node, outerScope),
    descending: false,
    nullsFirst: true,
    origin: originOf(outerScope, node),
  }));
  for (const { expression, origin } of [...keys, ...distribution]) {
    if (!someExpression(expression, isCorrelatedValue)) continue;
    const errorClass = 'UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.UNSUPPORTED_CORRELATED_SCALAR_SUBQUERY';
    fail(
      origin,
      errorClass,
      'A sort key cannot have a subquery that depends on the row.',
      'Select it as a column first.',
    );
  }
  return { keys, distribution, withinPartitions: ordering.withinPartitions };
}

export function applyOrdering(frame: Frame, ordering: ResolvedOrdering): Frame {
  const plain = ({ expression, descending, nullsFirst }: SortKey) => ({ expression, descending, nullsFirst });
  const [keys, by] = [ordering.keys.map(plain), ordering.distribution.map(plain)];
  const needed = [...keys, ...by].flatMap(({ expression }) => columnsIn(expression));
  let input = exposing(frame.relation, needed);
  if (by.length > 0) input = { kind: 'repartition', input, how: 'hash', by };
  if (keys.length > 0) input = { kind: 'sort', input, keys, withinPartitions: ordering.withinPartitions };
  return withRelation(frame, input);
}

export function ordered(frame: Frame, ordering: Ordering, scope: Scope): Frame {
  return applyOrdering(frame, resolveOrdering(ordering, clauseScope(scope, 'ORDER BY', historyOf(frame))));
}
