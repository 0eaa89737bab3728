import { groupKey } from '../../sql/duckdb/group-key.ts';
import { equalityKey, orderKey } from '../../sql/duckdb/order-key.ts';
import type { AggregateCall, Expression, SortKey } from '../../sql/expression.ts';
import { callFunction } from '../../sql/functions/call.ts';
import type { AggregateEmitter } from '../../sql/lowering.ts';
import type { FrameBound, WindowCall } from '../../sql/relation.ts';
import { isFloating, isNested } from '../../sql/types.ts';
import type { DuckEmitter } from './emitter.ts';
import { type Ordering, orderBy } from './frugal-forms.ts';
import { narrowProduct, splitSum } from './narrow-sums.ts';

/** The keys of an ORDER BY. A constant orders nothing, and DuckDB would take it for a position. */
export const orderingsOf = (keys: readonly SortKey[], emit: DuckEmitter): Ordering[] =>
  keys.filter((key) => key.expression.kind !== 'literal').map((key) => ordering(key, emit));

export const lowerSortKeys = (keys: readonly SortKey[], emit: DuckEmitter): string => orderBy(orderingsOf(keys, emit));

function ordering({ expression, descending, nullsFirst }: SortKey, emit: DuckEmitter): Ordering {
  const { type } = expression;
  const key = orderKey(emit.expression(expression), type, emit);
  // DuckDB gives back a column that is a key as it was encoded for the sort, in which -0.0 is 0.0.
  const sql = isFloating(type) ? groupKey(key, type, emit) : key;
  return [sql, `${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`];
}

/** One of DuckDB's own aggregates, of which a call is made. */
export interface NativeCall {
  readonly sql: string;
  readonly name: string;
  readonly args: readonly string[];
  readonly distinct: boolean;
  readonly filter: string;
}

export interface AggregateContext {
  readonly over?: string;
  readonly onNative?: (call: NativeCall) => void;
}

export function lowerAggregate(
  call: AggregateCall,
  emit: DuckEmitter,
  { over = '', onNative }: AggregateContext = {},
): string {
  const ownOrder = lowerSortKeys(call.orderBy, emit);
  const ownFilter = call.filter && emit.expression(call.filter);
  const emitter: AggregateEmitter = {
    timeZone: emit.timeZone,
    get nonAnsi() {
      return emit.nonAnsi;
    },
    sortValues: call.orderBy.map((key) => emit.expression(key.expression)),
    fail: emit.fail.bind(emit),
    cast: emit.cast.bind(emit),
    share: emit.share.bind(emit),
    once: emit.once.bind(emit),
    lambda: emit.lambda.bind(emit),
    apply: emit.apply.bind(emit),
    script: emit.script.bind(emit),
    aggregate(name, args, { filter, ignoreNulls, distinct = call.distinct, order = ownOrder } = {}) {
      const conditions = [ownFilter, filter]
        .filter(Boolean)
        .map((condition) => `(${condition})`)
        .join(' AND ');
      // DuckDB's window-only functions take no FILTER, but can pass over NULLs. In a struct, a NULL value is not one.
      if (conditions && /^(first|last)_value$/.test(name)) {
        const wanted = ignoreNulls ? `${conditions} AND ${args[0]} IS NOT NULL` : conditions;
        return `struct_extract(${name}(CASE WHEN ${wanted} THEN {item: ${args[0]}} END IGNORE NULLS)${over}, 'item')`;
      }
      const inside = `${distinct ? 'DISTINCT ' : ''}${args.join(', ')}${order && ` ORDER BY ${order}`}`;
      const sql = `${name}(${inside}${ignoreNulls ? ' IGNORE NULLS' : ''})${conditions && ` FILTER (WHERE ${conditions})`}${over}`;
      onNative?.({ sql, name, args, distinct, filter: conditions });
      return sql;
    },
  };
  // DuckDB computes the arguments for every row, where Spark skips those that FILTER drops: they might fail.
  const args = call.args.map((arg) => {
    const value = emit.expression(arg);
    const sql = call.distinct && isNested(arg.type) ? groupKey(value, arg.type, emit) : value;
    return ownFilter && arg.kind !== 'literal' && arg.kind !== 'column'
      ? `(CASE WHEN ${ownFilter} THEN ${sql} END)`
      : sql;
  });
  const narrow = call.name === 'sum' && !call.distinct && !over && narrowProduct(call.args[0]!);
  const aggregate: AggregateEmitter['aggregate'] = (name, values, options) =>
    narrow && !options
      ? splitSum(narrow, values[0]!, (value) => emitter.aggregate(name, [value]))
      : emitter.aggregate(name, values, options);
  return emit.at(call.origin, () => call.lower(args, { ...emitter, aggregate }));
}

/** Days and months pass on the clock of the session's zone, so the length of an offset differs from row to row. */
function zonedOffset({ expression, descending }: SortKey, offset: Expression, preceding: boolean, emit: DuckEmitter) {
  const session = { timeZone: emit.timeZone, now: 0n };
  const edge = callFunction(preceding === descending ? '+' : '-', [expression, offset], session);
  const [from, to] = [expression, edge].map((time) => `epoch_us(${emit.expression(time)})`);
  return `to_microseconds(coalesce(abs(${to} - ${from}), 0))`;
}

export function lowerWindow(
  { call, partitionBy, orderBy: order, frame }: WindowCall,
  emit: DuckEmitter,
  onNative?: AggregateContext['onNative'],
): string {
  const offset = (value: Expression, preceding: boolean) => {
    const key = frame?.unit === 'range' ? order[0]?.expression.type.kind : undefined;
    if (key === 'timestamp' && emit.timeZone !== 'UTC') return zonedOffset(order[0]!, value, preceding, emit);
    const sql = emit.expression(value);
    if (key !== 'date' && key !== 'timestamp' && key !== 'timestamp_ntz') return sql;
    if (value.type.kind === 'dayTime') return `to_microseconds(${sql})`;
    return value.type.kind === 'yearMonth' ? `to_months(${sql})` : `to_days(${sql})`;
  };
  const bound = (end: FrameBound) =>
    end.kind === 'current'
      ? 'CURRENT ROW'
      : `${end.offset ? offset(end.offset, end.kind === 'preceding') : 'UNBOUNDED'} ${end.kind.toUpperCase()}`;
  const clauses = [
    partitionBy.length > 0 &&
      `PARTITION BY ${partitionBy.map((key) => equalityKey(emit.expression(key), key.type, emit)).join(', ')}`,
    order.length > 0 && `ORDER BY ${orderBy(order.map((key) => ordering(key, emit)))}`,
    frame && `${frame.unit.toUpperCase()} BETWEEN ${bound(frame.start)} AND ${bound(frame.end)}`,
  ];
  return lowerAggregate(call, emit, { over: ` OVER (${clauses.filter(Boolean).join(' ')})`, onNative });
}
