import type { Dataset } from '../../plan/plan.ts';
import type { Rdd } from '../../plan/rdd.ts';
import type { Join, Relation } from '../../sql/relation.ts';
import { conjunctsOf } from '../../sql/walk.ts';

type Node = Dataset | Relation | Rdd;

/** A node has rows if `some` of these have, or if `every` one has. */
type Need = { readonly some: readonly Node[] } | { readonly every: readonly Node[] };

const ALWAYS: Need = { every: [] };
const NEVER: Need = { some: [] };

/**
 * Whether rows can reach a dataset from other sources alone, while these are empty. The one row of a total comes from no
 * source, and does not count.
 */
export function getsOtherRows(dataset: Dataset, empty: readonly Dataset[]): boolean {
  const known = new Map<Node, boolean>();
  for (const each of empty) {
    for (const node of each.kind === 'elements' ? [each.rdd, each.table] : [each]) if (node) known.set(node, false);
  }
  // A stack of its own, since a lineage may be deeper than that of the process.
  for (const pending: Node[] = [dataset]; pending.length > 0; ) {
    const node = pending.at(-1)!;
    const need = known.has(node) ? NEVER : needOf(node);
    const inputs = 'some' in need ? need.some : need.every;
    const open = inputs.filter((input) => !known.has(input));
    if (open.length > 0) pending.push(...open);
    else if (!known.has(pending.pop()!))
      known.set(
        node,
        inputs['some' in need ? 'some' : 'every']((input) => known.get(input)),
      );
  }
  return known.get(dataset)!;
}

function needOf(node: Node): Need {
  switch (node.kind) {
    case 'source':
    case 'range':
    case 'parallelize':
      return ALWAYS;
    case 'values':
      return node.columns.length > 0 && node.rows.length > 0 ? ALWAYS : NEVER;
    case 'recursion':
      return NEVER;
    case 'view':
      return { every: [node.model?.training ?? node.relation] };
    case 'elements':
    case 'rdd':
      return { every: [node.rdd] };
    case 'scan':
    case 'rows':
    case 'splits':
      return { every: [node.table] };
    case 'procedure':
      return { some: node.inputs };
    case 'recursive':
      return { every: [node.anchor] };
    case 'filter': {
      const subqueries = conjunctsOf(node.condition).flatMap((each) =>
        each.kind === 'subquery' && each.form !== 'scalar' ? [each.relation] : [],
      );
      return { every: [node.input, ...subqueries] };
    }
    case 'join':
      return joined(node.how, node.left, node.right);
    case 'setOperation':
      if (node.operator === 'union') return { some: node.inputs };
      return { every: node.operator === 'except' ? node.inputs.slice(0, 1) : node.inputs };
    case 'gather':
      return node.how === 'zip' || node.how === 'cartesian' ? { every: node.inputs } : { some: node.inputs };
    case 'narrow': {
      if (node.operation.kind !== 'cogroup') return { every: [node.input] };
      const [left, right] = sidesOf(node.input);
      return joined(COGROUPS[node.operation.give], left!, right!);
    }
    default:
      return { every: [node.input] };
  }
}

const COGROUPS = {
  cogroup: 'full',
  inner: 'inner',
  left: 'left',
  right: 'right',
  full: 'full',
  subtractByKey: 'anti',
  intersection: 'inner',
} as const;

/** The two sides of a cogroup are gathered as one RDD, which may then be shuffled. */
const sidesOf = (rdd: Rdd): readonly Rdd[] =>
  rdd.kind === 'gather' ? rdd.inputs : 'input' in rdd ? sidesOf(rdd.input) : [rdd, rdd];

function joined(how: Join['how'], left: Node, right: Node): Need {
  if (how === 'full') return { some: [left, right] };
  if (how === 'right') return { every: [right] };
  return { every: how === 'left' || how === 'anti' ? [left] : [left, right] };
}
