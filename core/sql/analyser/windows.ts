import type * as ast from '../ast.ts';
import { coerce, implicitCast } from '../coercion.ts';
import { constantOf } from '../constant.ts';
import { type Column, type Expression, newColumn, type SortKey } from '../expression.ts';
import type { AggregateFunction } from '../functions/definition.ts';
import type { Definition, FrameBound, Relation, WindowCall } from '../relation.ts';
import { type DataType, isNumeric, isTimestamp, typeName } from '../types.ts';
import { operandsOfAggregate } from './aggregates.ts';
import { bindAggregate } from './binding.ts';
import { expressionName } from './column-names.ts';
import { usesAny } from './frame.ts';
import { windowMeant } from './named-windows.ts';
import { resolveSortKey } from './ordering.ts';
import { type ClauseScope, fail, originOf } from './scope.ts';

/** The one window function that looks at its frame. */
const FRAMED = 'nth_value';

const WHOLE_PARTITION_ONLY = new Set(['median', 'percentile_cont', 'percentile_disc']);

/** Adds the call to the scope's windows, and gives the column that stands in for it. */
export function resolveWindow(node: ast.Call, over: ast.Window, definition: AggregateFunction, scope: ClauseScope) {
  const origin = originOf(scope, node);
  if (!scope.windows) {
    const errorClass =
      scope.clause === 'WHERE' || scope.clause === 'HAVING'
        ? 'WINDOW_FUNCTION_NOT_ALLOWED_IN_CLAUSE'
        : 'UNSUPPORTED_EXPR_FOR_OPERATOR';
    fail(origin, errorClass, `A window function is not allowed in ${scope.clause}.`, 'Select it as a column first.');
  }
  if (node.distinct) fail(origin, 'DISTINCT_WINDOW_FUNCTION_UNSUPPORTED', 'A window function cannot take DISTINCT.');

  const window = windowMeant(over, scope);
  const inner: ClauseScope = { ...scope, lateralBarredIn: 'WINDOW', variables: [] };
  const call = bindAggregate(node, definition, inner);
  const partitionBy = window.partitionBy.map((key) => scope.resolver.expression(key, inner));
  const orderBy = window.orderBy.map((key) => resolveSortKey(key, inner));
  const fixed = definition.kind === 'window' && node.name !== FRAMED;
  if (definition.kind === 'window' && orderBy.length === 0) {
    fail(origin, 'WINDOW_FUNCTION_FRAME_NOT_ORDERED', `${node.name}() needs an ORDER BY in its window.`);
  }
  if (fixed && window.frame && (!isRunning(window.frame) || node.name === 'lag' || node.name === 'lead')) {
    const message = `${node.name}() has a frame of its own, and takes no other.`;
    fail(originOf(scope, window.frame), 'WINDOW_FUNCTION_AND_FRAME_MISMATCH', message);
  }
  if (WHOLE_PARTITION_ONLY.has(node.name) && (orderBy.length > 0 || (window.frame && !isWhole(window.frame)))) {
    const message = `The window of ${node.name}() can have neither an ORDER BY nor a frame.`;
    fail(origin, 'INVALID_WINDOW_SPEC_FOR_AGGREGATION_FUNC', message, 'percentile() takes both.');
  }
  const frame = window.frame && !fixed ? resolveFrame(window.frame, orderBy, inner) : undefined;
  const column = newColumn({ name: expressionName(node, scope), type: call.type });
  scope.windows.push({ column, value: { call, partitionBy, orderBy, frame } });
  return column;
}

const isRunning = ({ start, end }: ast.WindowFrame) =>
  start.kind === 'preceding' && !start.offset && end.kind === 'current';

const isWhole = ({ start, end }: ast.WindowFrame) =>
  start.kind === 'preceding' && !start.offset && end.kind === 'following' && !end.offset;

function resolveFrame(node: ast.WindowFrame, orderBy: readonly SortKey[], scope: ClauseScope): WindowCall['frame'] {
  const mismatch: (subclass: string, message: string) => never = (subclass, message) =>
    fail(originOf(scope, node), `DATATYPE_MISMATCH.${subclass}`, message);

  function resolveOffset(written: ast.Expression): Expression {
    const value = scope.resolver.expression(written, scope);
    const offset = constantOf(value);
    if (!offset || offset.value === null) {
      mismatch('SPECIFIED_WINDOW_FRAME_WITHOUT_FOLDABLE', 'The bounds of a frame must be constants.');
    }
    if (node.unit === 'rows') {
      if (offset.type.kind === 'int') return offset;
      mismatch('SPECIFIED_WINDOW_FRAME_UNACCEPTED_TYPE', `ROWS counts in int, not ${typeName(offset.type)}.`);
    }
    if (orderBy.length > 1) mismatch('RANGE_FRAME_MULTI_ORDER', 'A RANGE with an offset needs exactly one sort key.');
    const key = orderBy[0]!.expression.type;
    const converted = isNumeric(key) && implicitCast(offset, key) ? coerce(offset, key) : undefined;
    if (converted) return constantOf(converted) ?? converted;
    if (measures(offset.type, key)) return offset;
    const subclass = key.kind === 'string' ? 'SPECIFIED_WINDOW_FRAME_UNACCEPTED_TYPE' : 'RANGE_FRAME_INVALID_TYPE';
    return mismatch(subclass, `A RANGE over ${typeName(key)} cannot be measured in ${typeName(offset.type)}.`);
  }

  function resolveBound(bound: ast.FrameBound): FrameBound {
    if (bound.kind === 'current' || !bound.offset) return { kind: bound.kind };
    const offset = resolveOffset(bound.offset);
    if (offset.kind !== 'literal' || !(Number(offset.value) < 0)) return { kind: bound.kind, offset };
    const value = -(offset.value as number | bigint);
    return { kind: bound.kind === 'preceding' ? 'following' : 'preceding', offset: { ...offset, value } };
  }

  const whole = [node.start, node.end].every((bound) => bound.kind !== 'current' && !bound.offset);
  if (node.unit === 'range' && orderBy.length === 0 && !whole) {
    mismatch('RANGE_FRAME_WITHOUT_ORDER', 'A RANGE frame needs an ORDER BY in its window.');
  }
  const [start, end] = [resolveBound(node.start), resolveBound(node.end)];
  const [first, last] = [start, end].map((bound) => (bound.kind === 'current' ? undefined : bound.offset?.type));
  if (first && last && typeName(first) !== typeName(last)) {
    mismatch('SPECIFIED_WINDOW_FRAME_DIFF_TYPES', `This frame mixes ${typeName(first)} and ${typeName(last)}.`);
  }
  const [from, to] = [distanceOf(start), distanceOf(end)];
  if (from === Infinity || to === -Infinity) {
    mismatch('SPECIFIED_WINDOW_FRAME_INVALID_BOUND', 'This frame ends before it starts.');
  }
  if (from > to) mismatch('SPECIFIED_WINDOW_FRAME_WRONG_COMPARISON', 'This frame ends before it starts.');
  return { unit: node.unit, start, end };
}

/** Whether an offset of that type can be added to a sort key that is not a number. */
function measures(offset: DataType, key: DataType): boolean {
  if (key.kind === 'date') return offset.kind === 'int' || offset.kind === 'yearMonth' || offset.kind === 'dayTime';
  if (isTimestamp(key)) return offset.kind === 'interval' || offset.kind === 'yearMonth' || offset.kind === 'dayTime';
  return (key.kind === 'yearMonth' || key.kind === 'dayTime') && offset.kind === key.kind;
}

function distanceOf(bound: FrameBound): number {
  if (bound.kind === 'current') return 0;
  const size = bound.offset ? Number(bound.offset.kind === 'literal' ? bound.offset.value : Number.NaN) : Infinity;
  return bound.kind === 'preceding' ? -size : size;
}

export function operandsOfWindow({ call, partitionBy, orderBy }: WindowCall): Expression[] {
  return [...operandsOfAggregate(call), ...partitionBy, ...orderBy.map(({ expression }) => expression)];
}

export function mapWindow(window: WindowCall, change: (operand: Expression) => Expression): WindowCall {
  const changeKey = (key: SortKey) => ({ ...key, expression: change(key.expression) });
  const { call } = window;
  return {
    ...window,
    call: {
      ...call,
      args: call.args.map((arg) => change(arg)),
      filter: call.filter && change(call.filter),
      orderBy: call.orderBy.map(changeKey),
    },
    partitionBy: window.partitionBy.map((key) => change(key)),
    orderBy: window.orderBy.map(changeKey),
  };
}

/** Computes the calls together, except that one which reads another comes after it. */
export function withWindows(input: Relation, windows: readonly Definition<WindowCall>[]): Relation {
  if (windows.length === 0) return input;
  const pending: Column[] = windows.map(({ column }) => column);
  const waits = ({ value }: Definition<WindowCall>) => operandsOfWindow(value).some((part) => usesAny(part, pending));
  const items = windows.filter((window) => !waits(window));
  return withWindows({ kind: 'window', input, items }, windows.filter(waits));
}
