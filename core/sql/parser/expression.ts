import type { Expression } from '../ast.ts';
import { BOOLEAN, STRING } from '../types.ts';
import type { Cursor } from './cursor.ts';
import { atPipe, atSubquery } from './keywords.ts';
import { numberLiteral } from './literal.ts';
import { balanced, call, literal } from './nodes.ts';
import { primary, withSuffixes } from './primary.ts';

/** The operators on values, loosest first. Each binds to the left. */
const LEVELS = [
  ['=', '==', '<>', '!=', '<', '<=', '!>', '>', '>=', '!<', '<=>'],
  ['|'],
  ['^'],
  ['&'],
  ['<<', '>>', '>>>'],
  ['+', '-', '||'],
  ['*', '/', '%', 'DIV'],
];
const POWERS = new Map(LEVELS.flatMap((level, index) => level.map((operator) => [operator, index + 1] as const)));

const FUNCTION_NAMES: Readonly<Record<string, string>> = {
  '==': '=',
  '!=': '<>',
  '!>': '<=',
  '!<': '>=',
  '||': 'concat',
  DIV: 'div',
};
const PREFIX_NAMES = { '-': 'negative', '+': 'positive', '~': '~' };

export function expression(cursor: Cursor): Expression {
  return cursor.nested(() => chain(cursor, 'or', () => chain(cursor, 'and', negation)));
}

function chain(cursor: Cursor, operator: 'and' | 'or', operand: (cursor: Cursor) => Expression): Expression {
  const operands = [operand(cursor)];
  while (cursor.accept(operator.toUpperCase())) operands.push(operand(cursor));
  return balanced(operator, operands);
}

function negation(cursor: Cursor): Expression {
  const at = cursor.offset;
  return cursor.acceptOneOf('NOT', '!') ? call('not', [cursor.nested(negation)], at) : predicate(cursor);
}

/** An expression without AND, OR, NOT or a predicate, whose operators bind tighter than `floor`. */
export function valueExpression(cursor: Cursor, floor = 0): Expression {
  let left = unary(cursor);
  for (;;) {
    const at = cursor.offset;
    const pieces = operatorAhead(cursor);
    const operator = pieces.join('');
    const power = POWERS.get(operator) ?? 0;
    if (power <= floor || atPipe(cursor)) return left;
    cursor.accept(...pieces);
    left = call(FUNCTION_NAMES[operator] ?? operator, [left, valueExpression(cursor, power)], at);
  }
}

/** The keys of the next operator: one, or the touching pieces of `>>` and `>>>`. */
function operatorAhead(cursor: Cursor): string[] {
  const { key, start } = cursor.peek();
  const pieces = [key];
  while (key === '>' && pieces.length < 3) {
    const next = cursor.peek(pieces.length);
    if (next.key !== '>' || next.start !== start + pieces.length) break;
    pieces.push('>');
  }
  return pieces;
}

function unary(cursor: Cursor): Expression {
  const at = cursor.offset;
  if (cursor.peek(cursor.at('-') ? 1 : 0).kind === 'number') return withSuffixes(cursor, numberLiteral(cursor));
  const prefix = cursor.acceptOneOf('-', '+', '~');
  if (!prefix) return withSuffixes(cursor, primary(cursor));
  return { ...call(PREFIX_NAMES[prefix], [cursor.nested(unary)], at), syntax: 'sign' };
}

const NEGATABLE = ['BETWEEN', 'IN', 'LIKE', 'ILIKE', 'RLIKE', 'REGEXP'] as const;

function predicate(cursor: Cursor): Expression {
  const value = valueExpression(cursor);
  const at = cursor.offset;
  if (cursor.accept('IS')) return isPredicate(cursor, value, at);
  const negated = cursor.accept('NOT');
  const signed = (test: Expression) => (negated ? call('not', [test], at) : test);
  const keyword = negated ? cursor.expectOneOf(...NEGATABLE) : cursor.acceptOneOf(...NEGATABLE);
  switch (keyword) {
    case undefined:
      return value;
    case 'BETWEEN': {
      const lower = valueExpression(cursor);
      cursor.expect('AND');
      return signed(call('between', [value, lower, valueExpression(cursor)], at));
    }
    case 'IN':
      // `IN ((SELECT ...))` is a list of one scalar subquery.
      if (atSubquery(cursor) && cursor.peekPastBrackets(1).key !== ')') {
        return signed({ kind: 'subquery', form: 'in', value, query: cursor.subquery(), at });
      }
      return signed(call('in', [value, ...cursor.bracketed(expression)], at));
    case 'RLIKE':
    case 'REGEXP':
      return signed(call('rlike', [value, valueExpression(cursor)], at));
    case 'LIKE':
    case 'ILIKE':
      return likePredicate(cursor, (...pattern) => signed(call(keyword.toLowerCase(), [value, ...pattern], at)));
  }
}

function isPredicate(cursor: Cursor, value: Expression, at: number): Expression {
  const negated = cursor.accept('NOT');
  const keyword = cursor.expectOneOf('NULL', 'TRUE', 'FALSE', 'UNKNOWN', 'DISTINCT');
  const isNull = call(negated ? 'isnotnull' : 'isnull', [value], at);
  if (keyword === 'NULL') return isNull;
  if (keyword === 'UNKNOWN') return { ...isNull, syntax: 'unknown' };
  const distinct = keyword === 'DISTINCT';
  if (distinct) cursor.expect('FROM');
  const same = call('<=>', [value, distinct ? valueExpression(cursor) : literal(keyword === 'TRUE', BOOLEAN, at)], at);
  return negated === distinct ? same : call('not', [same], at);
}

function likePredicate(cursor: Cursor, matches: (...pattern: Expression[]) => Expression): Expression {
  const quantifier = cursor.peek(1).key === '(' && cursor.acceptOneOf('ANY', 'SOME', 'ALL');
  if (quantifier) {
    const tests = cursor.bracketed(expression).map((pattern) => matches(pattern));
    return balanced(quantifier === 'ALL' ? 'and' : 'or', tests);
  }
  const pattern = valueExpression(cursor);
  if (cursor.peek(1).kind !== 'string' || !cursor.accept('ESCAPE')) return matches(pattern);
  const at = cursor.offset;
  const character = cursor.string();
  if (character.length !== 1) throw cursor.error('INVALID_ESC', 'ESCAPE takes exactly one character.', at);
  return matches(pattern, literal(character, STRING, at));
}
