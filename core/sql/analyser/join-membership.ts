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

/** Whether Spark leaves this part of the condition in the join, and does not make it a filter on one side. */
function staysInJoin({ how, left, right }: Join, conjunct: Expression): boolean {
  const [usesLeft, usesRight] = [left, right].map((side) =>
    columnsUsedBy(conjunct).some((column) => positionIn(side, column) >= 0 && !isConstantOver(side, column)),
  );
  if (how === 'left' || how === 'anti') return usesLeft! || !usesRight;
  return how === 'full' || (usesRight! && (how === 'right' || usesLeft!));
}

/**
 * The condition, with what Spark makes of an unknown `IN (query)` that stays in it. That is no match, even under NOT,
 * unless the IN depends on neither side.
 */
export function markMemberships(join: Join): Expression | undefined {
  function mark(node: Expression): Expression {
    if (node.kind !== 'subquery') return mapOperands(node, mark);
    const isConstant = node.args.every((arg) => isConstantOver(join.left, arg) || isConstantOver(join.right, arg));
    return { ...node, unknownIs: isConstant && outerColumnsOf(node.relation).length === 0 ? 'null' : 'false' };
  }
  function visit(node: Expression): Expression {
    if (!someExpression(node, (part) => part.kind === 'subquery' && part.form === 'in')) return node;
    if (node.kind === 'call' && node.name === 'and') return mapOperands(node, visit);
    return staysInJoin(join, node) ? mark(node) : node;
  }
  return join.condition && visit(join.condition);
}
