// The operators that bring rows with equal keys together.

import { isSorted } from '../../plan/row-order.ts';
import { extend } from '../../sql/analyser/frame.ts';
import { mapWindow } from '../../sql/analyser/windows.ts';
import { groupKey } from '../../sql/duckdb/group-key.ts';
import { equalityKey } from '../../sql/duckdb/order-key.ts';
import { typedNull } from '../../sql/duckdb/syntax.ts';
import { wrapped } from '../../sql/duckdb/wrapped.ts';
import { type Column, type Expression, newColumn } from '../../sql/expression.ts';
import type * as plan from '../../sql/relation.ts';
import { outputOf, type Relation } from '../../sql/relation.ts';
import { hasCollated } from '../../sql/types.ts';
import { columnsUsedBy } from '../../sql/walk.ts';
import { columnName, type DuckEmitter } from './emitter.ts';
import { byMemory } from './frugal-forms.ts';
import { lowerAggregate, lowerWindow } from './lower-aggregate.ts';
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

/** DuckDB's windows take no outer column, so what uses one is computed ahead of them. */
export function lowerWindows({ input, items }: plan.Window, setting: KeyedSetting): string {
  const own = new Set(outputOf(input).map(({ id }) => id));
  const ahead: plan.Definition[] = [];
  const computedAhead = (value: Expression): Expression => {
    if (!setting.isNested || columnsUsedBy(value).every(({ id }) => own.has(id))) return value;
    ahead.push({ column: newColumn({ name: 'operand', type: value.type }), value });
    return ahead.at(-1)!.column;
  };
  const calls = items.map(
    ({ column, value }) => `${lowerWindow(mapWindow(value, computedAhead), setting.emit)} AS ${columnName(column)}`,
  );
  return `SELECT ${[...namesOf(input), ...calls].join(', ')} ${setting.fromWhere(extend(input, ahead))}`;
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
  const items = [
    ...groups.map(
      ({ column }, index) =>
        `${isUsed(index) ? shown(keys[index]!, column) : typedNull(column.type)} AS ${columnName(column)}`,
    ),
    ...aggregates.map(({ column, value }) => `${lowerAggregate(value, setting.emit)} AS ${columnName(column)}`),
    ...(grouping ? [`${wrapped(bits.join(' + ') || '0', 'bigint')} AS ${columnName(grouping.id)}`] : []),
  ];
  const rows = setting.aliased(`SELECT ${selectList([...namesOf(input), ...computed])} ${setting.fromWhere(input)}`);
  const sets = grouping?.sets.map((set) => `(${set.map((index) => keys[index]).join(', ')})`);
  const select = `SELECT ${selectList(items)} FROM ${rows} GROUP BY`;
  if (!sets || sets.join() === '()') return `${select} ${sets ? 'GROUPING SETS (())' : keys.join(', ') || '()'}`;
  // Of no rows Spark makes no grand total, unless that is the only set.
  return `${select} GROUPING SETS (${sets.join(', ')}) HAVING count(*) > 0`;
}

export function lowerDistinct({ input, on: given }: plan.Distinct, setting: KeyedSetting): string {
  const on = given ?? (outputOf(input).some(({ type }) => hasCollated(type)) ? outputOf(input) : undefined);
  if (!on) {
    const items = outputOf(input).map(
      (column) => `${groupKey(columnName(column), column.type, setting.emit)} AS ${columnName(column)}`,
    );
    return `SELECT DISTINCT ${selectList(items)} FROM ${setting.from(input)}`;
  }
  const keys = on.map((column) => equalityKey(columnName(column), column.type, setting.emit)).join(', ') || 'true';
  const sorted = isSorted(input);
  const head = `SELECT ${byMemory([`DISTINCT ON (${keys})`, ''])} ${selectList(namesOf(input))}`;
  // DuckDB would turn an ordered row_number back into the aggregate, whose strings cannot spill.
  const place = sorted
    ? `rank() OVER (PARTITION BY ${keys} ORDER BY position)`
    : `row_number() OVER (PARTITION BY ${keys})`;
  const firsts = byMemory(['', `QUALIFY ${place} = 1`]);
  return sorted
    ? `${head} FROM ${setting.numbered(input)} ${firsts} ORDER BY position`
    : `${head} FROM ${setting.from(input)} ${firsts}`;
}
