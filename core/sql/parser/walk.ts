import type { Call, Query, TableName } from '../ast.ts';
import type { Cursor } from './cursor.ts';

/** How long a chain of operators, joins or set operations may be. AND and OR are balanced, and barely count. */
export const MAX_DEPTH = 500;

/** `CASE x WHEN` and `x LIKE ANY` repeat x. Nested in one another, they would multiply without end. */
const SPARE_PARTS = 200_000;

/** Any object in a tree: a node, a clause or a list. */
type Part = { readonly kind?: string; readonly at?: number };

function partsOf(part: Part): Part[] {
  if (part.kind === 'literal') return [];
  const { type } = part as { type?: unknown };
  return Object.values(part as object).filter((value) => typeof value === 'object' && value !== type);
}

/** Refuses a tree that the recursive passes after the parser could not finish. It does not itself recurse. */
export function checkSize(tree: object, cursor: Cursor): void {
  let budget = SPARE_PARTS + 8 * cursor.source.text.length;
  const pending: [Part, number][] = [[tree, 0]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [part, depth] = next;
    if (--budget < 0) throw cursor.tooComplex('repeats its operands too often, in nested CASE or LIKE ANY', 0);
    if (depth > MAX_DEPTH) {
      throw cursor.tooComplex(`chains more than ${MAX_DEPTH} operators, joins or set operations`, 0);
    }
    for (const inner of partsOf(part)) pending.push([inner, inner.kind ? depth + 1 : depth]);
  }
}

/** The calls in an expression, outermost first, but for those of its subqueries. */
export function callsIn(part: Part): Call[] {
  if (part.kind === 'query') return [];
  return [...(part.kind === 'call' ? [part as Call] : []), ...partsOf(part).flatMap(callsIn)];
}

/** The tables that a tree reads, but for its own CTEs. */
export function tableNames(tree: object): TableName[] {
  const found: TableName[] = [];
  /** How many CTEs of each name are in scope. */
  const defined = new Map<string, number>();
  const count = (name: string, change: number) => {
    defined.set(name.toLowerCase(), (defined.get(name.toLowerCase()) ?? 0) + change);
  };

  function visit(part: Part): void {
    if (part.kind === 'table') {
      const { parts } = part as TableName;
      if (parts.length > 1 || !defined.get(parts[0]!.text.toLowerCase())) found.push(part as TableName);
      return;
    }
    const common = part.kind === 'query' ? (part as Query).with : undefined;
    for (const { name, query } of common?.tables ?? []) {
      if (!common?.recursive) visit(query);
      count(name.text, 1);
      if (common?.recursive) visit(query);
    }
    for (const inner of partsOf(part)) if (inner !== common) visit(inner);
    for (const { name } of common?.tables ?? []) count(name.text, -1);
  }

  visit(tree);
  return found;
}
