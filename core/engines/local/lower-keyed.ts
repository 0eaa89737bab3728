// The operators that bring rows together by their keys. Each says how it can be run in pieces if memory runs out.

import { isSorted } from '../../plan/row-order.ts';
import { extend } from '../../sql/analyser/frame.ts';
import { mapWindow, operandsOfWindow } from '../../sql/analyser/windows.ts';
import { groupKey } from '../../sql/duckdb/group-key.ts';
import { equalityKey } from '../../sql/duckdb/order-key.ts';
import { typedNull } from '../../sql/duckdb/syntax.ts';
import { wrapped } from '../../sql/duckdb/wrapped.ts';
import {
  type AggregateCall,
  type Column,
  type Expression,
  isVolatile,
  newColumn,
  someExpression,
} from '../../sql/expression.ts';
import type * as plan from '../../sql/relation.ts';
import { outputOf, type Relation } from '../../sql/relation.ts';
import { hasCollated } from '../../sql/types.ts';
import { columnsUsedBy } from '../../sql/walk.ts';
import { columnName, type DuckEmitter } from './emitter.ts';
import { type Grouping, inPieces, type QuantileCall, sortedInPieces, type WindowSet } from './frugal-forms.ts';
import { lowerAggregate, lowerWindow, type NativeCall, orderingsOf } from './lower-aggregate.ts';
import { namesOf, selectList } from './select-list.ts';

/** What these operators need of the lowering of the query around them. */
export interface KeyedSetting {
  readonly emit: DuckEmitter;
  /** Set within a subquery or a lateral table, whose relations may use the columns of the query around them. */
  readonly isNested: boolean;
  /** An item of FROM. */
  from(relation: Relation): string;
  /** A FROM clause, and a WHERE clause if the relation is a filter. */
  fromWhere(relation: Relation): string;
  aliased(query: string): string;
  /** An item of FROM that has each row's `position` too. */
  numbered(relation: Relation): string;
}

const HINT =
  'A group must fit in memory here. Give the run more with --memory, add a key that splits the group, or filter it out.';

/** DuckDB's aggregates whose state grows with the group. */
const GROWING = /^(list|string_agg|mode|quantile_\w+)$/;

/** Notes, as an operator's calls are lowered, which of them hold a group's values. */
class Holders {
  readonly quantiles: QuantileCall[] = [];
  #likeliest?: { readonly call: AggregateCall; readonly weight: number };

  readonly of =
    (call: AggregateCall) =>
    ({ sql, name, args, distinct, filter }: NativeCall) => {
      const isQuantile = name.startsWith('quantile_');
      if (isQuantile)
        this.quantiles.push({
          sql,
          continuous: name === 'quantile_cont',
          value: args[0]!,
          fractions: args[1]!,
          distinct,
          filter,
        });
      const weight = isQuantile ? 1 : GROWING.test(name) ? 2 : 0;
      if (weight > (this.#likeliest?.weight ?? -1)) this.#likeliest = { call, weight };
    };

  get grows(): boolean {
    return (this.#likeliest?.weight ?? 0) > 0;
  }

  culprit(emit: DuckEmitter): Grouping['culprit'] {
    const call = this.#likeliest?.call;
    return call && { name: call.name, tag: emit.tag(call.origin, HINT) };
  }
}

/** What an error calls a key. One of collated strings is not shown, since it is held in another form. */
const keyName = (key: Expression, index: number) =>
  hasCollated(key.type) ? undefined : key.kind === 'column' ? key.name : `key ${index + 1}`;

export function lowerSort({ input, keys }: plan.Sort, setting: KeyedSetting): string {
  const orderings = orderingsOf(keys, setting.emit);
  const rows = setting.fromWhere(input);
  return orderings.length > 0
    ? sortedInPieces(namesOf(input), rows, orderings)
    : `SELECT ${selectList(namesOf(input))} ${rows}`;
}

/** DuckDB's windows take no outer column, so what uses one is computed ahead of them. */
export function lowerWindows({ input, items }: plan.Window, setting: KeyedSetting): string {
  const own = new Set(outputOf(input).map(({ id }) => id));
  const ahead: plan.Definition[] = [];
  const computedAhead = (value: Expression): Expression => {
    if (!setting.isNested || columnsUsedBy(value).every(({ id }) => own.has(id))) return value;
    ahead.push({ column: newColumn({ name: 'operand', type: value.type }), value });
    return ahead.at(-1)!.column;
  };
  const { emit } = setting;
  const sets = new Map<
    string,
    { keys: Grouping['keys']; holders: Holders; reads: Set<string>; calls: WindowSet['calls'][number][] }
  >();
  const calls = items.map(({ column, value }) => {
    const window = mapWindow(value, computedAhead);
    // A key that changes from call to call cannot say which piece a row belongs in. The others are enough for that.
    const keys = window.partitionBy
      .filter((key) => !isVolatile(key) && !someExpression(key, ({ kind }) => kind === 'subquery'))
      .map((key) => ({
        sql: equalityKey(emit.expression(key), key.type, emit),
        name: keyName(key, window.partitionBy.indexOf(key)),
      }));
    const id = keys.map(({ sql }) => sql).join();
    const set = sets.get(id) ?? { keys, holders: new Holders(), reads: new Set<string>(), calls: [] };
    sets.set(id, set);
    for (const used of operandsOfWindow(window).flatMap(columnsUsedBy))
      if (own.has(used.id)) set.reads.add(columnName(used));
    set.calls.push({ sql: lowerWindow(window, emit, set.holders.of(window.call)), name: columnName(column) });
    return `${set.calls.at(-1)!.sql} AS ${columnName(column)}`;
  });
  const columns = namesOf(input);
  const described = [...sets.values()].map(({ keys, holders, reads, calls }) => ({
    keys,
    culprit: holders.culprit(emit),
    reads: [...reads],
    calls,
  }));
  return inPieces(
    { kind: 'windows', columns, sets: described },
    { head: `SELECT ${[...columns, ...calls].join(', ')}`, input: setting.fromWhere(extend(input, ahead)), tail: '' },
  );
}

export function lowerGroups({ input, groups, aggregates, grouping }: plan.Aggregate, setting: KeyedSetting): string {
  const keys = groups.map(({ column }) => `g${column.id}`);
  const computed = groups.flatMap(({ value }, index) => {
    const [sql, key] = [groupKey(setting.emit.expression(value), value.type, setting.emit), keys[index]];
    return hasCollated(value.type)
      ? [`${sql} AS ${key}_spelt`, `${equalityKey(sql, value.type, setting.emit)} AS ${key}`]
      : `${sql} AS ${key}`;
  });
  // A group of collated strings is shown as one of them.
  const shown = (key: string, { type }: Column) =>
    hasCollated(type) ? `CASE WHEN ${key} IS NOT NULL THEN first(${key}_spelt) END` : key;
  // DuckDB knows nothing of a key that is in none of the sets.
  const isUsed = (index: number) => !grouping || grouping.sets.some((set) => set.includes(index));
  const bits = keys.map(
    (key, index) => `(${isUsed(index) ? `grouping(${key})` : 1}::HUGEINT << ${keys.length - 1 - index})`,
  );
  const holders = new Holders();
  const items = [
    ...groups.map(
      ({ column }, index) =>
        `${isUsed(index) ? shown(keys[index]!, column) : typedNull(column.type)} AS ${columnName(column)}`,
    ),
    ...aggregates.map(
      ({ column, value }) =>
        `${lowerAggregate(value, setting.emit, { onNative: holders.of(value) })} AS ${columnName(column)}`,
    ),
    ...(grouping ? [`${wrapped(bits.join(' + ') || '0', 'bigint')} AS ${columnName(grouping.id)}`] : []),
  ];
  const rows = setting.aliased(`SELECT ${selectList([...namesOf(input), ...computed])} ${setting.fromWhere(input)}`);
  const sets = grouping?.sets.map((set) => `(${set.map((index) => keys[index]).join(', ')})`);
  // Of no rows Spark makes no grand total, unless that is the only set.
  const by = !sets
    ? keys.join(', ') || '()'
    : `GROUPING SETS (${sets.join(', ')})${sets.join() === '()' ? '' : ' HAVING count(*) > 0'}`;
  const query = { head: `SELECT ${selectList(items)}`, input: `FROM ${rows}`, tail: `GROUP BY ${by}` };
  // Only a key that is in every set keeps each group within one piece.
  const shared = groups.flatMap(({ value }, index) =>
    grouping?.sets.some((set) => !set.includes(index)) ? [] : { sql: keys[index]!, name: keyName(value, index) },
  );
  if (shared.length === 0 && !holders.grows) return `${query.head} ${query.input} ${query.tail}`;
  const spelt = groups.flatMap(({ value }, index) => (hasCollated(value.type) ? `${keys[index]}_spelt` : []));
  return inPieces(
    {
      kind: 'groups',
      columns: [...namesOf(input), ...keys, ...spelt],
      keys: shared,
      culprit: holders.culprit(setting.emit),
      quantiles: shared.length === keys.length ? holders.quantiles : [],
    },
    query,
  );
}

export function lowerDistinct({ input, on: given }: plan.Distinct, setting: KeyedSetting): string {
  const on = given ?? (outputOf(input).some(({ type }) => hasCollated(type)) ? outputOf(input) : undefined);
  const columns = namesOf(input);
  const keys = (on ?? outputOf(input)).map((column) => equalityKey(columnName(column), column.type, setting.emit));
  const recipe = { kind: 'groups', columns, keys: keys.map((sql) => ({ sql })) } as const;
  if (!on) {
    const items = outputOf(input).map((column) => groupKey(columnName(column), column.type, setting.emit));
    return inPieces(
      { ...recipe, keys: items.map((sql) => ({ sql })) },
      {
        head: `SELECT DISTINCT ${selectList(items.map((sql, index) => `${sql} AS ${columns[index]}`))}`,
        input: `FROM ${setting.from(input)}`,
        tail: '',
      },
    );
  }
  if (keys.length === 0) keys.push('true');
  const head = `SELECT DISTINCT ON (${keys.join(', ')}) ${selectList(columns)}`;
  return isSorted(input)
    ? inPieces(
        { kind: 'firsts', columns, keys },
        { head, input: `FROM ${setting.numbered(input)}`, tail: 'ORDER BY position' },
      )
    : inPieces(recipe, { head, input: `FROM ${setting.from(input)}`, tail: '' });
}
