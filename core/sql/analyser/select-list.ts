import type * as ast from '../ast.ts';
import { type Expression, newColumn, type Origin } from '../expression.ts';
import type { Definition } from '../relation.ts';
import { type Generation, resolveGenerator } from './binding.ts';
import { isGenerator } from './calls.ts';
import { columnName } from './column-names.ts';
import { resolveExpression } from './expressions.ts';
import type { Attribute, Frame } from './frame.ts';
import { expandStar } from './references.ts';
import { type ClauseScope, fail, originOf, type Placed } from './scope.ts';

/** What to select: SQL, or a column of the input as it is. */
export type Selected = Placed<ast.SelectItem> | Attribute;

/** One column of the result. */
export interface Item extends Definition, Attribute {
  readonly from: Selected;
  readonly origin: Origin;
}

export const isPassedOn = ({ column, value }: Definition): boolean => value.kind === 'column' && value.id === column.id;

export interface SelectList {
  readonly items: readonly Item[];
  readonly generations: readonly Generation[];
}

/** With `renew`, no column of the input is passed on as itself. */
export function resolveSelectList(
  list: readonly Selected[],
  input: Frame,
  outerScope: ClauseScope,
  renew = false,
): SelectList {
  const items: Item[] = [];
  const generations: Generation[] = [];
  const aliases: Attribute[] = [];
  const known = new Map([...input.attributes, ...input.hidden].map((attribute) => [attribute.column.id, attribute]));
  const passed = new Set<number>();

  /** A column that is selected by its own name keeps its qualifier and, the first time, its identity. */
  function named(name: string, value: Expression): Definition & Attribute {
    const source = value.kind === 'column' ? known.get(value.id) : undefined;
    const fresh = () => newColumn({ name, type: value.type });
    if (source?.column.name.toLowerCase() !== name.toLowerCase()) return { column: fresh(), value };
    const { id } = source.column;
    const reuse = !renew && source.column.name === name && !passed.has(id);
    if (reuse) passed.add(id);
    return {
      column: reuse ? source.column : fresh(),
      value,
      qualifier: source.qualifier,
      repeats: source.repeats ?? id,
    };
  }

  for (const from of list) {
    if ('column' in from) {
      items.push({ ...named(from.column.name, from.column), from, origin: originOf(outerScope, { at: 0 }) });
      continue;
    }
    const { expression, aliases: names } = from.node;
    const scope = { ...outerScope, text: from.text, lateral: { attributes: aliases, hidden: [] } };
    const origin = originOf(scope, { at: startOf(expression) });
    const add = (definition: Definition & Attribute) => items.push({ ...definition, from, origin });
    if (expression.kind === 'star') {
      if (names[0]) fail(originOf(scope, names[0]), 'INVALID_USAGE_OF_STAR_OR_REGEX', 'A * cannot have an alias.');
      for (const { name, value } of expandStar(expression, scope)) add(named(name, value));
    } else if (isGenerator(expression, scope)) {
      const generation = resolveGenerator(expression, names, scope);
      generations.push(generation);
      for (const column of generation.columns) add({ column, value: column });
      aliases.push(...generation.columns.map((column) => ({ column })));
    } else {
      const [alias, extra] = names;
      if (extra) fail(originOf(scope, extra), 'MULTI_ALIAS_WITHOUT_GENERATOR', 'One value can have only one name.');
      const value = resolveExpression(expression, scope);
      if (alias) {
        const column = newColumn({ name: alias.text, type: value.type });
        add({ column, value });
        aliases.push({ column });
      } else {
        const item = named(columnName(expression, scope), value);
        add(item);
        // `s.price` stands for `s.price AS price`.
        if (expression.kind === 'reference' && value.kind !== 'column') aliases.push({ column: item.column });
      }
    }
  }
  return { items, generations };
}

/** An operator's node points at the operator, not at where its left side starts. */
function startOf(node: ast.Argument): number {
  const first = node.kind === 'call' ? node.args[0] : 'input' in node ? node.input : undefined;
  return first ? Math.min(node.at, startOf(first)) : node.at;
}
