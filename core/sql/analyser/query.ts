import type * as ast from '../ast.ts';
import { withCommonTables } from './common-tables.ts';
import { resolveCount } from './expressions.ts';
import { type Frame, withRelation } from './frame.ts';
import { type Ordering, ordered } from './ordering.ts';
import { analyseBody, analyseSelect } from './query-body.ts';
import { fail, originOf, placed, type Scope } from './scope.ts';

/** `analyse` gives the body its meaning, where a recursive CTE has its own way. */
export function analyseQuery(node: ast.Query, outerScope: Scope, analyse = analyseBody): Frame {
  const scope = node.with ? withCommonTables(node.with, outerScope) : outerScope;
  const ordering = orderingOf(node, scope);
  // A SELECT's own ORDER BY may add aggregates to it.
  const isOwn = node.body.kind === 'select';
  const body = isOwn ? analyseSelect(node.body, scope, ordering) : analyse(node.body, scope);
  const frame = ordering && !isOwn ? ordered(body, ordering, scope) : body;
  if (!node.limit && !node.offset) return frame;
  const count = node.limit && resolveCount(node.limit, scope, 'LIMIT');
  const offset = node.offset && resolveCount(node.offset, scope, 'OFFSET');
  return withRelation(frame, { kind: 'limit', input: frame.relation, count, offset });
}

function orderingOf(node: ast.Query, scope: Scope): Ordering | undefined {
  const { orderBy, sortBy, distributeBy, clusterBy } = node;
  if (!(orderBy ?? sortBy ?? distributeBy ?? clusterBy)) return undefined;
  if ([orderBy, sortBy ?? distributeBy, clusterBy].filter(Boolean).length > 1) {
    const message = 'A query can have only one of ORDER BY, CLUSTER BY, and DISTRIBUTE BY with SORT BY.';
    fail(originOf(scope, node), 'UNSUPPORTED_FEATURE.COMBINATION_QUERY_RESULT_CLAUSES', message);
  }
  const items: readonly ast.SortItem[] =
    orderBy ?? sortBy ?? clusterBy?.map((expression) => ({ expression, descending: false })) ?? [];
  return { sortBy: placed(items, scope), withinPartitions: !orderBy, distributeBy: distributeBy ?? clusterBy };
}
