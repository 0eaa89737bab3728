// Queries that spell out the same aggregate, window or DISTINCT have it computed once, as if it were a dataset of the job.

import type { Expression } from '../sql/expression.ts';
import { outputOf, type Relation, type View, viewOf } from '../sql/relation.ts';
import { columnsUsedBy, conjunctsOf, inputsOf, mapInputs } from '../sql/walk.ts';
import { RelationClasses } from './relation-classes.ts';

export interface Sharing {
  /** The statement, with a scan in the place of each common part. */
  rewritten(statement: Relation): Relation;
  /** With the number of scans of each, once all statements have been rewritten. */
  readonly views: ReadonlyMap<View, number>;
}

/** The statements are planned already, so parts that are alike need the same columns and rows. */
export function shareSubplans(statements: readonly Relation[]): Sharing {
  const classes = new RelationClasses();
  // An engine finds by itself what one statement repeats.
  const candidates = statements.length > 1 ? statements.map((root) => new Set(candidatesIn(root, new Set()))) : [];
  const holders = new Map<Relation, number>();
  for (const found of candidates)
    for (const first of new Set([...found].map((node) => classes.of(node))))
      holders.set(first, (holders.get(first) ?? 0) + 1);
  const anywhere = new Set(candidates.flatMap((found) => [...found]));

  const viewsByClass = new Map<Relation, View>();
  const views = new Map<View, number>();
  /** A part of a part that `around` statements hold is stored apart only if still more hold it. */
  function rewritten(node: Relation, around: number): Relation {
    const count = anywhere.has(node) ? holders.get(classes.of(node))! : 0;
    if (count <= around) return mapInputs(node, (input) => rewritten(input, around));
    let table = viewsByClass.get(classes.of(node));
    if (!table) {
      const relation = rewritten(node, count);
      table = viewOf(`common part ${views.size + 1}`, relation);
      viewsByClass.set(classes.of(node), table);
    }
    views.set(table, (views.get(table) ?? 0) + 1);
    return { kind: 'scan', table, columns: outputOf(node), fields: [...table.schema.keys()] };
  }
  return { views, rewritten: (statement) => rewritten(statement, 1) };
}

/**
 * The parts that cost more to compute than to store. One whose columns are `tested` further up is not among them: the
 * engine may move that filter into it, and the rows that it spares may be costly, or fail.
 */
function candidatesIn(node: Relation, tested: ReadonlySet<number>): Relation[] {
  const isCandidate = endsInGrouping(node) && !outputOf(node).some(({ id }) => tested.has(id));
  const below = new Set([
    ...tested,
    ...testedBelow(node, tested)
      .flatMap(columnsUsedBy)
      .map(({ id }) => id),
  ]);
  return [...(isCandidate ? [node] : []), ...inputsOf(node).flatMap((input) => candidatesIn(input, below))];
}

function endsInGrouping(node: Relation): boolean {
  if (node.kind === 'project' || node.kind === 'filter') return endsInGrouping(node.input);
  return node.kind === 'aggregate' || node.kind === 'window' || node.kind === 'distinct';
}

const isJoinKey = (node: Expression) =>
  node.kind === 'call' && node.name === '=' && node.args.every((arg) => columnsUsedBy(arg).length > 0);

function testedBelow(node: Relation, tested: ReadonlySet<number>): Expression[] {
  switch (node.kind) {
    case 'filter':
    case 'join':
      return node.condition ? conjunctsOf(node.condition).filter((each) => !isJoinKey(each)) : [];
    case 'project':
    case 'aggregate':
      return (node.kind === 'project' ? node.items : node.groups).flatMap(({ column, value }) =>
        tested.has(column.id) ? [value] : [],
      );
    case 'setOperation':
      return node.inputs.flatMap((input) => outputOf(input).filter((_, index) => tested.has(node.columns[index]!.id)));
    default:
      return [];
  }
}
