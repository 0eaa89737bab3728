import type { SortItem } from '../ast.ts';
import type { Cursor } from './cursor.ts';

export function sortItem(cursor: Cursor): SortItem {
  const item = { expression: cursor.expression(), descending: cursor.acceptOneOf('ASC', 'DESC') === 'DESC' };
  return cursor.accept('NULLS') ? { ...item, nullsFirst: cursor.expectOneOf('FIRST', 'LAST') === 'FIRST' } : item;
}
