import type * as ast from '../ast.ts';
import { coerce } from '../coercion.ts';
import type { Expression } from '../expression.ts';
import { BOOLEAN, isNumeric, typeName } from '../types.ts';
import { type ClauseScope, fail, originOf } from './scope.ts';

export function resolveCondition(
  node: ast.Expression,
  scope: ClauseScope,
  errorClass = 'DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN',
): Expression {
  const condition = scope.resolver.expression(node, scope);
  if (condition.type.kind === 'boolean') return condition;
  const isCast =
    scope.clause === 'HAVING' && (isNumeric(condition.type) || ['string', 'void'].includes(condition.type.kind));
  if (isCast) return coerce(condition, BOOLEAN);
  return fail(originOf(scope, node), errorClass, `A condition must be a boolean, not ${typeName(condition.type)}.`);
}
