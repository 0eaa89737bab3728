import type * as ast from '../ast.ts';
import { type Column, type Expression, type Origin, someExpression } from '../expression.ts';
import { type Aggregate, type Definition, passOn, type Relation, type WindowCall } from '../relation.ts';
import { aggregatesOver, type Grouped, type Groups, group, standIns } from './aggregates.ts';
import type { Generation } from './binding.ts';
import { resolveCondition } from './conditions.ts';
import {
  columnsIn,
  distinct,
  exposing,
  extend,
  type Frame,
  isCorrelatedValue,
  type Names,
  project,
  usesAny,
  withRelation,
} from './frame.ts';
import { type GroupedList, hasGroupingSets, keyRecogniser, resolveGroupBy, uniqueValues } from './group-by.ts';
import { applyOrdering, type Ordering, type ResolvedOrdering, resolveOrdering } from './ordering.ts';
import { clauseScope, fail, inSomeLayer, originOf, placed, refuse, type Scope } from './scope.ts';
import { type Item, isPassedOn, resolveSelectList, type Selected } from './select-list.ts';
import { SESSION_WINDOW, withSessions } from './session-windows.ts';
import { withTimeWindow } from './time-windows.ts';
import { mapWindow, operandsOfWindow, withWindows } from './windows.ts';

/** A SELECT after its FROM and WHERE, or a step that means the same. */
export interface Selection extends Pick<ast.Select, 'having' | 'qualify' | 'windows'> {
  readonly items: readonly Selected[];
  /** The DataFrame API groups by the leading items. */
  readonly groupBy?: ast.GroupBy | { readonly leading: readonly Selected[] };
  /** Where DISTINCT stands, if it does. */
  readonly distinct?: Origin;
  readonly ordering?: Ordering;
}

interface Condition {
  readonly value: Expression;
  readonly origin: Origin;
}

/** The clauses, resolved. A column stands in for each aggregate, window and generator. */
interface Clauses {
  readonly items: readonly Item[];
  readonly generations: readonly Generation[];
  readonly windows: readonly Definition<WindowCall>[];
  readonly having?: Condition;
  readonly qualify?: Condition & { readonly windows: readonly Definition<WindowCall>[] };
  readonly ordering?: ResolvedOrdering;
}

const columnsDefined = (definitions: readonly Definition<unknown>[]) => definitions.map(({ column }) => column);

function itemsAndKeys({ items, groupBy }: Selection, scope: Scope) {
  const keys = groupBy && 'items' in groupBy ? [...groupBy.items, ...(groupBy.sets ? [groupBy.sets] : [])] : [];
  const written = items.flatMap((item) => ('node' in item ? { node: item.node.expression, text: item.text } : []));
  return [...placed(keys, scope), ...written];
}

export function select(source: Frame, selection: Selection, outerScope: Scope): Frame {
  const input = withTimeWindow(source, itemsAndKeys(selection, outerScope), outerScope);
  const { groupBy } = selection;
  const aggregates = aggregatesOver(input);
  const scopeOf = (clause: string, ...layers: Names[]) => ({
    ...clauseScope(outerScope, clause, layers),
    aggregates,
    namedWindows: selection.windows,
  });

  const windows: Definition<WindowCall>[] = [];
  const renew = groupBy !== undefined && 'items' in groupBy && hasGroupingSets(groupBy);
  const { items, generations } = resolveSelectList(
    selection.items,
    input,
    { ...scopeOf('SELECT', input), windows },
    renew,
  );
  const attributes = items.map(({ column, qualifier, repeats }) => ({ column, qualifier, repeats }));
  const result: Names = { attributes, hidden: [] };
  const grouped = groupBy !== undefined || selection.having !== undefined || standIns(aggregates).length > 0;

  const derived = [
    ...standIns(aggregates),
    ...columnsDefined(windows),
    ...generations.flatMap(({ columns }) => columns),
  ];
  const groups = resolveGroups(groupBy, { input, items, derived, generations }, outerScope);
  // In HAVING a key of the groups wins over an alias, and an alias over any other column.
  const isKey = (column: Column) => groups.values.some((value) => value.kind === 'column' && value.id === column.id);
  const keys: Names = { attributes: input.attributes.filter(({ column }) => isKey(column)), hidden: [] };
  const late = (clause: string, ...layers: Names[]) => ({
    ...scopeOf(clause, ...layers),
    aggregates: grouped ? aggregates : undefined,
  });

  const qualifyWindows: Definition<WindowCall>[] = [];
  const sortScope = selection.distinct
    ? clauseScope(outerScope, 'ORDER BY', [result])
    : late('ORDER BY', result, input);
  const { having, qualify, ordering } = selection;
  const clauses: Clauses = {
    items,
    generations,
    windows,
    having: having && {
      value: inSomeLayer(
        { ...late('HAVING', keys, result, input), recognise: keyRecogniser(groups, input, outerScope) },
        (scope) => resolveCondition(having, scope),
      ),
      origin: originOf(outerScope, having),
    },
    qualify: qualify && {
      value: resolveCondition(qualify, {
        ...(grouped ? late('QUALIFY', keys, result, input) : late('QUALIFY', input, result)),
        windows: qualifyWindows,
      }),
      origin: originOf(outerScope, qualify),
      windows: qualifyWindows,
    },
    ordering:
      ordering && resolveOrdering(ordering, sortScope, grouped && !selection.distinct ? [result, keys] : undefined),
  };

  const grouping = grouped ? group(aggregates, groups, outerScope) : undefined;
  const final = grouping ? lifted(clauses, grouping, originOf(outerScope, { at: 0 })) : clauses;
  const relation = assemble(
    inSessions(grouping?.relation, source, input, outerScope) ?? input.relation,
    final,
    grouped,
  );
  let frame: Frame = { ...result, relation, earlier: grouped ? undefined : input };
  if (final.qualify) {
    const { value: condition, windows: own } = final.qualify;
    const needed = [condition, ...own.flatMap(({ value }) => operandsOfWindow(value))].flatMap(columnsIn);
    frame = withRelation(frame, { kind: 'filter', input: withWindows(exposing(relation, needed), own), condition });
  }
  if (selection.distinct) frame = distinct(frame, selection.distinct);
  return final.ordering ? applyOrdering(frame, final.ordering) : frame;
}

/** The aggregate over the rows with their sessions, if the query has a `session_window()`. */
function inSessions(
  aggregate: Aggregate | undefined,
  source: Frame,
  { timeWindow }: Frame,
  scope: Scope,
): Aggregate | undefined {
  if (timeWindow?.column.name !== SESSION_WINDOW || timeWindow === source.timeWindow) return aggregate;
  const groups = aggregate?.groups.map(({ value }) => value) ?? [];
  if (!aggregate || aggregate.grouping || !groups.some((value) => usesAny(value, [timeWindow.column])))
    refuse(originOf(scope, { at: 0 }), 'session_window() other than as a plain group');
  const keys = groups.filter((value) => !usesAny(value, [timeWindow.column]));
  return { ...aggregate, input: withSessions(source.relation, timeWindow, keys, scope) };
}

function resolveGroups(groupBy: Selection['groupBy'], list: GroupedList, scope: Scope): Groups {
  if (!groupBy) return { values: [] };
  if ('items' in groupBy) return resolveGroupBy(groupBy, list, scope);
  const keys = list.items.filter(({ from }) => groupBy.leading.includes(from));
  const aliases = columnsDefined(keys.filter((item) => !isPassedOn(item)));
  const late = keys.find(({ value }) => usesAny(value, [...list.derived, ...aliases]));
  if (late) {
    const message = `"${late.column.name}" cannot be a group, since it needs more than its own row.`;
    fail(late.origin, 'GROUP_BY_AGGREGATE', message, 'Compute it in an earlier step.');
  }
  return { values: uniqueValues(keys.map(({ value }) => value)) };
}

/** The same clauses over the groups in place of the input. */
function lifted(clauses: Clauses, { lift }: Grouped, start: Origin): Clauses {
  const { items, generations, windows, having, qualify, ordering } = clauses;
  const liftWindows = (calls: readonly Definition<WindowCall>[]) =>
    calls.map(({ column, value }) => ({
      column,
      value: mapWindow(value, (operand) => lift(operand, value.call.origin ?? start)),
    }));
  const liftKeys = (keys: ResolvedOrdering['keys']) =>
    keys.map((key) => ({ ...key, expression: lift(key.expression, key.origin) }));
  const liftValue = <Part extends Condition>(part: Part) => ({ ...part, value: lift(part.value, part.origin) });
  return {
    items: items.map(liftValue).map(requireUncorrelated),
    generations: generations.map(({ generator, ...rest }) => ({
      ...rest,
      generator: { ...generator, args: generator.args.map((arg) => lift(arg, start)) },
    })),
    windows: liftWindows(windows),
    having: having && liftValue(having),
    qualify: qualify && { ...liftValue(qualify), windows: liftWindows(qualify.windows) },
    ordering: ordering && {
      ...ordering,
      keys: liftKeys(ordering.keys),
      distribution: liftKeys(ordering.distribution),
    },
  };
}

function requireUncorrelated(item: Item): Item {
  if (!someExpression(item.value, isCorrelatedValue)) return item;
  const message = 'A subquery that depends on the row must be one of the groups, or inside an aggregate.';
  return fail(
    item.origin,
    'SCALAR_SUBQUERY_IS_IN_GROUP_BY_OR_AGGREGATE_FUNCTION',
    message,
    'Select it in an outer query.',
  );
}

/** Stacks HAVING, the generators, the windows and the projection, in the order that Spark runs them. */
function assemble(input: Relation, { items, generations, windows, having }: Clauses, grouped: boolean): Relation {
  let relation = input;
  const pending = new Map(items.filter((item) => !isPassedOn(item)).map((item) => [item.column.id, item]));

  /** An item that another expression uses by its alias is computed once, ahead of it. */
  function defineAliasesIn(expression: Expression, check?: (item: Item) => void): void {
    for (const { id } of columnsIn(expression)) {
      const item = pending.get(id);
      if (!item) continue;
      pending.delete(id);
      check?.(item);
      defineAliasesIn(item.value, check);
      relation = extend(relation, [{ column: item.column, value: item.value }]);
    }
  }

  const windowColumns = columnsDefined(windows);
  if (having) {
    const later = [...windowColumns, ...generations.flatMap(({ columns }) => columns)];
    const check = ({ value }: { value: Expression }) => {
      if (!usesAny(value, later)) return;
      const message = 'HAVING runs before window functions and generators, so it cannot use their results.';
      fail(having.origin, 'WINDOW_FUNCTION_NOT_ALLOWED_IN_CLAUSE', message, 'Filter in an outer query.');
    };
    check(having);
    defineAliasesIn(having.value, check);
    relation = { kind: 'filter', input: relation, condition: having.value };
  }

  const windowsFirst =
    grouped || generations.some(({ generator }) => generator.args.some((arg) => usesAny(arg, windowColumns)));
  if (windowsFirst) relation = withWindows(relation, windows);
  for (const generation of generations) {
    for (const arg of generation.generator.args) defineAliasesIn(arg);
    relation = { kind: 'generate', input: relation, ...generation };
  }
  if (!windowsFirst) relation = withWindows(relation, windows);

  for (const item of items) if (!isPassedOn(item)) defineAliasesIn(item.value);
  return project(
    relation,
    items.map(({ column, value }) => (pending.has(column.id) ? { column, value } : passOn(column))),
  );
}
