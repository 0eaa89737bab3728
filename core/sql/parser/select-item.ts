import type { Name, SelectItem } from '../ast.ts';
import type { Cursor } from './cursor.ts';
import { expression } from './expression.ts';
import { atOperand, CLAUSE_WORDS } from './keywords.ts';

export function selectItem(cursor: Cursor): SelectItem {
  return { expression: expression(cursor), aliases: aliases(cursor) };
}

function aliases(cursor: Cursor): Name[] {
  if (cursor.accept('AS')) return cursor.at('(') ? cursor.nameList() : [cursor.name('a name for the column')];
  if (cursor.at('(') && cursor.atName(1)) return cursor.nameList();
  if (!cursor.atName()) return [];
  const { key } = cursor.peek();
  const after = cursor.peek(1);
  if (key === 'FOR' && atOperand(cursor, 1)) return [];
  // Spark would take a last FROM as a name too, but a missing table is far likelier.
  const endsItem = [',', ')', 'FROM', '|>'].includes(after.key) || (after.kind === 'end' && key !== 'FROM');
  return !CLAUSE_WORDS.has(key) || endsItem ? [cursor.name()] : [];
}
