import type * as ast from '../ast.ts';
import { coerce } from '../coercion.ts';
import {
  type AggregateCall,
  type Column,
  type Expression,
  isVolatile,
  literal,
  mapOperands,
  newColumn,
  type Origin,
} from '../expression.ts';
import { callFunction } from '../functions/call.ts';
import type { AggregateFunction } from '../functions/definition.ts';
import { type Aggregate, outputOf, passOn } from '../relation.ts';
import { BIGINT, containsType, type DataType, hasCollated, hasVariant, INT, TINYINT } from '../types.ts';
import { bindAggregate } from './binding.ts';
import { expressionName } from './column-names.ts';
import { sameAggregate, sameExpression, sameList } from './equality.ts';
import { columnsIn, correlations, type Frame } from './frame.ts';
import { unnamed } from './named-arguments.ts';
import type { Aggregates, GroupingCall } from './scope.ts';
import { type ClauseScope, clauseScope, fail, originOf, refuse, type Scope } from './scope.ts';

export const aggregatesOver = (input: Frame): Aggregates => ({ input, calls: [], groupings: [] });

export const standIns = ({ calls, groupings }: Aggregates): Column[] =>
  [...calls, ...groupings].map(({ column }) => column);

const AGGREGATE = 'an aggregate';

const MISPLACED: Readonly<Record<string, readonly [errorClass: string, hint: string]>> = {
  WHERE: ['INVALID_WHERE_CONDITION', 'Aggregate first, then filter; in a query, use HAVING.'],
  'GROUP BY': ['GROUP_BY_AGGREGATE', 'Aggregate first, then group the result.'],
  [AGGREGATE]: ['NESTED_AGGREGATE_FUNCTION', 'Compute the inner one first, in a subquery or an earlier step.'],
};

function aggregatesFor(node: ast.Call, scope: ClauseScope): Aggregates {
  if (scope.aggregates) return scope.aggregates;
  const [errorClass, hint] = MISPLACED[scope.clause] ?? ['UNSUPPORTED_EXPR_FOR_OPERATOR', 'Aggregate first.'];
  return fail(originOf(scope, node), errorClass, `${node.name}() is not allowed in ${scope.clause}.`, hint);
}

/** In a subquery of HAVING, an aggregate of the outer query's columns alone is one of that query's aggregates. */
function resolveOuterAggregate(node: ast.Call, definition: AggregateFunction, scope: ClauseScope) {
  const { enclosing, uses } = scope;
  if (enclosing?.clause !== 'HAVING' || !enclosing.aggregates) return undefined;
  const layers = scope.aggregates ? [scope.aggregates.input] : scope.layers;
  const trial = { ...clauseScope(scope, AGGREGATE, layers), uses: [] };
  const used = operandsOfAggregate(bindAggregate(node, definition, trial)).flatMap(columnsIn);
  const outer = outputOf(enclosing.aggregates.input.relation);
  if (!used[0] || !used.every((column) => outer.some(({ id }) => id === column.id))) return undefined;
  const column = resolveAggregate(node, definition, { ...enclosing, uses: [] });
  // The new column belongs outside the subquery, which only an older id can show.
  uses.push({ id: used[0].id, column, origin: originOf(scope, node) });
  return column;
}

export function resolveAggregate(node: ast.Call, definition: AggregateFunction, scope: ClauseScope): Column {
  const ofOuterQuery = resolveOuterAggregate(node, definition, scope);
  if (ofOuterQuery) return ofOuterQuery;
  const origin = originOf(scope, node);
  const { input, calls, only, skipNulls } = aggregatesFor(node, scope);
  const skips = skipNulls && /^(first|last)(_value)?$/.test(node.name);
  const inner: ClauseScope = {
    ...clauseScope(scope, AGGREGATE, [input]),
    lateral: scope.lateral,
    lateralBarredIn: 'AGGREGATE_FUNC',
  };
  const bound = bindAggregate(skips ? { ...node, ignoreNulls: true } : node, definition, inner);

  const operands = operandsOfAggregate(bound);
  if (operands.some(isVolatile)) {
    const message = `${node.name}() cannot aggregate a value that changes each time it is computed.`;
    fail(origin, 'AGGREGATE_FUNCTION_WITH_NONDETERMINISTIC_EXPRESSION', message, 'Select the value as a column first.');
  }
  const used = operands.flatMap(columnsIn);
  const local = outputOf(input.relation);
  if (used.length > 0 && !used.some((column) => local.some(({ id }) => id === column.id))) {
    refuse(origin, "an aggregate of an outer query's columns");
  }

  const filter = only && bound.filter ? callFunction('and', [only, bound.filter], scope.environment) : only;
  const call = filter ? { ...bound, filter } : bound;
  const known = calls.find(({ value }) => sameAggregate(value, call));
  if (known) return known.column;
  const column = newColumn({ name: expressionName(node, scope), type: call.type });
  calls.push({ column, value: call });
  return column;
}

export function operandsOfAggregate({ args, filter, orderBy }: AggregateCall): Expression[] {
  return [...args, ...(filter ? [filter] : []), ...orderBy.map(({ expression }) => expression)];
}

export function resolveGrouping(node: ast.Call, scope: ClauseScope): Column {
  const origin = originOf(scope, node);
  const { input, groupings } = aggregatesFor(node, scope);
  const { name } = node;
  if (name === 'grouping' && node.args.length !== 1) {
    fail(origin, 'WRONG_NUM_ARGS.WITHOUT_SUGGESTION', `grouping() takes 1 argument, not ${node.args.length}.`);
  }
  const args = node.args.map((arg) => scope.resolver.expression(unnamed(arg), clauseScope(scope, AGGREGATE, [input])));
  const column = newColumn({ name, type: name === 'grouping' ? TINYINT : BIGINT });
  groupings.push({ column, name, args, origin });
  return column;
}

export interface Groups {
  readonly values: readonly Expression[];
  /** With grouping sets, the positions in `values` of each. */
  readonly sets?: readonly (readonly number[])[];
}

export interface Grouped {
  readonly relation: Aggregate;
  /** Turns an expression over the input into one over the groups. */
  lift(expression: Expression, origin: Origin): Expression;
}

/** Call it once every aggregate of the query is resolved. */
export function group(aggregates: Aggregates, { values, sets }: Groups, scope: Scope): Grouped {
  const input = aggregates.input.relation;
  const inputIds = new Set(outputOf(input).map(({ id }) => id));
  // Under grouping sets a key may turn NULL, so it is no longer the input's column.
  const groups = values.map((value, index) =>
    value.kind === 'column' && inputIds.has(value.id) && !sets
      ? passOn(value)
      : { column: newColumn({ name: 'name' in value ? value.name : `group${index + 1}`, type: value.type }), value },
  );
  const isCollatedMap = (type: DataType) => type.kind === 'map' && hasCollated(type);
  if (values.some(({ type }) => hasVariant(type) || containsType(type, isCollatedMap)))
    fail(
      originOf(scope, { at: 0 }),
      'GROUP_EXPRESSION_TYPE_IS_NOT_ORDERABLE',
      'A variant or a map of collated strings cannot be a group.',
      'Cast it.',
    );
  const grouping = sets && { sets, id: newColumn({ name: 'grouping_id', type: BIGINT }) };
  const bits = new Map(
    aggregates.groupings.map((call) => [call.column.id, groupingValue(call, values, grouping?.id, scope)]),
  );

  function failUngrouped(column: Column, item: Origin): never {
    const origin = mentionOf(column, item, scope);
    const hint = `Group by it, or put it inside an aggregate such as any_value(${column.name}).`;
    if (groups.length > 0) fail(origin, 'MISSING_AGGREGATION', `"${column.name}" is not one of the groups.`, hint);
    fail(origin, 'MISSING_GROUP_BY', `"${column.name}" stands beside an aggregate, but nothing is grouped.`, hint);
  }

  function lift(expression: Expression, origin: Origin): Expression {
    const key = groups.find(({ value }) =>
      expression.kind === 'literal' ? value === expression : sameExpression(value, expression),
    );
    if (key) return key.column;
    if (expression.kind === 'column') {
      return inputIds.has(expression.id) ? failUngrouped(expression, origin) : (bits.get(expression.id) ?? expression);
    }
    for (const column of expression.kind === 'subquery' ? (correlations.get(expression.relation) ?? []) : []) {
      const lifted = lift(column, origin);
      if (!sameExpression(lifted, column)) refuse(origin, 'a subquery that uses a key of grouping sets');
    }
    return mapOperands(expression, (operand) => lift(operand, origin));
  }

  return { relation: { kind: 'aggregate', input, groups, aggregates: aggregates.calls, grouping }, lift };
}

/** The first mention of a column from the start of an item on. */
function mentionOf(column: Column, item: Origin, { uses }: Scope): Origin {
  const start = item();
  const mentions = uses.filter(({ id }) => id === column.id).map(({ origin }) => origin());
  const place = mentions.find(({ line, column }) => (line - start.line || column - start.column) >= 0);
  return () => place ?? start;
}

function groupingValue(call: GroupingCall, keys: readonly Expression[], id: Column | undefined, scope: Scope) {
  const { name, args, origin } = call;
  if (!id) fail(origin, 'UNSUPPORTED_GROUPING_EXPRESSION', `${name}() needs GROUPING SETS, ROLLUP or CUBE.`);
  if (name === 'grouping_id') {
    if (args.length === 0 || sameList(args, keys)) return id;
    fail(origin, 'GROUPING_ID_COLUMN_MISMATCH', 'grouping_id() takes either all the groups, in order, or none.');
  }
  const position = keys.findIndex((key) => sameExpression(key, args[0]!));
  if (position < 0) fail(origin, 'GROUPING_COLUMN_MISMATCH', 'The argument of grouping() is not one of the groups.');
  const shifted = callFunction('>>', [id, literal(keys.length - 1 - position, INT)], scope.environment);
  return coerce(callFunction('&', [shifted, literal(1n, BIGINT)], scope.environment), TINYINT);
}
