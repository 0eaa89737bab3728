import { type Call, type Expression, someExpression } from '../expression.ts';
import type { Lowering } from '../lowering.ts';
import { isFloating } from '../types.ts';
import { conjunctsOf } from '../walk.ts';

const DIVISIONS = new Set(['/', '%', 'mod', 'pmod', 'div']);
const FALLIBLE = new Set([
  '[]',
  'element_at',
  'elt',
  'to_date',
  'to_timestamp',
  'make_date',
  'raise_error',
  'assert_true',
]);

/** The operations that people guard, as in `n <> 0 AND total / n > 1`. */
export function invitesGuard(node: Expression): boolean {
  if (node.kind === 'cast') return !node.safe && node.input.type.kind === 'string' && node.input.kind !== 'literal';
  if (node.kind !== 'call') return false;
  return FALLIBLE.has(node.name) || (DIVISIONS.has(node.name) && node.args[1]?.kind !== 'literal');
}

const isJoinKey = (node: Expression): boolean =>
  node.kind === 'call' && node.name === '=' && node.args.every((arg) => arg.kind !== 'literal');

const OVERFLOWING = new Set(['+', '-', '*', 'abs', 'negative']);

function mayFail(node: Expression): boolean {
  if (invitesGuard(node)) return true;
  if (node.kind === 'cast') return !node.safe && !node.implicit && node.input.kind !== 'literal';
  return node.kind === 'call' && OVERFLOWING.has(node.name) && !isFloating(node.type);
}

/**
 * Whether an AND or OR that picks rows is best left bare. There DuckDB itself skips the right side once the left has
 * decided, and a CASE would keep it from hashing a join or filtering early.
 */
export function staysBare(node: Call): boolean {
  if (node.name !== 'and' && node.name !== 'or') return false;
  return !someExpression(node.args[1]!, invitesGuard) || (node.name === 'and' && conjunctsOf(node).some(isJoinKey));
}

/** DuckDB's planning takes the square of the terms that an OR has, so past these it is given them in closed groups. */
const MOST_ALTERNATIVES = 256;

const countAlternatives = (node: Expression): number =>
  node.kind === 'call' && node.name === 'or' ? node.args.reduce((count, arg) => count + countAlternatives(arg), 0) : 1;

/** For a condition, where NULL is as good as false. */
export function lowerBare(node: Call, args: readonly string[]): string {
  const isLong = countAlternatives(node) > MOST_ALTERNATIVES;
  return `(${args.map((arg) => (isLong ? `coalesce(${arg}, false)` : arg)).join(` ${node.name.toUpperCase()} `)})`;
}

/** Spark skips the right side once the left has decided. For a value DuckDB does not, unless it is under a CASE. */
export function lowerConnective(word: 'AND' | 'OR', right: Expression): Lowering {
  if (!someExpression(right, mayFail)) return ([a, b]) => `${a} ${word} ${b}`;
  const undecided = word === 'AND' ? 'IS NOT FALSE' : 'IS NOT TRUE';
  return ([a, b]) => `${a} ${word} CASE WHEN ${a} ${undecided} THEN ${b} END`;
}
