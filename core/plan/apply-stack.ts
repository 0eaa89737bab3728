import { SpecError } from '../errors.ts';
import { sameExpression } from '../sql/analyser/equality.ts';
import { extend } from '../sql/analyser/frame.ts';
import {
  type Call,
  type Column,
  type Expression,
  isVolatile,
  type JobFunction,
  mapOperands,
  newColumn,
  operandsOf,
  someExpression,
  type Variable,
} from '../sql/expression.ts';
import { outputOf, type Relation } from '../sql/relation.ts';
import { columnsUsedBy, inputsOf, outerColumnsOf } from '../sql/walk.ts';
import { call, conjunction, type Guard, isNotTrue, preconditionsOf } from './call-guards.ts';
import { filteredBy } from './early-filters.ts';

export type JobCall = Call & { readonly job: JobFunction };

const isJobCall = (node: Expression): node is JobCall => node.kind === 'call' && node.job !== undefined;
export const hasCall = (expression: Expression): boolean => someExpression(expression, isJobCall);
export const callsIn = (node: Expression): JobCall[] => (isJobCall(node) ? [node] : operandsOf(node).flatMap(callsIn));

export function refuseCall({ job, origin }: JobCall, where: string, hint: string): never {
  throw new SpecError(`The job's function ${job.name}() cannot be called ${where}.`, { place: origin?.(), hint });
}

export function refuseCorrelated(node: JobCall): never {
  const hint = 'Select its result as a column in an earlier step or a CTE, or call it on the result of the subquery.';
  return refuseCall(node, 'on values or rows that depend on an outer query', hint);
}

/** Where an expression stands. */
interface Context {
  readonly guard: Guard;
  /** The parameters of the lambdas around it. */
  readonly variables: readonly Variable[];
}

/** `value` holds the expression's value on the rows of the guard. */
interface Computed {
  readonly expression: Expression;
  readonly guard: Guard;
  readonly value: Expression;
}

/** The `Apply` nodes that one operator needs, stacked on its input. Each adds a column and keeps all others. */
export class ApplyStack {
  relation: Relation;
  private readonly computed: Computed[] = [];

  constructor(input: Relation) {
    this.relation = input;
  }

  /** Whether one row of the input is enough to compute it. */
  provides(expression: Expression): boolean {
    const own = new Set(outputOf(this.relation).map(({ id }) => id));
    return columnsUsedBy(expression).every(({ id }) => own.has(id));
  }

  /** The expression with columns in place of its calls. A call that needs columns from elsewhere stays. */
  hoist(expression: Expression, guard: Guard = []): Expression {
    return this.visit(expression, { guard, variables: [] });
  }

  /** The value as a column, for guards to test: it is computed once, and only on the rows of its own guard. */
  pin(expression: Expression, guard: Guard = []): Expression {
    if (isPlain(expression)) return expression;
    const known = this.earlier(expression).find((entry) => implies(guard, entry.guard));
    if (known) return known.value;
    const column = newColumn({ name: 'guard', type: expression.type });
    this.relation = extend(this.relation, [{ column, value: guarded(expression, guard) }]);
    this.computed.push({ expression, guard, value: column });
    return column;
  }

  filter(conditions: readonly Expression[]): void {
    this.relation = filteredBy(this.relation, conditions);
  }

  private visit(node: Expression, context: Context): Expression {
    if (!hasCall(node)) return node;
    if (isJobCall(node)) return this.visitJobCall(node, context);
    if (node.kind === 'call') return this.visitBuiltIn(node, context);
    const variables = node.kind === 'lambda' ? [...context.variables, ...node.parameters] : context.variables;
    return mapOperands(node, (operand) => this.visit(operand, { ...context, variables }));
  }

  private visitBuiltIn(node: Call, context: Context): Expression {
    const args = [...node.args];
    const pinned = new Map<number, Expression>();
    const pinAt = (position: number): Expression => {
      const arg = args[position]!;
      const value = pinned.get(position) ?? this.pin(arg, guardAt(position));
      pinned.set(position, value);
      if (!isRepeatable(arg)) args[position] = value;
      return value;
    };
    // A test that varies within one row, by a lambda's parameter or a join's other side, cannot hold a call back.
    const isTestable = (arg: Expression) => this.provides(arg) && !hasCall(arg) && !variesInLambda(arg, context);
    const guardAt = (position: number): Guard => [
      ...context.guard,
      ...preconditionsOf(node, position)
        .filter(({ on }) => on.every((index) => pinned.has(index) || isTestable(args[index]!)))
        .map(({ on, test }) => test(...on.map(pinAt))),
    ];
    for (const [position, arg] of node.args.entries()) {
      if (hasCall(arg)) args[position] = this.visit(arg, { ...context, guard: guardAt(position) });
    }
    return { ...node, args };
  }

  private visitJobCall(node: JobCall, context: Context): Expression {
    if (variesInLambda(node, context)) {
      const hint = 'Pass it the whole array or map, or explode() that first and call it on each row.';
      refuseCall(node, 'for each element inside a lambda', hint);
    }
    if (!this.provides(node)) return node;
    const earlier = this.earlier(node);
    const known = earlier.find(({ guard }) => implies(context.guard, guard));
    if (known) return known.value;

    // Rows on which an equal call was made, under another guard, keep that result.
    const remaining = [...context.guard, ...earlier.map(({ guard }) => isNotTrue(conjunction(guard)))];
    const column = this.apply(node, { ...context, guard: remaining });
    const branches = earlier.flatMap(({ guard, value }) => [conjunction(guard), value]);
    const value = branches.length > 0 ? this.pin(call('case', ...branches, column)) : column;
    this.computed.push({ expression: node, guard: context.guard, value });
    return value;
  }

  private apply(node: JobCall, context: Context): Column {
    const { guard } = context;
    const args = node.args.map((arg) => guarded(this.visit(arg, context), guard));
    const input = this.relation;
    if (outerColumnsOf(input).length > 0) refuseCorrelated(node);
    if (openRecursionsOf(input).length > 0) {
      const hint = 'Call it on the result of the CTE, or on the other tables that the step reads.';
      refuseCall(node, 'in the recursive step of a CTE', hint);
    }
    const column = newColumn({ name: node.job.name, type: node.type });
    this.relation = { kind: 'apply', input, callee: node.job, args, wanted: conjunction(guard), column };
    return column;
  }

  private earlier(expression: Expression): Computed[] {
    return this.computed.filter((entry) => sameExpression(entry.expression, expression));
  }
}

const isPlain = ({ kind }: Expression) => kind === 'column' || kind === 'literal';

/** A subquery defines columns, so it may stand only once in a plan. */
export const isRepeatable = (expression: Expression) =>
  !isVolatile(expression) && !someExpression(expression, ({ kind }) => kind === 'subquery');

const implies = (guard: Guard, weaker: Guard) =>
  weaker.every((condition) => guard.some((other) => sameExpression(condition, other)));

/** NULL outside the guard, where computing it might fail. */
function guarded(expression: Expression, guard: Guard): Expression {
  return guard.length === 0 || isPlain(expression) ? expression : call('case', conjunction(guard), expression);
}

function variesInLambda(expression: Expression, { variables }: Context): boolean {
  if (variables.length === 0) return false;
  const isParameter = (node: Expression) => node.kind === 'variable' && variables.some(({ id }) => id === node.id);
  return isVolatile(expression) || someExpression(expression, isParameter);
}

/** The recursive CTEs whose earlier round this relation reads from outside itself. */
function openRecursionsOf(relation: Relation): number[] {
  if (relation.kind === 'recursion') return [relation.id];
  const open = inputsOf(relation).flatMap(openRecursionsOf);
  return relation.kind === 'recursive' ? open.filter((id) => id !== relation.id) : open;
}
