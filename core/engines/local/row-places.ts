// Some functions, such as rand(seed), depend on a row's partition and on its position there.

import { PartitionColumns } from '../../plan/partition-column.ts';
import { hasStableOrder, isSorted } from '../../plan/row-order.ts';
import { exposing, project } from '../../sql/analyser/frame.ts';
import {
  type AggregateCall,
  type Column,
  type Expression,
  isPlaced,
  literal,
  mapOperands,
  newColumn,
  type SortKey,
} from '../../sql/expression.ts';
import { Refusal } from '../../sql/refusal.ts';
import { outputOf, passOn, type Relation } from '../../sql/relation.ts';
import { BIGINT, INT } from '../../sql/types.ts';
import { expressionsOf, mapExpressions } from '../../sql/walk.ts';

/** The same relation, in which each such call of its own has been given those two. */
export function withRowPlaces(node: Relation): Relation {
  if (!expressionsOf(node).some(isPlaced)) return node;
  if (node.kind === 'values' && node.rows.length === 1)
    return mapExpressions(node, placing(literal(0, INT), literal(0n, BIGINT)));
  if (!('input' in node)) {
    throw new Refusal(
      'The local engine cannot run a seeded random function or spark_partition_id() in a join or in VALUES.',
      {
        hint: 'Select it as a column first.',
      },
    );
  }
  const [rows, spread] = withPartition(node.input);
  const partition = spread ?? literal(0, INT);
  const inOrder = hasStableOrder(node.input) || isSorted(node.input);
  // Rows that come in no set order are numbered by their values, so that a run can be repeated.
  let [input, position] = numbered(rows, [], inOrder ? [] : outputOf(node.input));
  if (spread) {
    const overall = position;
    [input, position] = numbered(input, [partition], [overall]);
    input = { kind: 'sort', input, keys: [ascending(overall)], withinPartitions: false };
  }
  return project(
    { ...(mapExpressions(node, placing(partition, position)) as typeof node), input },
    outputOf(node).map(passOn),
  );
}

/** Rows that no `repartition` or `range` of this query has spread are one partition, and get no column for it. */
function withPartition(rows: Relation): [Relation, Column?] {
  let origin = rows;
  while (origin.kind === 'project' || origin.kind === 'filter') origin = origin.input;
  if (origin.kind !== 'repartition' || origin.how === 'coalesce') return [rows];
  if (origin.partition) return [exposing(rows, [origin.partition]), origin.partition];
  const added = new PartitionColumns().add(rows)?.relation;
  return added ? [added, outputOf(added).at(-1)] : [rows];
}

const placing = (partition: Expression, position: Expression) =>
  function place(expression: Expression): Expression {
    const inner = mapOperands(expression, place);
    return inner.kind === 'call' && inner.placed
      ? { ...inner, placed: false, args: [...inner.args, partition, position] }
      : inner;
  };

const ascending = (expression: Expression): SortKey => ({ expression, descending: false, nullsFirst: true });

/** Adds each row's position, from 0. */
function numbered(input: Relation, partitionBy: readonly Expression[], order: readonly Column[]): [Relation, Column] {
  const column = newColumn({ name: 'position', type: BIGINT });
  const call: AggregateCall = {
    name: 'row_number',
    args: [],
    type: BIGINT,
    distinct: false,
    ignoreNulls: false,
    orderBy: [],
    lower: (_, emit) => `(${emit.aggregate('row_number', [])} - 1)`,
  };
  return [
    { kind: 'window', input, items: [{ column, value: { call, partitionBy, orderBy: order.map(ascending) } }] },
    column,
  ];
}
