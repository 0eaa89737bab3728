import type { Argument, Call, Expression, FrameBound, Name, SortItem, Window, WindowFrame } from '../ast.ts';
import { STRING } from '../types.ts';
import type { Cursor } from './cursor.ts';
import { dataType } from './data-type.ts';
import { atOperand, distinctQuantifier } from './keywords.ts';
import { call, literal } from './nodes.ts';
import { sortItem } from './sort-item.ts';

/** Reads what stands between the parentheses. */
type Syntax = (cursor: Cursor, name: string, at: number) => Expression;

const SPECIAL_SYNTAX = new Map<string, Syntax>([
  ['cast', cast],
  ['try_cast', cast],
  ['extract', extract],
  ['trim', trim],
  ['substring', substring],
  ['substr', substring],
  ['position', position],
  ['overlay', overlay],
]);

/** With three arguments, these take a unit of time as a bare word. */
const UNIT_FUNCTIONS = new Map([
  ['timestampadd', 'timestampadd'],
  ['dateadd', 'timestampadd'],
  ['date_add', 'timestampadd'],
  ['timestampdiff', 'timestampdiff'],
  ['datediff', 'timestampdiff'],
  ['date_diff', 'timestampdiff'],
  ['timediff', 'timestampdiff'],
]);
const TIME_UNITS = 'YEAR QUARTER MONTH WEEK DAY DAYOFYEAR HOUR MINUTE SECOND MILLISECOND MICROSECOND'.split(' ');

/** A call whose name has been read. */
export function functionCall(cursor: Cursor, parts: readonly Name[]): Expression {
  const name = parts.map((part) => part.text.toLowerCase()).join('.');
  const { at } = parts[0]!;
  cursor.expect('(');
  if (cursor.accept(')')) return withClauses(cursor, call(name, [], at));
  const inner = cursor.nested(() => (SPECIAL_SYNTAX.get(name) ?? plainCall)(cursor, name, at));
  if (!cursor.accept(')')) throw cursor.unexpected(inner.kind === 'call' && !inner.syntax ? '"," or ")"' : '")"');
  return inner.kind === 'call' ? withClauses(cursor, withTimeUnit(cursor, inner)) : inner;
}

/** A function that stands for a table. */
export function tableCall(cursor: Cursor, parts: readonly Name[]): Call {
  const name = parts.map((part) => part.text.toLowerCase()).join('.');
  return call(name, cursor.bracketed(argument, { mayBeEmpty: true }), parts[0]!.at);
}

function argument(cursor: Cursor): Argument {
  if (!cursor.atName() || cursor.peek(1).key !== '=>') return cursor.expression();
  const name = cursor.name();
  cursor.next();
  return { kind: 'keyword', name, value: cursor.expression(), at: name.at };
}

function plainCall(cursor: Cursor, name: string, at: number): Call {
  const distinct = distinctQuantifier(cursor);
  const args = cursor.list(name === 'struct' ? () => withFieldName(cursor, cursor.expression()) : argument);
  return { ...call(name, args, at), ...(distinct && { distinct }), ...nullsOption(cursor) };
}

/** The rest of a call that turned out to be written with commas. */
function withCommas(cursor: Cursor, name: string, first: Expression, at: number): Call {
  return call(name, cursor.accept(',') ? [first, ...cursor.list(argument)] : [first], at);
}

function cast(cursor: Cursor, name: string, at: number): Expression {
  const input = cursor.expression();
  cursor.expect('AS');
  return { kind: 'cast', input, type: dataType(cursor), safe: name === 'try_cast', at };
}

function extract(cursor: Cursor, name: string, at: number): Call {
  if (cursor.peek(1).key !== 'FROM') return plainCall(cursor, name, at);
  const { value, start } = cursor.next();
  cursor.next();
  return { ...call(name, [literal(value, STRING, start), cursor.valueExpression()], at), syntax: 'extract' };
}

const TRIM_FUNCTIONS = { BOTH: 'trim', LEADING: 'ltrim', TRAILING: 'rtrim' };

/** As in Spark's two-argument form, the characters to remove come first. */
function trim(cursor: Cursor, name: string, at: number): Call {
  const hasSide = atOperand(cursor, 1) || cursor.peek(1).key === 'FROM';
  const side = hasSide ? cursor.acceptOneOf('BOTH', 'LEADING', 'TRAILING') : undefined;
  const characters = cursor.at('FROM') && atOperand(cursor, 1) ? [] : [cursor.expression()];
  if (!side && !cursor.at('FROM')) return withCommas(cursor, name, characters[0]!, at);
  cursor.expect('FROM');
  return { ...call(TRIM_FUNCTIONS[side ?? 'BOTH'], [...characters, cursor.valueExpression()], at), syntax: 'trim' };
}

function substring(cursor: Cursor, name: string, at: number): Call {
  const text = cursor.expression();
  if (!cursor.at('FROM')) return withCommas(cursor, name, text, at);
  return { ...call('substring', [text, ...fromFor(cursor)], at), syntax: 'substring' };
}

function position(cursor: Cursor, name: string, at: number): Call {
  const needle = cursor.valueExpression();
  if (!cursor.accept('IN')) return withCommas(cursor, name, needle, at);
  return { ...call(name, [needle, cursor.valueExpression()], at), syntax: 'position' };
}

function overlay(cursor: Cursor, name: string, at: number): Call {
  const text = cursor.expression();
  if (!cursor.accept('PLACING')) return withCommas(cursor, name, text, at);
  return { ...call(name, [text, cursor.valueExpression(), ...fromFor(cursor)], at), syntax: 'overlay' };
}

function fromFor(cursor: Cursor): Expression[] {
  cursor.expect('FROM');
  const start = cursor.valueExpression();
  return cursor.accept('FOR') ? [start, cursor.valueExpression()] : [start];
}

function withTimeUnit(cursor: Cursor, written: Call): Call {
  const name = UNIT_FUNCTIONS.get(written.name);
  if (!name || written.args.length !== 3) return written;
  const [first, ...rest] = written.args as [Argument, Argument, Argument];
  const unit = first.kind === 'reference' && first.parts.length === 1 ? first.parts[0]!.text : '';
  if (TIME_UNITS.includes(unit.toUpperCase()))
    return call(name, [literal(unit, STRING, first.at), ...rest], written.at);
  const message = `The first argument of ${written.name} must be a unit of time, without quotes.`;
  throw cursor.error(
    'INVALID_PARAMETER_VALUE.DATETIME_UNIT',
    message,
    first.at,
    `Choose from: ${TIME_UNITS.join(', ')}.`,
  );
}

function nullsOption(cursor: Cursor): Pick<Call, 'ignoreNulls'> {
  if (cursor.accept('IGNORE', 'NULLS')) return { ignoreNulls: true };
  return cursor.accept('RESPECT', 'NULLS') ? { ignoreNulls: false } : {};
}

function withClauses(cursor: Cursor, bare: Call): Call {
  return {
    ...bare,
    ...(cursor.accept('WITHIN', 'GROUP') && { withinGroup: withinGroup(cursor) }),
    ...(cursor.accept('FILTER', '(') && { filter: filterCondition(cursor) }),
    ...nullsOption(cursor),
    ...(cursor.accept('OVER') && { over: cursor.nested(windowSpecification) }),
  };
}

function withinGroup(cursor: Cursor): SortItem[] {
  cursor.expect('(', 'ORDER', 'BY');
  const items = cursor.list(sortItem);
  cursor.expect(')');
  return items;
}

function filterCondition(cursor: Cursor): Expression {
  cursor.expect('WHERE');
  const condition = cursor.expression();
  cursor.expect(')');
  return condition;
}

export function windowSpecification(cursor: Cursor): Window {
  const at = cursor.offset;
  const named = (): Window => ({ name: cursor.name('a window, or the name of one'), partitionBy: [], orderBy: [], at });
  if (!cursor.accept('(')) return named();
  const window = cursor.atName() && cursor.peek(1).key === ')' ? named() : windowDefinition(cursor, at);
  if (!cursor.accept(')')) throw cursor.unexpected('PARTITION BY, ORDER BY, ROWS, RANGE or ")", in this order');
  return window;
}

function windowDefinition(cursor: Cursor, at: number): Window {
  const by = (...keywords: string[]) => keywords.some((keyword) => cursor.accept(keyword, 'BY'));
  const partitionBy = by('PARTITION', 'DISTRIBUTE', 'CLUSTER') ? cursor.list(cursor.grammar.expression) : [];
  const orderBy = by('ORDER', 'SORT') ? cursor.list(sortItem) : [];
  return { partitionBy, orderBy, ...((cursor.at('ROWS') || cursor.at('RANGE')) && { frame: windowFrame(cursor) }), at };
}

function windowFrame(cursor: Cursor): WindowFrame {
  const { key, start: at } = cursor.next();
  const between = cursor.accept('BETWEEN');
  const start = frameBound(cursor);
  if (between) cursor.expect('AND');
  return {
    unit: key === 'ROWS' ? 'rows' : 'range',
    start,
    end: between ? frameBound(cursor) : { kind: 'current' },
    at,
  };
}

function frameBound(cursor: Cursor): FrameBound {
  if (cursor.accept('CURRENT', 'ROW')) return { kind: 'current' };
  const distance = cursor.accept('UNBOUNDED') ? {} : { offset: cursor.expression() };
  return {
    kind: cursor.expectOneOf('PRECEDING', 'FOLLOWING') === 'PRECEDING' ? 'preceding' : 'following',
    ...distance,
  };
}

/** A field of a row or a struct, with its name if one follows. */
export function withFieldName(cursor: Cursor, value: Expression): Argument {
  const named = cursor.accept('AS') || (cursor.atName() && [',', ')'].includes(cursor.peek(1).key));
  return named ? { kind: 'alias', value, name: cursor.name("a field's name"), at: value.at } : value;
}
