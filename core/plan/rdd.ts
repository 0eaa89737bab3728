import type { Table, View } from '../sql/relation.ts';
import type { Schema } from '../sql/types.ts';
import type { Operation, Partitioner, StepLabel, UserFunction, Value } from '../task/operation.ts';
import type { SourceTable } from './source-table.ts';

/** The logical plan of an RDD. A node that several others read is the same object, and is computed once. */
export type Rdd = Layout & (Parallelize | FromRows | FromSplits | Narrow | Shuffle | Gather | Store);

interface Layout {
  readonly partitions: number;
  /** Known to place each pair by its key, so that a step which wants the same needs no shuffle. */
  readonly partitioner?: Partitioner;
}

/** Elements from the spec, in equal runs. */
interface Parallelize {
  readonly kind: 'parallelize';
  readonly elements: readonly Value[];
}

/** A DataFrame's rows: in its own partitions if it has any, else in equal runs. */
interface FromRows {
  readonly kind: 'rows';
  readonly table: Table;
}

/** A source that gives elements itself, such as the lines of text files. */
interface FromSplits {
  readonly kind: 'splits';
  readonly table: SourceTable;
}

interface Narrow {
  readonly kind: 'narrow';
  readonly input: Rdd;
  readonly operation: Operation;
}

interface Shuffle {
  readonly kind: 'shuffle';
  readonly input: Rdd;
  readonly by: Partitioner;
  readonly step: StepLabel;
}

/**
 * Makes partitions out of whole partitions. `union` lists those of each input in turn; `aligned` joins those of the
 * same index end to end; `coalesce` joins neighbours; `zip` and `cartesian` pair the elements of two inputs.
 */
interface Gather {
  readonly kind: 'gather';
  readonly how: 'union' | 'aligned' | 'coalesce' | 'zip' | 'cartesian';
  readonly inputs: readonly Rdd[];
  readonly step: StepLabel;
}

/** `cache`, `persist` and `checkpoint`. */
interface Store {
  readonly kind: 'store';
  readonly input: Rdd;
  readonly step: StepLabel;
  readonly storage?: View['storage'];
}

/** What `toDF` gives. */
export interface RddTable {
  readonly kind: 'rdd';
  readonly name: string;
  readonly schema: Schema;
  readonly rdd: Rdd;
  readonly step: StepLabel;
}

declare module '../sql/relation.ts' {
  interface Tables {
    rdd: RddTable;
  }
}

declare module '../sql/expression.ts' {
  interface JobFunction {
    readonly fn: UserFunction;
  }
}

/** A named source or transform that is an RDD. */
export interface RddDataset {
  readonly kind: 'elements';
  readonly name: string;
  readonly rdd: Rdd;
  /** A text source also serves SQL, as this table. */
  readonly table?: Table;
}

export function inputsOfRdd(rdd: Rdd): readonly Rdd[] {
  if (rdd.kind === 'gather') return rdd.inputs;
  return 'input' in rdd ? [rdd.input] : [];
}
