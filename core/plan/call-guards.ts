import { type Call, type Expression, literal } from '../sql/expression.ts';
import { callFunction } from '../sql/functions/call.ts';
import { BOOLEAN, INT } from '../sql/types.ts';

/** Conditions that are all true on the rows where an expression is evaluated. None of them can fail. */
export type Guard = readonly Expression[];

export const TRUE = literal(true, BOOLEAN);
const FALSE = literal(false, BOOLEAN);

/** Builds a call whose meaning does not depend on the session. */
export const call = (name: string, ...args: Expression[]): Expression =>
  callFunction(name, args, { timeZone: 'UTC', now: 0n });

export const conjunction = (conditions: readonly Expression[]): Expression => connected('and', conditions) ?? TRUE;
export const disjunction = (conditions: readonly Expression[]): Expression => connected('or', conditions) ?? FALSE;

/** Balanced, so that a long list does not nest deeply. */
function connected(word: 'and' | 'or', conditions: readonly Expression[]): Expression | undefined {
  if (conditions.length <= 1) return conditions[0];
  const half = Math.ceil(conditions.length / 2);
  return call(word, connected(word, conditions.slice(0, half))!, connected(word, conditions.slice(half))!);
}

export const isNotTrue = (value: Expression): Expression => call('not', call('<=>', value, TRUE));
const isNotFalse = (value: Expression) => call('not', call('<=>', value, FALSE));
const isNull = (value: Expression) => call('isnull', value);
const isNotNull = (value: Expression) => call('isnotnull', value);

/** What must hold of the earlier arguments at these positions. */
export interface Precondition {
  readonly on: readonly number[];
  readonly test: (...values: Expression[]) => Expression;
}

const when = (position: number, test: Precondition['test']): Precondition => ({ on: [position], test });

/** When Spark evaluates the argument at a position. Most functions evaluate all of theirs. */
export function preconditionsOf({ name, args }: Call, position: number): Precondition[] {
  if (position === 0) return [];
  if (args[position]!.kind === 'lambda') return lambdaPreconditions(name, position);
  const earlier = Array.from({ length: position }, (_, index) => index);
  switch (name) {
    case 'and':
      return [when(0, isNotFalse)];
    case 'or':
      return [when(0, isNotTrue)];
    case 'case':
    case 'if':
      return earlier
        .filter((index) => index % 2 === 0)
        .map((index) => when(index, index === position - 1 ? (condition) => condition : isNotTrue));
    case 'coalesce':
    case 'nvl':
    case 'ifnull':
      return earlier.map((index) => when(index, isNull));
    case 'nvl2':
      return [when(0, position === 1 ? isNotNull : isNull)];
    case 'nanvl':
      return [when(0, (value) => call('isnan', value))];
    case 'between':
      return position === 2 ? [{ on: [0, 1], test: (value, low) => isNotFalse(call('>=', value, low)) }] : [];
    case 'in':
      return [when(0, isNotNull), { on: earlier, test: isNotYetFound }];
    default:
      return [];
  }
}

function isNotYetFound(value: Expression, ...list: Expression[]): Expression {
  return list.length > 0 ? isNotTrue(call('in', value, ...list)) : TRUE;
}

/** A lambda runs only if there is something to run it on. */
function lambdaPreconditions(name: string, position: number): Precondition[] {
  if (name.endsWith('zip_with')) return [when(0, isNotNull), when(1, isNotNull)];
  const finishes = position === 3;
  const tooFew = literal(name === 'array_sort' ? 1 : 0, INT);
  return [when(0, finishes ? isNotNull : (items) => call('>', call('size', items), tooFew))];
}
