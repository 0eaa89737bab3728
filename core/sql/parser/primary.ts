import type { Expression, Name, Reference, Star } from '../ast.ts';
import { BOOLEAN, STRING, VOID } from '../types.ts';
import { functionCall, withFieldName } from './call.ts';
import type { Cursor } from './cursor.ts';
import { collation, dataType } from './data-type.ts';
import { atInterval, intervalLiteral } from './interval.ts';
import { atOperand, atQuery, atSubquery } from './keywords.ts';
import { typedLiteral } from './literal.ts';
import { call, literal } from './nodes.ts';

/** An operand, but for a number, which may have a sign. */
export function primary(cursor: Cursor): Expression {
  const { kind, key, start: at } = cursor.peek();
  if (kind === 'string') return literal(cursor.string(), STRING, at);
  if (key === '(') return parenthesised(cursor);
  if (key === '*') return star(cursor, [], at);
  if (cursor.accept(':')) return { kind: 'parameter', name: cursor.name("a parameter's name").text, at };
  if (key === '?') {
    throw cursor.error('UNBOUND_SQL_PARAMETER', 'A parameter needs a name.', at, 'Declare it, and write :name.');
  }
  if (!cursor.atName()) throw cursor.unexpected('an expression');

  if (cursor.peek(1).key === '->') return lambda(cursor, [cursor.name()], at);
  if (cursor.accept('NULL')) return literal(null, VOID, at);
  if (cursor.acceptOneOf('TRUE', 'FALSE')) return literal(key === 'TRUE', BOOLEAN, at);
  if (key === 'CASE' && atOperand(cursor, 1)) return caseExpression(cursor);
  if (key === 'EXISTS' && atSubquery(cursor, 1) && cursor.accept(key)) {
    return { kind: 'subquery', form: 'exists', query: cursor.subquery(), at };
  }
  if (key === 'SELECT' && atQuery(cursor)) throw cursor.unexpected('an expression', 'Put a subquery in parentheses.');
  if (atInterval(cursor)) return intervalLiteral(cursor);
  if (kind === 'word' && cursor.peek(1).kind === 'string') return typedLiteral(cursor);

  const parts = cursor.dottedName();
  if (cursor.at('.', '*') && cursor.accept('.')) return star(cursor, parts, at);
  return cursor.at('(') ? functionCall(cursor, parts) : { kind: 'reference', parts, at };
}

/** `[index]`, `.field`, `::type`, `:path` and COLLATE. */
export function withSuffixes(cursor: Cursor, operand: Expression): Expression {
  for (let input = operand; ; ) {
    const at = cursor.offset;
    if (cursor.accept('[')) {
      input = call('[]', [input, cursor.nested(cursor.grammar.valueExpression)], at);
      cursor.expect(']');
    } else if (cursor.accept('.')) input = { kind: 'member', input, name: cursor.name("a field's name"), at };
    else if (cursor.accept('::')) input = { kind: 'cast', input, type: dataType(cursor), safe: false, at };
    else if (cursor.accept(':'))
      input = { ...call('variant_get', [input, literal(variantPath(cursor), STRING, at)], at), syntax: 'path' };
    else {
      const name = collation(cursor);
      if (name === undefined) return input;
      input = call('collate', [input, literal(name, STRING, at)], at);
    }
  }
}

/** What follows the colon of `v:items[0].name`, as the path that `variant_get` takes. */
function variantPath(cursor: Cursor): string {
  let path = cursor.at('[') ? '$' : `$.${cursor.name("a field's name").text}`;
  for (;;) {
    if (cursor.at('.') && cursor.atName(1) && cursor.accept('.')) path += `.${cursor.name().text}`;
    else if (!cursor.accept('[')) return path;
    else {
      path += cursor.peek().kind === 'string' ? `['${cursor.string()}']` : `[${cursor.wholeNumber()}]`;
      cursor.expect(']');
    }
  }
}

export function reference(cursor: Cursor): Reference {
  return { kind: 'reference', at: cursor.offset, parts: cursor.dottedName('a column name') };
}

function star(cursor: Cursor, qualifier: readonly Name[], at: number): Star {
  cursor.expect('*');
  if (!cursor.at('EXCEPT', '(') || atSubquery(cursor, 1)) return { kind: 'star', qualifier, at };
  cursor.next();
  return { kind: 'star', qualifier, except: cursor.bracketed(reference), at };
}

function parenthesised(cursor: Cursor): Expression {
  const at = cursor.offset;
  if (atSubquery(cursor)) return { kind: 'subquery', form: 'scalar', query: cursor.subquery(), at };
  if (cursor.peekPastBrackets().key === '->') return lambda(cursor, cursor.nameList(), at);
  cursor.expect('(');
  const first = cursor.expression();
  if (cursor.accept(')')) return first;
  const items = [withFieldName(cursor, first)];
  if (!cursor.accept(',')) throw cursor.unexpected(items[0] === first ? '")"' : '","');
  do items.push(withFieldName(cursor, cursor.expression()));
  while (cursor.expectOneOf(',', ')') === ',');
  return { kind: 'row', items, at };
}

function lambda(cursor: Cursor, parameters: readonly Name[], at: number): Expression {
  cursor.expect('->');
  return { kind: 'lambda', parameters, body: cursor.expression(), at };
}

function caseExpression(cursor: Cursor): Expression {
  const at = cursor.next().start;
  const subject = cursor.at('WHEN') ? undefined : cursor.expression();
  const args: Expression[] = [];
  let keyword: string = cursor.expectOneOf('WHEN');
  while (keyword === 'WHEN') {
    const test = cursor.expression();
    cursor.expect('THEN');
    args.push(subject ? call('=', [subject, test], test.at) : test, cursor.expression());
    keyword = cursor.expectOneOf('WHEN', 'ELSE', 'END');
  }
  if (keyword === 'ELSE') {
    args.push(cursor.expression());
    cursor.expect('END');
  }
  return call('case', args, at);
}
