import type { Cursor } from './cursor.ts';
import { MAX_NESTING } from './cursor.ts';

// Spark reserves no word: `from`, `order` and `case` can all name a column. What follows a word tells which it is.

const words = (list: string): ReadonlySet<string> => new Set(list.split(' '));

/** The words that carry a query on after a select list, a table or a query in parentheses. */
export const CLAUSE_WORDS = words(
  'FROM WHERE GROUP HAVING WINDOW QUALIFY LATERAL UNION INTERSECT EXCEPT MINUS ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET',
);

/** The further words that may follow a table. */
export const TABLE_WORDS = words(
  'JOIN INNER CROSS LEFT RIGHT FULL SEMI ANTI NATURAL ON USING PIVOT UNPIVOT TABLESAMPLE SELECT',
);

/** The words that may follow a query in parentheses, inside a larger query. */
export const QUERY_WORDS = words('UNION INTERSECT EXCEPT MINUS ORDER SORT CLUSTER DISTRIBUTE LIMIT OFFSET |> )');

const AFTER_OPERAND = words('FROM AS AND OR IS IN BETWEEN LIKE ILIKE RLIKE REGEXP DIV ASC DESC THEN');
const OPERAND_SYMBOLS = words('( * : ? - + ~ ! /*+');

/** Whether an operand starts `ahead` tokens from here, which makes the word before it a keyword and not a column. */
export function atOperand(cursor: Cursor, ahead: number): boolean {
  const { kind, key } = cursor.peek(ahead);
  if (kind === 'symbol') return OPERAND_SYMBOLS.has(key);
  return (
    kind !== 'end' &&
    (!AFTER_OPERAND.has(key) || (key !== 'IN' && [',', '(', ')'].includes(cursor.peek(ahead + 1).key)))
  );
}

const PIPE_WORDS = words(
  'EXTEND SET DROP AS AGGREGATE ORDER SORT CLUSTER DISTRIBUTE UNION INTERSECT EXCEPT MINUS ' +
    'JOIN INNER CROSS LEFT RIGHT FULL SEMI ANTI NATURAL',
);

/** A lone `|` stands for `|>` before an operator's word, unless that word could be a column in a bitwise OR. */
export function atPipe(cursor: Cursor): boolean {
  if (!cursor.at('|')) return cursor.at('|>');
  const [{ key }, next] = [cursor.peek(1), cursor.peek(2)];
  if (['SELECT', 'WHERE', 'PIVOT', 'UNPIVOT', 'TABLESAMPLE'].includes(key)) return atOperand(cursor, 2);
  if (key === 'LIMIT' || key === 'OFFSET') return next.kind === 'number';
  return PIPE_WORDS.has(key) && next.kind !== 'symbol' && !CLAUSE_WORDS.has(next.key) && atOperand(cursor, 2);
}

/** Reads DISTINCT or ALL before a list, and tells whether it was DISTINCT. */
export function distinctQuantifier(cursor: Cursor): boolean {
  return atOperand(cursor, 1) && cursor.acceptOneOf('DISTINCT', 'ALL') === 'DISTINCT';
}

const QUERY_STARTS = ['SELECT', 'WITH', 'VALUES', 'TABLE', 'FROM'];

/** Whether a keyword starts a query `ahead` tokens from here. */
export function atQuery(cursor: Cursor, ahead = 0): boolean {
  return QUERY_STARTS.includes(cursor.peek(ahead).key) && atOperand(cursor, ahead + 1);
}

/** Whether these parentheses hold a query, as `((SELECT 1) UNION ...)` does and `((SELECT 1) + 1)` does not. */
export function atSubquery(cursor: Cursor, ahead = 0): boolean {
  if (cursor.peek(ahead).key !== '(') return false;
  let inner = ahead + 1;
  for (; cursor.peek(inner).key === '(' && inner <= MAX_NESTING; inner++) {
    if (!QUERY_WORDS.has(cursor.peekPastBrackets(inner).key)) return false;
  }
  return atQuery(cursor, inner);
}
