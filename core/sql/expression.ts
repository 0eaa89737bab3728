import type { Place } from '../errors.ts';
import type { Datum } from './datum.ts';
import type { AggregateLowering, Lowering } from './lowering.ts';
import type { DataType, Field } from './types.ts';

/** A resolved expression: every node has Spark's type, and every coercion is a `Cast`. */
export type Expression =
  Literal | Column | Call | Cast | FieldAccess | Lambda | Variable | RelationalExpressions[keyof RelationalExpressions];

/** The expressions that hold a relation, by kind. Relations are made of expressions, so relation.ts adds these. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to.
export interface RelationalExpressions {}

/** Finding a place costs a search, so it is put off until an error needs it. */
export type Origin = () => Place;

export interface Literal {
  readonly kind: 'literal';
  readonly type: DataType;
  readonly value: Datum;
}

/** A column of a relation, and a reference to it. Only the id identifies it; names may repeat. */
export interface Column extends Field {
  readonly kind: 'column';
  readonly id: number;
}

/**
 * A function or an operator. `name(args)`, or the operator's own syntax, is always valid Spark SQL of the same meaning,
 * which is how a plan is printed and sent to a cluster.
 */
export interface Call {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Expression[];
  readonly type: DataType;
  readonly lower: Lowering;
  /** Gives another value on each evaluation, so it is never moved or repeated. */
  readonly volatile?: boolean;
  /** It depends on where its row is. Its lowering gets two more arguments: the partition, and the position in that. */
  readonly placed?: boolean;
  /** The value of a call such as `now()`, which must be the same in every statement that a run sends to a cluster. */
  readonly settled?: Datum;
  readonly origin?: Origin;
  /** Set if the job defines the function. Such a call has no lowering: it is hoisted into an `Apply` node. */
  readonly job?: JobFunction;
  /** Only Spark knows what it means, so it is never folded or pushed into a source. */
  readonly sparkOnly?: boolean;
  readonly keywords?: Keywords;
}

/** For each argument, its name if it was given as `name => value`. Only Spark runs a call that has them. */
export type Keywords = readonly (string | undefined)[];

/** One of the spec's `functions`. The plan layer adds its code. */
export interface JobFunction {
  readonly name: string;
  readonly returns: DataType;
}

export interface Cast {
  readonly kind: 'cast';
  readonly input: Expression;
  readonly type: DataType;
  /** TRY_CAST: NULL in place of an error. */
  readonly safe: boolean;
  /** Added by the analyser, and so left out of column names and `explain`. */
  readonly implicit: boolean;
  readonly origin?: Origin;
}

/** A field of a struct or, from an array of structs, the array of that field. */
export interface FieldAccess {
  readonly kind: 'field';
  readonly input: Expression;
  readonly index: number;
  readonly type: DataType;
}

/** An argument of a higher-order function. Its type is that of its body. */
export interface Lambda {
  readonly kind: 'lambda';
  readonly parameters: readonly Variable[];
  readonly body: Expression;
  readonly type: DataType;
}

export interface Variable extends Field {
  readonly kind: 'variable';
  readonly id: number;
}

export interface SortKey {
  readonly expression: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** An aggregate or window function. These stand only in `Aggregate` and `Window` nodes, never inside an expression. */
export interface AggregateCall {
  readonly name: string;
  /** None for `count(*)`. */
  readonly args: readonly Expression[];
  readonly type: DataType;
  readonly keywords?: Keywords;
  readonly distinct: boolean;
  readonly ignoreNulls: boolean;
  readonly filter?: Expression;
  /** WITHIN GROUP (ORDER BY ...). */
  readonly orderBy: readonly SortKey[];
  readonly lower: AggregateLowering;
  readonly origin?: Origin;
}

/** A function that gives rows. It lowers to a list: of values for one column, else of structs with fields f0, f1... */
export interface GeneratorCall {
  readonly name: string;
  readonly args: readonly Expression[];
  readonly keywords?: Keywords;
  readonly lower: Lowering;
  /** Set for `window()`, whose first argument is the event time. */
  readonly timeWindow?: WindowLengths;
}

/** In microseconds. One window begins `start` after the epoch, and the others every `slide` before and after it. */
export interface WindowLengths {
  readonly duration: bigint;
  readonly slide: bigint;
  readonly start: bigint;
}

let lastId = 0;

export const newId = (): number => ++lastId;
export const newColumn = ({ name, type }: Field): Column => ({ kind: 'column', id: newId(), name, type });
export const literal = (value: Datum, type: DataType): Literal => ({ kind: 'literal', type, value });

/** The expressions directly inside this one. A subquery's relation is not entered. */
export function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'call':
    case 'subquery':
      return expression.args;
    case 'cast':
    case 'field':
      return [expression.input];
    case 'lambda':
      return [expression.body];
    case 'literal':
    case 'column':
    case 'variable':
      return [];
  }
}

export function mapOperands(expression: Expression, change: (operand: Expression) => Expression): Expression {
  switch (expression.kind) {
    case 'call':
    case 'subquery':
      return { ...expression, args: expression.args.map((arg) => change(arg)) };
    case 'cast':
    case 'field':
      return { ...expression, input: change(expression.input) };
    case 'lambda':
      return { ...expression, body: change(expression.body) };
    case 'literal':
    case 'column':
    case 'variable':
      return expression;
  }
}

/** The expression with other values in the place of these columns. */
export function substituted(expression: Expression, values: ReadonlyMap<number, Expression>): Expression {
  if (expression.kind === 'column') return values.get(expression.id) ?? expression;
  return mapOperands(expression, (operand) => substituted(operand, values));
}

export function someExpression(expression: Expression, test: (node: Expression) => boolean): boolean {
  return test(expression) || operandsOf(expression).some((operand) => someExpression(operand, test));
}

export const isVolatile = (expression: Expression): boolean =>
  someExpression(expression, (node) => node.kind === 'call' && node.volatile === true);

export const isPlaced = (expression: Expression): boolean =>
  someExpression(expression, (node) => node.kind === 'call' && node.placed === true);
