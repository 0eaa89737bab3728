import { isDeepStrictEqual } from 'node:util';
import { sameList } from '../sql/analyser/equality.ts';
import type { AggregateCall, Expression, SortKey } from '../sql/expression.ts';
import { outputOf, type Relation, type Table } from '../sql/relation.ts';
import { expressionsOf, inputsOf, subqueriesOf } from '../sql/walk.ts';

/** Sorts planned relations into classes whose members give the same rows, in the same columns under other ids. */
export class RelationClasses {
  readonly #firsts = new Map<Relation, Relation>();
  /** The first member of each class, by what it reads. */
  readonly #readers = new Map<Relation | Table | undefined, Relation[]>();

  /** The first relation of its class that has been seen. */
  of(node: Relation): Relation {
    if (!this.#firsts.has(node)) this.#firsts.set(node, this.#find(node));
    return this.#firsts.get(node)!;
  }

  #find(node: Relation): Relation {
    if (settingsOf(node) === undefined || subqueriesOf(node).length > 0) return node;
    const read = node.kind === 'scan' ? node.table : inputsOf(node).map((input) => this.of(input))[0];
    const others = this.#readers.get(read) ?? [];
    const first = others.find((other) => this.#areAlike(node, other));
    if (!first) this.#readers.set(read, [...others, node]);
    return first ?? node;
  }

  #areAlike(a: Relation, b: Relation): boolean {
    const [ours, theirs] = [inputsOf(a), inputsOf(b)];
    if (a.kind !== b.kind || ours.length !== theirs.length) return false;
    if (ours.some((input, index) => this.of(input) !== this.of(theirs[index]!))) return false;
    const columns = theirs.flatMap(outputOf);
    const renamed = new Map(ours.flatMap(outputOf).map(({ id }, index) => [id, columns[index]!.id]));
    return sameList(operandsOf(a), operandsOf(b), renamed) && isDeepStrictEqual(settingsOf(a), settingsOf(b));
  }
}

const operandsOf = (node: Relation): readonly Expression[] =>
  node.kind === 'distinct' ? (node.on ?? []) : expressionsOf(node);

const directionsOf = (keys: readonly SortKey[]) => keys.map(({ descending, nullsFirst }) => [descending, nullsFirst]);

const settingsOfCall = ({ name, args, keywords, distinct, ignoreNulls, filter, orderBy }: AggregateCall) => [
  [name, args.length, keywords, distinct, ignoreNulls, filter !== undefined],
  directionsOf(orderBy),
];

/** All that decides a node's rows beside its inputs and operands. Undefined for a node that is like no other. */
function settingsOf(node: Relation): unknown[] | undefined {
  switch (node.kind) {
    case 'scan':
      return [node.fields, node.filters];
    case 'range':
      return [node.start, node.end, node.step];
    case 'project':
    case 'filter':
      return [];
    case 'aggregate':
      return [node.grouping?.sets, node.aggregates.map(({ value }) => settingsOfCall(value))];
    case 'window':
      return node.items.map(({ value: { call, partitionBy, orderBy, frame } }) => [
        [partitionBy.length, frame],
        [settingsOfCall(call), directionsOf(orderBy)],
      ]);
    case 'generate':
      return [node.generator.name, node.generator.keywords, node.outer];
    case 'join':
      return node.lateral ? undefined : [node.how];
    case 'setOperation':
      return [node.operator, node.all];
    case 'distinct':
      return [node.on === undefined];
    default:
      return undefined;
  }
}
