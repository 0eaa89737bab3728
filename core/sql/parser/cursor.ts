import { SpecError } from '../../errors.ts';
import type { PlacedText } from '../../placed-text.ts';
import type { Expression, Name, Query } from '../ast.ts';
import { type Token, tokenize } from '../lexer.ts';
import { type ParameterLookup, withIdentifiers } from './identifier-clause.ts';

/** How deep brackets, calls, subqueries and types may nest. Every later pass recurses, and must not run out of stack. */
export const MAX_NESTING = 128;

const SHOWN_LENGTH = 40;

/** The rules that SQL nests within themselves. The rules that they are made of reach them through the cursor. */
export interface Grammar {
  expression(cursor: Cursor): Expression;
  /** An expression without AND, OR, NOT or a predicate. */
  valueExpression(cursor: Cursor): Expression;
  query(cursor: Cursor): Query;
}

/** The parser's position in the tokens. It only moves forward, so parsing is linear. */
export class Cursor {
  readonly source: PlacedText;
  readonly grammar: Grammar;
  private readonly tokens: readonly Token[];
  /** For each opening parenthesis, the index of the one that closes it. */
  private readonly closers = new Map<number, number>();
  private index = 0;
  private nesting = 0;

  constructor(source: PlacedText, grammar: Grammar, parameter?: ParameterLookup) {
    this.grammar = grammar;
    this.source = source;
    this.tokens = withIdentifiers(tokenize(source.text), source, parameter);
    const open: number[] = [];
    this.tokens.forEach(({ key }, index) => {
      if (key === '(') open.push(index);
      else if (key === ')' && open.length > 0) this.closers.set(open.pop()!, index);
    });
  }

  /** Where the next token starts. */
  get offset(): number {
    return this.peek().start;
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)]!;
  }

  /** The token after the parentheses that open `ahead` tokens from here. */
  peekPastBrackets(ahead = 0): Token {
    return this.peek((this.closers.get(this.index + ahead) ?? Infinity) + 1 - this.index);
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== 'end') this.index++;
    return token;
  }

  /** Whether these keywords and symbols come next, in this order. */
  at(...keys: string[]): boolean {
    return keys.every((key, ahead) => this.peek(ahead).key === key);
  }

  atName(ahead = 0): boolean {
    const { kind } = this.peek(ahead);
    return kind === 'word' || kind === 'quoted';
  }

  accept(...keys: string[]): boolean {
    if (!this.at(...keys)) return false;
    this.index += keys.length;
    return true;
  }

  acceptOneOf<const Key extends string>(...keys: Key[]): Key | undefined {
    return keys.find((key) => this.accept(key));
  }

  expect(...keys: string[]): void {
    for (const key of keys) this.expectOneOf(key);
  }

  expectOneOf<const Key extends string>(...keys: Key[]): Key {
    const key = this.acceptOneOf(...keys);
    if (key) return key;
    const shown = keys.map((each) => (/^\w/.test(each) ? each : `"${each}"`));
    throw this.unexpected(shown.length > 1 ? `${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}` : shown[0]!);
  }

  /** Spark reserves no keyword, so any word will do. */
  name(expected = 'a name'): Name {
    if (!this.atName()) throw this.unexpected(expected);
    const { value, start } = this.next();
    return { text: value, at: start };
  }

  /** `a.b.c` */
  dottedName(expected?: string): Name[] {
    const parts = [this.name(expected)];
    while (this.at('.') && this.atName(1) && this.accept('.')) parts.push(this.name());
    return parts;
  }

  /** `(a, b)` */
  nameList(): Name[] {
    return this.bracketed(() => this.name('a column name'));
  }

  /** Adjacent strings are one. */
  string(): string {
    if (this.peek().kind !== 'string') throw this.unexpected('a string in quotes');
    let value = '';
    while (this.peek().kind === 'string') value += this.next().value;
    return value;
  }

  wholeNumber(): number {
    const { kind, value } = this.peek();
    if (kind !== 'number' || !/^\d+$/.test(value)) throw this.unexpected('a whole number');
    return Number(this.next().value);
  }

  /** One or more items, with commas between them. */
  list<Item>(item: (cursor: Cursor) => Item): Item[] {
    const items = [item(this)];
    while (this.accept(',')) items.push(item(this));
    return items;
  }

  /** A list in parentheses. */
  bracketed<Item>(item: (cursor: Cursor) => Item, { mayBeEmpty = false } = {}): Item[] {
    this.expect('(');
    if (mayBeEmpty && this.accept(')')) return [];
    const items = [item(this)];
    while (this.expectOneOf(',', ')') === ',') items.push(item(this));
    return items;
  }

  expression(): Expression {
    return this.grammar.expression(this);
  }

  valueExpression(): Expression {
    return this.grammar.valueExpression(this);
  }

  /** A query in parentheses. */
  subquery(): Query {
    this.expect('(');
    const query = this.nested(this.grammar.query);
    this.expect(')');
    return query;
  }

  /** Every rule that can reach itself passes through here. */
  nested<Result>(rule: (cursor: Cursor) => Result): Result {
    if (++this.nesting > MAX_NESTING) throw this.tooComplex(`nests more than ${MAX_NESTING} levels deep`, this.offset);
    const result = rule(this);
    this.nesting--;
    return result;
  }

  tooComplex(fault: string, offset: number): SpecError {
    const hint = 'Split it into several steps or datasets.';
    return this.error('FAILED_TO_PARSE_TOO_COMPLEX', `This SQL ${fault}.`, offset, hint);
  }

  error(errorClass: string, message: string, offset: number, hint?: string): SpecError {
    return new SpecError(message, { errorClass, hint, place: this.source.placeOf(offset) });
  }

  /** Valid Spark SQL that tsspark cannot run. */
  unsupported(feature: string, offset = this.offset, hint?: string): SpecError {
    return this.error('UNSUPPORTED_FEATURE', `${feature} is not supported.`, offset, hint);
  }

  /** A syntax error at the next token. */
  unexpected(expected: string, hint?: string): SpecError {
    const { kind, value, start, end } = this.peek();
    if (kind === 'unclosed') {
      const what = value === '*/' ? 'comment' : value === '`' ? 'name' : 'string';
      const errorClass = what === 'comment' ? 'UNCLOSED_BRACKETED_COMMENT' : 'PARSE_SYNTAX_ERROR';
      return this.error(errorClass, `This ${what} is never closed: expected ${value} before the end.`, start);
    }
    const written = this.source.text.slice(start, Math.min(end, start + SHOWN_LENGTH)).split(/[\r\n]/)[0];
    const where =
      kind === 'end' ? 'at the end of the text' : `at or near ${kind === 'string' ? written : `"${written}"`}`;
    return this.error('PARSE_SYNTAX_ERROR', `Syntax error ${where}: expected ${expected}.`, start, hint);
  }
}
