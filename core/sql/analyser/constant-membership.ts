import { type Column, type Expression, isVolatile, mapOperands, someExpression } from '../expression.ts';
import { type Join, outputOf, type Relation } from '../relation.ts';
import { columnsUsedBy, outerColumnsOf } from '../walk.ts';

const positionIn = (relation: Relation, { id }: Column) => outputOf(relation).findIndex((column) => column.id === id);

/** Whether Spark's optimiser finds that the value is a constant, where it follows columns through projections. */
function isConstantOver(relation: Relation, value: Expression): boolean {
  if (isVolatile(value) || someExpression(value, ({ kind }) => kind === 'subquery')) return false;
  return columnsUsedBy(value).every((column) => {
    const position = positionIn(relation, column);
    if (position < 0) return false;
    if (relation.kind === 'project') return isConstantOver(relation.input, relation.items[position]!.value);
    if (relation.kind === 'filter' || relation.kind === 'sort') return isConstantOver(relation.input, column);
    if (relation.kind !== 'scan' || relation.table.kind !== 'view') return false;
    const { relation: viewed } = relation.table;
    return isConstantOver(viewed, outputOf(viewed)[relation.fields[position]!]!);
  });
}

/** Spark turns `IN (query)` into a join with the side that it depends on. One that depends on neither stays in an outer join. */
export function markConstantMemberships({ how, left, right, condition }: Join): Expression | undefined {
  if (!condition || !['left', 'full', 'anti'].includes(how)) return condition;
  function mark(node: Expression): Expression {
    if (node.kind !== 'subquery') return mapOperands(node, mark);
    const isConstant = node.args.every((arg) => isConstantOver(left, arg) || isConstantOver(right, arg));
    return node.form === 'in' && isConstant && outerColumnsOf(node.relation).length === 0
      ? { ...node, mayBeUnknown: true }
      : node;
  }
  return mark(condition);
}
