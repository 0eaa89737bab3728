import { SpecError } from '../../errors.ts';
import type * as ast from '../ast.ts';
import { type Column, type Expression, mapOperands, type Origin } from '../expression.ts';
import type { Groups } from './aggregates.ts';
import type { Generation } from './binding.ts';
import { sameExpression } from './equality.ts';
import { resolveExpression } from './expressions.ts';
import { columnsIn, type Frame, usesAny } from './frame.ts';
import { candidatesFor, isWord, sameName } from './names.ts';
import { ordinalOf } from './ordering.ts';
import { type ClauseScope, clauseScope, fail, originOf, type Scope } from './scope.ts';
import { type Item, isPassedOn } from './select-list.ts';

/** Each key has a bit of `grouping_id()`. */
const MAX_KEYS = 64;
const MAX_SETS = 4096;

const isGrouping = (node: ast.Expression | ast.Grouping): node is ast.Grouping => 'elements' in node;

export const hasGroupingSets = (clause: ast.GroupBy): boolean =>
  clause.sets !== undefined || clause.items.some(isGrouping);

export const uniqueValues = (values: readonly Expression[]): Expression[] =>
  values.filter((value, index) => values.findIndex((other) => sameExpression(other, value)) === index);

/** The select list that GROUP BY may refer to. */
export interface GroupedList {
  readonly input: Frame;
  readonly items: readonly Item[];
  /** The columns that exist only after grouping: aggregates, windows and generated ones. */
  readonly derived: readonly Column[];
  readonly generations: readonly Generation[];
}

export function resolveGroupBy(
  clause: ast.GroupBy,
  { input, items, derived, generations }: GroupedList,
  outerScope: Scope,
): Groups {
  // Of two items with one name, Spark takes the first.
  const named = items.filter(
    ({ column }, index) => items.findIndex((item) => sameName(item.column.name, column.name)) === index,
  );
  const scope = clauseScope(outerScope, 'GROUP BY', [input, { attributes: named, hidden: [] }]);
  const origin = originOf(scope, clause);

  const aliases = items.filter((item) => !isPassedOn(item)).map(({ column }) => column);

  function keyFrom({ column, value }: Item, at: Origin, errorClass = 'GROUP_BY_AGGREGATE'): Expression {
    if (usesAny(value, derived))
      fail(at, errorClass, `"${column.name}" is computed after grouping, so it cannot be a group.`);
    if (!usesAny(value, aliases)) return value;
    const message = `"${column.name}" uses the alias of another item, so it cannot be a group.`;
    return fail(at, 'UNSUPPORTED_FEATURE.LATERAL_COLUMN_ALIAS_IN_GROUP_BY', message, 'Write that item out in full.');
  }

  function withoutAliases(key: Expression, at: Origin): Expression {
    const item = key.kind === 'column' && items.find(({ column }) => column.id === key.id);
    return item ? keyFrom(item, at) : mapOperands(key, (operand) => withoutAliases(operand, at));
  }

  if (clause.items.length === 1 && isWord(clause.items[0]!, 'all') && !candidatesFor(['all'], input)[0]) {
    const late = [...derived];
    for (const { column, value } of items) if (usesAny(value, late)) late.push(column);
    const values = [
      ...items.filter(({ value }) => !usesAny(value, derived)).map((item) => keyFrom(item, origin)),
      ...generations
        .flatMap(({ generator }) => generator.args)
        .filter((arg) => columnsIn(arg).length > 0 && !usesAny(arg, [...late, ...aliases])),
    ];
    const isRaw = (column: Column) => !late.some(({ id }) => id === column.id);
    if (values.length === 0 && items.some(({ value }) => columnsIn(value).some(isRaw))) {
      fail(origin, 'UNRESOLVED_ALL_IN_GROUP_BY', 'GROUP BY ALL cannot tell the groups here.', 'List them.');
    }
    return { values: uniqueValues(values) };
  }

  function resolveKey(node: ast.Expression): Expression {
    const at = originOf(scope, node);
    const ordinal = ordinalOf(node);
    if (ordinal === undefined) return withoutAliases(resolveExpression(node, scope), at);
    const item = items[ordinal - 1];
    if (item) return keyFrom(item, at, 'GROUP_BY_POS_AGGREGATE');
    return fail(at, 'GROUP_BY_POS_OUT_OF_RANGE', `There is no item ${ordinal}: the query selects ${items.length}.`);
  }

  const values: Expression[] = [];
  function positionOf(node: ast.Expression): number {
    const key = resolveKey(node);
    const known = values.findIndex((value) => sameExpression(value, key));
    return known < 0 ? values.push(key) - 1 : known;
  }

  function product(left: readonly number[][], right: readonly number[][]): number[][] {
    if (left.length * right.length > MAX_SETS) {
      fail(origin, 'GROUPING_SIZE_LIMIT_EXCEEDED', `A query can have at most ${MAX_SETS} grouping sets.`);
    }
    return left.flatMap((first) => right.map((second) => [...first, ...second]));
  }

  function setsOf(node: ast.Expression | ast.Grouping): number[][] {
    if (!isGrouping(node)) return [[positionOf(node)]];
    const elements = node.elements.flatMap((element) =>
      'elements' in element ? setsOf(element) : [element.map(positionOf)],
    );
    if (node.kind === 'groupingSets') return elements;
    if (node.kind === 'cube') return elements.reduce<number[][]>((sets, next) => product(sets, [next, []]), [[]]);
    return [...elements.map((_, dropped) => elements.slice(0, elements.length - dropped).flat()), []];
  }

  const listed = clause.items.map(setsOf).reduce(product, [[]]);
  if (!hasGroupingSets(clause)) return { values };
  const sets = clause.sets ? setsOf(clause.sets) : listed;
  if (values.length > MAX_KEYS) {
    fail(origin, 'GROUPING_SIZE_LIMIT_EXCEEDED', `Grouping sets can have at most ${MAX_KEYS} columns.`);
  }
  return { values, sets: sets.map((set) => [...new Set(set)]) };
}

/** In `SELECT f(a) AS a ... GROUP BY f(a) HAVING f(a) > 0`, the last `a` is the input's and not the alias. */
export function keyRecogniser({ values }: Groups, input: Frame, scope: Scope): ClauseScope['recognise'] {
  if (values.every(({ kind }) => kind === 'column')) return undefined;
  return (node) => {
    if (node.kind === 'literal' || node.kind === 'subquery') return undefined;
    try {
      const value = resolveExpression(node, clauseScope(scope, 'GROUP BY', [input]));
      return values.find((key) => sameExpression(key, value));
    } catch (error) {
      if (error instanceof SpecError) return undefined;
      throw error;
    }
  };
}
