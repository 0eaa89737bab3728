// A lowering is a closure, which no other thread can be given. What it was bound from is data, and binds again alike.

import { type Expression, mapOperands } from '../expression.ts';
import type { Lowering } from '../lowering.ts';
import type { CallSite } from './definition.ts';

/** All that binding a call without lambdas can depend on. */
export type Invocation = Pick<CallSite, 'name' | 'args' | 'argNames' | 'timeZone' | 'now' | 'nonAnsi'>;

/** By lowering, since that stays the same while a plan's calls are copied and their arguments rewritten. */
const invocations = new WeakMap<object, Invocation>();

export function noteInvocation(bound: object, { name, args, argNames, timeZone, now, nonAnsi }: CallSite): void {
  // A function may answer with its own argument, whose lowering it did not make.
  if ('lower' in bound && typeof bound.lower === 'function' && !invocations.has(bound.lower))
    invocations.set(bound.lower, { name, args, argNames, timeZone, now, nonAnsi });
}

export const invocationOf = (lower: Lowering): Invocation | undefined => invocations.get(lower);

/** A copy that can be sent to a thread. Binding reads its arguments and never lowers them, so they lose their code. */
export const withoutCode = (invocation: Invocation): Invocation => ({ ...invocation, args: invocation.args.map(bare) });

function bare(expression: Expression): Expression {
  if (expression.kind === 'subquery') return { kind: 'column', id: 0, name: 'subquery', type: expression.type };
  const entries = Object.entries(mapOperands(expression, bare));
  return Object.fromEntries(entries.filter(([key, value]) => key !== 'job' && typeof value !== 'function')) as never;
}
