// `GROUP BY k, session_window(ts, gap)` joins the rows of one `k` that follow one another within the gap.

import { placedText } from '../../placed-text.ts';
import type * as ast from '../ast.ts';
import { coerce, implicitCast } from '../coercion.ts';
import { type Column, type Expression, literal, newColumn } from '../expression.ts';
import { callFunction } from '../functions/call.ts';
import { parseExpression } from '../parser/index.ts';
import type { Definition, Relation, WindowCall } from '../relation.ts';
import { BIGINT, INTERVAL, structOf, TIMESTAMP } from '../types.ts';
import { extend, type Frame, frameOver } from './frame.ts';
import { jobFunctionOf } from './job-functions.ts';
import { unnamed } from './named-arguments.ts';
import { clauseScope, fail, originOf, type Scope } from './scope.ts';
import { withWindows } from './windows.ts';

export const SESSION_WINDOW = 'session_window';

export const isSessionWindow = (node: ast.Call, scope: Scope): boolean =>
  node.name === SESSION_WINDOW && !jobFunctionOf(node, scope);

/** A row's time, and until when it keeps its session open. */
export function sessionBounds(node: ast.Call, input: Frame, scope: Scope): [start: Expression, end: Expression] {
  const origin = originOf(scope, node);
  if (node.args.length !== 2)
    fail(origin, 'WRONG_NUM_ARGS.WITHOUT_SUGGESTION', 'session_window() takes a time and a gap.');
  const inner = clauseScope(scope, 'session_window()', [{ ...input, timeWindow: undefined }]);
  const [time, gap] = node.args.map((arg) => scope.resolver.expression(unnamed(arg), inner));
  const start = time!.type.kind === 'timestamp_ntz' ? time : implicitCast(time!, TIMESTAMP);
  if (!start)
    fail(origin, 'DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE', 'The time of session_window() must be a timestamp.');
  const length = gap!.type.kind === 'string' ? coerce(gap!, INTERVAL) : gap!;
  return [start, callFunction('+', [start, length], scope.environment)];
}

/** The sessions depend on the other groups, which are not yet known. Until they are, the column is NULL. */
export function withSessionColumn(input: Frame, bounds: [Expression, Expression]): Frame {
  const type = structOf(['start', 'end'].map((name) => ({ name, type: bounds[0].type })));
  const column = newColumn({ name: SESSION_WINDOW, type });
  const relation = extend(input.relation, [{ column, value: literal(null, type) }]);
  return { ...input, relation, timeWindow: { column, args: bounds } };
}

/** The rows with their session, among those of equal `keys`, in `column`. A row with no time or no gap is in none. */
export function withSessions(
  rows: Relation,
  { column, args }: NonNullable<Frame['timeWindow']>,
  keys: readonly Expression[],
  scope: Scope,
): Relation {
  const defined = [...args, ...keys].map((value, index) => ({
    column: newColumn({ name: `c${index}`, type: value.type }),
    value,
  }));
  const by = (...more: string[]) => {
    const names = [...keys.map((_, index) => `c${index + 2}`), ...more];
    return names.length > 0 ? `PARTITION BY ${names}` : '';
  };
  const closed = `max(c1) OVER (${by()} ORDER BY c0 ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)`;

  let relation = extend(rows, defined);
  const columns: Column[] = defined.map((each) => each.column);
  const resolve = (sql: string): Expression => {
    const windows: Definition<WindowCall>[] = [];
    const text = placedText(sql, 'session_window()');
    const layer = frameOver({ kind: 'values', columns: [...columns], rows: [] });
    const value = scope.resolver.expression(parseExpression(text), {
      ...clauseScope(scope, 'SELECT', [layer]),
      text,
      windows,
    });
    relation = withWindows(relation, windows);
    return value;
  };
  relation = { kind: 'filter', condition: resolve('c1 > c0'), input: relation };
  const number = {
    column: newColumn({ name: 'number', type: BIGINT }),
    value: resolve(`count_if(c0 > ${closed}) OVER (${by()} ORDER BY c0)`),
  };
  relation = extend(relation, [number]);
  columns.push(number.column);
  const value = resolve(`named_struct('start', min(c0) OVER (${by('number')}), 'end', max(c1) OVER (${by('number')}))`);
  return extend(relation, [{ column, value }]);
}
