import type * as ast from '../ast.ts';
import type { Column } from '../expression.ts';
import { callsIn } from '../parser/walk.ts';
import { resolveGenerator } from './binding.ts';
import { sameList } from './equality.ts';
import type { Frame } from './frame.ts';
import { jobFunctionOf } from './job-functions.ts';
import { type ClauseScope, clauseScope, fail, originOf, type Placed, refuse, type Scope } from './scope.ts';
import { isSessionWindow, SESSION_WINDOW, sessionBounds, withSessionColumn } from './session-windows.ts';

export const isTimeWindow = (node: ast.Call, scope: Scope): boolean =>
  (node.name === 'window' && !jobFunctionOf(node, scope)) || isSessionWindow(node, scope);

const generationOf = (node: ast.Call, input: Frame, scope: Scope) =>
  resolveGenerator(node, [], clauseScope(scope, 'window()', [{ ...input, timeWindow: undefined }]));

/** If these expressions call `window()`, repeats each row of their input for each window that it falls in. */
export function withTimeWindow(
  input: Frame,
  expressions: readonly Placed<ast.Expression | ast.Grouping>[],
  scope: Scope,
): Frame {
  const [first] = expressions.flatMap(({ node, text }) =>
    callsIn(node).flatMap((call) => (isTimeWindow(call, scope) ? { call, text } : [])),
  );
  if (!first) return input;
  if (first.call.name === SESSION_WINDOW)
    return withSessionColumn(input, sessionBounds(first.call, input, { ...scope, text: first.text }));
  const generation = generationOf(first.call, input, { ...scope, text: first.text });
  const column = generation.columns[0]!;
  return {
    ...input,
    relation: { kind: 'generate', input: input.relation, ...generation },
    timeWindow: { column, args: generation.generator.args },
  };
}

export function resolveTimeWindow(node: ast.Call, scope: ClauseScope): Column {
  const origin = originOf(scope, node);
  const input = scope.layers.find((layer): layer is Frame => 'timeWindow' in layer);
  if (!input?.timeWindow) refuse(origin, `window() in ${scope.clause}`);
  const args =
    node.name === SESSION_WINDOW ? sessionBounds(node, input, scope) : generationOf(node, input, scope).generator.args;
  if (!sameList(args, input.timeWindow.args)) {
    fail(origin, '_LEGACY_ERROR_TEMP_1039', 'A query can have only one window().', 'Add the other in an outer query.');
  }
  scope.spellings.set(node, node.name);
  return input.timeWindow.column;
}
