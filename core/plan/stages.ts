import type { Table, View } from '../sql/relation.ts';
import type { Operation, StageOutput, StepLabel, Value } from '../task/operation.ts';
import type { Rdd } from './rdd.ts';
import type { SourceTable } from './source-table.ts';

/** Where a stage's tasks get their input. */
export type Feed =
  | { readonly kind: 'parallelize'; readonly elements: readonly Value[] }
  | { readonly kind: 'rows'; readonly table: Table }
  | { readonly kind: 'splits'; readonly table: SourceTable }
  /** Each task reads the partition of its own index. */
  | { readonly kind: 'stage'; readonly from: PlannedStage }
  | (Pick<Extract<Rdd, { kind: 'gather' }>, 'kind' | 'how' | 'step'> & { readonly from: readonly PlannedStage[] });

interface Pipeline {
  readonly feed: Feed;
  readonly operations: readonly Operation[];
}

export interface PlannedStage extends Pipeline {
  readonly tasks: number;
  readonly output: StageOutput;
  readonly storage?: View['storage'];
}

/** How many partitions a stage writes. */
export const widthOf = ({ output, tasks }: PlannedStage): number =>
  output.kind === 'shuffle' ? output.partitioner.partitions : tasks;

/** Enough keys, over all the tasks, for ranges that come out about even. */
const samplesFor = (ranges: number) => Math.min(2000 + 100 * ranges, 100_000);

/** Cuts RDDs into stages. Asked twice for the same work, it gives the same stage, which is then run once. */
export class Stages {
  readonly #readers: ReadonlyMap<Rdd, number>;
  readonly #stored = new Map<Rdd, PlannedStage>();

  constructor(readers: ReadonlyMap<Rdd, number>) {
    this.#readers = readers;
  }

  /** The stage that takes an RDD through `operations` to an output. */
  ending(rdd: Rdd, output: StageOutput, operations: readonly Operation[] = []): PlannedStage {
    const pipeline = this.#pipeline(rdd);
    return { feed: pipeline.feed, operations: [...pipeline.operations, ...operations], tasks: rdd.partitions, output };
  }

  /** The stage whose output is the RDD's elements. */
  stored(rdd: Rdd): PlannedStage {
    let stage = this.#stored.get(rdd);
    if (!stage) {
      stage = this.#store(rdd);
      this.#stored.set(rdd, stage);
    }
    return stage;
  }

  /** Whether several readers would otherwise repeat its work. */
  isShared(rdd: Rdd): boolean {
    return 'input' in rdd || rdd.kind === 'gather' ? (this.#readers.get(rdd) ?? 0) > 1 : false;
  }

  #store(rdd: Rdd): PlannedStage {
    if (rdd.kind === 'store') return { ...this.ending(rdd.input, { kind: 'elements' }), storage: rdd.storage };
    if (rdd.kind !== 'shuffle') return { ...this.#own(rdd), tasks: rdd.partitions, output: { kind: 'elements' } };
    const { input, by, step } = rdd;
    const output = { kind: 'shuffle', partitioner: by, step } as const;
    if (by.kind !== 'range') return this.ending(input, output);
    // The bounds need a look at every partition first. Storing them spares computing them twice.
    const count = Math.ceil(samplesFor(by.partitions) / Math.max(1, input.partitions));
    return after(this.ending(input, { kind: 'elements', sampleKeys: { count, step } }), output);
  }

  #pipeline(rdd: Rdd): Pipeline {
    return this.isShared(rdd) ? reading(this.stored(rdd)) : this.#own(rdd);
  }

  #own(rdd: Rdd): Pipeline {
    switch (rdd.kind) {
      case 'parallelize':
      case 'rows':
      case 'splits':
        return { feed: rdd, operations: [] };
      case 'shuffle':
      case 'store':
        return reading(this.stored(rdd));
      case 'gather': {
        const from = rdd.inputs.map((input) => this.stored(input));
        return { feed: { kind: 'gather', how: rdd.how, step: rdd.step, from }, operations: [] };
      }
      case 'narrow': {
        // Indexes need the sizes of the partitions before, which only a finished stage knows.
        const below =
          rdd.operation.kind === 'zipWithIndex' ? reading(this.stored(rdd.input)) : this.#pipeline(rdd.input);
        return { feed: below.feed, operations: [...below.operations, rdd.operation] };
      }
    }
  }
}

const reading = (from: PlannedStage): Pipeline => ({ feed: { kind: 'stage', from }, operations: [] });

/** A stage that only sends another's elements to a new output. */
export const after = (
  from: PlannedStage,
  output: StageOutput,
  operations: readonly Operation[] = [],
): PlannedStage => ({
  feed: { kind: 'stage', from },
  operations,
  tasks: widthOf(from),
  output,
});

/** The steps that a stage works for, in order. */
export function stepsOf({ feed, operations, output }: PlannedStage): StepLabel[] {
  const steps = [feed, ...operations, output].flatMap((part) => ('step' in part ? [part.step] : []));
  return steps.filter((step, index) => index === 0 || !sameStep(step, steps[index - 1]!));
}

export const sameStep = (a: StepLabel, b: StepLabel): boolean =>
  a.name === b.name && a.place.line === b.place.line && a.place.column === b.place.column;
