import type { Expression, From, GroupBy, Grouping, Hint, Select, SelectItem } from '../ast.ts';
import { windowSpecification } from './call.ts';
import type { Cursor } from './cursor.ts';
import { expression } from './expression.ts';
import { fromClause, lateralViews } from './from.ts';
import { atOperand, atSubquery, distinctQuantifier } from './keywords.ts';
import { selectItem } from './select-item.ts';

/** `leading` is the FROM clause of `FROM t SELECT ...`. */
export function select(cursor: Cursor, leading?: From): Select {
  const at = cursor.next().start;
  const hints = cursor.at('/*+') && { hints: hintList(cursor) };
  const distinct = distinctQuantifier(cursor);
  if (cursor.at('TRANSFORM', '(') && ['USING', 'ROW'].includes(cursor.peekPastBrackets(1).key)) {
    throw cursor.unsupported('SELECT TRANSFORM');
  }
  const items = selectList(cursor);
  const from = !leading && cursor.accept('FROM') ? fromClause(cursor) : lateralViews(cursor, leading);
  return {
    kind: 'select',
    ...hints,
    distinct,
    items,
    ...(from && { from }),
    ...(cursor.accept('WHERE') && { where: expression(cursor) }),
    ...(cursor.at('GROUP') && { groupBy: groupBy(cursor) }),
    ...(cursor.accept('HAVING') && { having: expression(cursor) }),
    ...windowClause(cursor),
    ...(cursor.accept('QUALIFY') && { qualify: expression(cursor) }),
    at,
  };
}

function hintList(cursor: Cursor): Hint[] {
  const hints: Hint[] = [];
  while (cursor.accept('/*+')) {
    do {
      const name = cursor.name('a hint, or "*/"');
      hints.push({ name, args: cursor.at('(') ? cursor.bracketed(expression, { mayBeEmpty: true }) : [] });
      cursor.accept(',');
    } while (!cursor.accept('*/'));
  }
  return hints;
}

function selectList(cursor: Cursor): SelectItem[] {
  const items: SelectItem[] = [];
  do {
    if (cursor.at('FROM') && (atSubquery(cursor, 1) || (cursor.atName(1) && atOperand(cursor, 1)))) {
      if (items.length === 0) throw cursor.unexpected('an expression');
      throw cursor.error('TRAILING_COMMA_IN_SELECT', 'Expected an expression after the comma.', cursor.offset);
    }
    items.push(selectItem(cursor));
  } while (cursor.accept(','));
  return items;
}

export function windowClause(cursor: Cursor): Pick<Select, 'windows'> {
  if (!cursor.accept('WINDOW')) return {};
  const windows = cursor.list(() => {
    const name = cursor.name('a name for the window');
    cursor.expect('AS');
    return { name, window: windowSpecification(cursor) };
  });
  return { windows };
}

function groupBy(cursor: Cursor): GroupBy {
  const at = cursor.offset;
  cursor.expect('GROUP', 'BY');
  const items = cursor.list(() => grouping(cursor) ?? expression(cursor));
  const plain = items.filter((item): item is Expression => !('elements' in item));
  if (plain.length < items.length) return { items, at };
  if (cursor.accept('WITH')) {
    const kind = cursor.expectOneOf('ROLLUP', 'CUBE') === 'CUBE' ? 'cube' : 'rollup';
    return { items: [{ kind, elements: plain.map((item) => [item]), at }], at };
  }
  return cursor.at('GROUPING', 'SETS') ? { items, sets: grouping(cursor), at } : { items, at };
}

function grouping(cursor: Cursor): Grouping | undefined {
  const { key, start: at } = cursor.peek();
  if (cursor.accept('GROUPING', 'SETS')) {
    return {
      kind: 'groupingSets',
      elements: cursor.bracketed(() => cursor.nested(grouping) ?? groupingSet(cursor)),
      at,
    };
  }
  if (cursor.peek(1).key !== '(' || !cursor.acceptOneOf('ROLLUP', 'CUBE')) return undefined;
  return { kind: key === 'CUBE' ? 'cube' : 'rollup', elements: cursor.bracketed(groupingSet), at };
}

function groupingSet(cursor: Cursor): Expression[] {
  const isList = cursor.at('(') && [',', ')'].includes(cursor.peekPastBrackets().key) && !atSubquery(cursor);
  return isList ? cursor.bracketed(expression, { mayBeEmpty: true }) : [expression(cursor)];
}
