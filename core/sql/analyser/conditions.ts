import type * as ast from '../ast.ts';
import type { Expression } from '../expression.ts';
import { typeName } from '../types.ts';
import { type ClauseScope, fail, originOf } from './scope.ts';

export function resolveCondition(
  node: ast.Expression,
  scope: ClauseScope,
  errorClass = 'DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN',
): Expression {
  const condition = scope.resolver.expression(node, scope);
  if (condition.type.kind === 'boolean') return condition;
  return fail(originOf(scope, node), errorClass, `A condition must be a boolean, not ${typeName(condition.type)}.`);
}
