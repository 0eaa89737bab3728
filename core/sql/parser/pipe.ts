// Each operator after `|>` is read as the plain query that it stands for.

import type { From, Piped, Query, QueryBody, Select, SelectItem, Star } from '../ast.ts';
import { INT } from '../types.ts';
import type { Cursor } from './cursor.ts';
import { expression } from './expression.ts';
import { atJoin, join, pivot, sample, unpivot } from './from.ts';
import { literal } from './nodes.ts';
import { reference } from './primary.ts';
import { select } from './select.ts';
import { selectItem } from './select-item.ts';

/** These may follow any query, so the caller reads them. */
const CLAUSES = 'UNION INTERSECT EXCEPT MINUS ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET'.split(' ');

/** Reads what follows `|>`. */
export function pipeOperator(cursor: Cursor, query: Query): QueryBody {
  const { key, start: at } = cursor.peek();
  const input: Piped = { kind: 'piped', query, at };
  if (CLAUSES.includes(key)) return input;
  if (key === 'SELECT') return select(cursor, input);
  if (key === 'PIVOT') return pivot(cursor, input);
  if (key === 'UNPIVOT') return unpivot(cursor, input);
  if (key === 'TABLESAMPLE') return sample(cursor, input);
  if (key !== ',' && atJoin(cursor)) return join(cursor, input);
  if (cursor.accept('WHERE')) return { ...input, where: expression(cursor) };
  if (cursor.accept('AS')) return { kind: 'aliased', input, name: cursor.name('a name for the table'), at };
  if (cursor.accept('EXTEND')) return selecting(input, [star(at), ...cursor.list(selectItem)]);
  if (cursor.accept('DROP')) return selecting(input, [star(at, { except: cursor.list(reference) })]);
  if (cursor.accept('SET')) return assignments(cursor, input);
  if (cursor.accept('AGGREGATE')) return aggregation(cursor, input);
  throw cursor.unexpected('a pipe operator, such as SELECT, EXTEND, WHERE, AGGREGATE or JOIN');
}

const star = (at: number, options?: Partial<Star>): SelectItem => ({
  expression: { kind: 'star', qualifier: [], ...options, at },
  aliases: [],
});

const selecting = (from: From, items: readonly SelectItem[]): Select => ({
  kind: 'select',
  distinct: false,
  items,
  from,
  at: from.at,
});

/** Each sees those before it. */
function assignments(cursor: Cursor, input: Piped): Select {
  const { at } = input;
  const name = cursor.name('a column name');
  cursor.expect('=');
  const body = selecting(input, [star(at, { set: { name, value: expression(cursor) } })]);
  if (!cursor.accept(',')) return body;
  return cursor.nested(() => assignments(cursor, { kind: 'piped', query: { kind: 'query', body, at }, at }));
}

/** It gives the groups, and then the aggregates. A number among the groups is a position in its input. */
function aggregation(cursor: Cursor, input: Piped): Select {
  const { at } = input;
  const aggregates = cursor.at('GROUP', 'BY') ? [] : cursor.list(selectItem);
  const groups = (cursor.accept('GROUP', 'BY') ? cursor.list(selectItem) : []).map((item) => {
    const key = item.expression;
    const isPosition = key.kind === 'literal' && key.type.kind === 'int' && item.aliases.length === 0;
    return isPosition ? star(key.at, { position: key.value as number }) : item;
  });
  const items = groups.map(({ expression }, index) => literal(index + 1, INT, expression.at));
  return { ...selecting(input, [...groups, ...aggregates]), groupBy: { items, at } };
}
