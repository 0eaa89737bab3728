import type * as ast from '../ast.ts';
import { resolveCondition } from './conditions.ts';
import { type Frame, singleRow, withRelation } from './frame.ts';
import { analyseFrom } from './from.ts';
import { applyHint } from './hints.ts';
import type { Ordering } from './ordering.ts';
import { clauseScope, originOf, placed, type Scope } from './scope.ts';
import { select } from './select.ts';
import { combine } from './set-operations.ts';

export function analyseBody(node: ast.QueryBody, scope: Scope): Frame {
  switch (node.kind) {
    case 'query':
      return scope.resolver.query(node, scope);
    case 'select':
      return analyseSelect(node, scope);
    case 'setOperation':
      return analyseChain(node, scope);
    default:
      return analyseFrom(node, scope);
  }
}

/** Generated SQL may chain hundreds of unions, so the left side is walked in a loop. */
function analyseChain(last: ast.SetOperation, scope: Scope): Frame {
  const chain: ast.SetOperation[] = [];
  let first: ast.QueryBody = last;
  for (; first.kind === 'setOperation'; first = first.left) chain.push(first);
  return chain.reduceRight<Frame>(
    (left, node) => combine(node.operator, node.all, left, analyseBody(node.right, scope), originOf(scope, node)),
    analyseBody(first, scope),
  );
}

export function analyseSelect(node: ast.Select, scope: Scope, ordering?: Ordering): Frame {
  let input = node.from ? analyseFrom(node.from, scope) : singleRow();
  if (node.where) {
    const condition = resolveCondition(node.where, clauseScope(scope, 'WHERE', [input]));
    input = withRelation(input, { kind: 'filter', input: input.relation, condition });
  }
  const distinct = node.distinct ? originOf(scope, node) : undefined;
  const frame = select(input, { ...node, items: placed(node.items, scope), distinct, ordering }, scope);
  // A sort decides the partitions itself, so a hint below it would have no effect.
  const hints = ordering && !ordering.withinPartitions ? [] : (node.hints ?? []);
  return hints.reduceRight((hinted, hint) => applyHint(hinted, hint, scope), frame);
}
