import type * as ast from '../ast.ts';
import { type Frame, singleRow } from './frame.ts';
import { analyseFrom, filtered } from './from.ts';
import { applyHint } from './hints.ts';
import type { Ordering } from './ordering.ts';
import { originOf, placed, type Scope } from './scope.ts';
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
    (left, node) =>
      combine(node.operator, node.all, left, analyseBody(node.right, scope), originOf(scope, node), scope.environment),
    analyseBody(first, scope),
  );
}

export function analyseSelect(node: ast.Select, scope: Scope, ordering?: Ordering): Frame {
  const input = filtered(node.from ? analyseFrom(node.from, scope) : singleRow(), node.where, scope);
  const distinct = node.distinct ? originOf(scope, node) : undefined;
  const frame = select(input, { ...node, items: placed(node.items, scope), distinct, ordering }, scope);
  // A sort decides the partitions itself, so a hint below it would have no effect.
  const hints = ordering && !ordering.withinPartitions ? [] : (node.hints ?? []);
  return hints.reduceRight((hinted, hint) => applyHint(hinted, hint, scope), frame);
}
