import { type Expression, someExpression, substituted } from '../sql/expression.ts';
import { type FormulaContext, formula } from '../sql/formula.ts';
import { type Definition, type Join, outputOf, type Relation } from '../sql/relation.ts';
import { columnsUsedBy, conjunctsOf } from '../sql/walk.ts';

/**
 * Spark's optimiser moves filters below a watermark, so the rows that they drop do not advance it. This gives the
 * conditions that it would move from above `node`, and from `node` itself, to one of its inputs.
 */
export function conditionsBelow(
  node: Relation,
  input: Relation,
  above: readonly Expression[],
  context: FormulaContext,
): Expression[] {
  const ids = new Set(outputOf(input).map(({ id }) => id));
  return moved(node, input, above, context).filter(
    (condition) =>
      !someExpression(
        condition,
        (part) => part.kind === 'subquery' || (part.kind === 'call' && part.volatile === true),
      ) && columnsUsedBy(condition).every(({ id }) => ids.has(id)),
  );
}

export function inTermsOf(conditions: readonly Expression[], items: readonly Definition[]): Expression[] {
  const values = new Map(items.map(({ column, value }) => [column.id, value]));
  return conditions.map((condition) => substituted(condition, values));
}

function moved(node: Relation, input: Relation, above: readonly Expression[], context: FormulaContext) {
  switch (node.kind) {
    case 'filter':
      return [...above, ...conjunctsOf(node.condition)];
    case 'project':
      return inTermsOf(above, node.items);
    case 'aggregate':
      return inTermsOf(above, node.groups);
    case 'setOperation':
      return inTermsOf(
        above,
        node.columns.map((column, index) => ({ column, value: outputOf(input)[index]! })),
      );
    case 'join':
      return [...above, ...requiredBy(node, context)];
    case 'generate':
    case 'apply':
    case 'predict':
    case 'repartition':
    case 'sort':
      return above;
    default:
      return [];
  }
}

/** What a row must meet to get through a join. A key that is NULL equals nothing. */
function requiredBy({ how, condition }: Join, context: FormulaContext): Expression[] {
  if (!condition || !['inner', 'cross', 'semi'].includes(how)) return [];
  return conjunctsOf(condition).flatMap((part) => [
    part,
    ...(part.kind === 'call' && part.name === '='
      ? part.args.map((key) => formula('c0 IS NOT NULL', [key], context))
      : []),
  ]);
}
