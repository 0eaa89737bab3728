import type { Source } from '../../connector/source.ts';
import { SpecError } from '../../errors.ts';
import type { OperatorState, Results, StreamScope } from '../../plan/micro-batch.ts';
import type { Rdd, RddDataset } from '../../plan/rdd.ts';
import type { Partitioner, StateOperation } from '../../task/operation.ts';
import type { StateSplit } from '../../task/state-file.ts';
import type { RddContext } from '../step.ts';
import { gather, keepingKeys, partitioned } from './nodes.ts';

/** An RDD in a file of the checkpoint, or null for one without elements. */
export type Saved = {
  readonly file: string;
  /** Where each partition starts, and where the last one ends. */
  readonly bounds: readonly number[];
} | null;

interface SavedStepState extends OperatorState {
  /** The last batches of the step's input, oldest first. */
  readonly batches: readonly Saved[];
  readonly state: Saved;
}

interface Keeping {
  readonly signature: string;
  /** This batch, and how many are to be kept with it. */
  readonly recent?: { readonly rdd: Rdd; readonly count: number };
  readonly state?: Rdd;
}

/** What one step of a stream has from earlier batches, and leaves for later ones. */
export class StreamState {
  readonly scope: StreamScope;
  /** The step's input comes once in this many batches. */
  readonly period: number;
  /** Undefined in the step's first batch. */
  readonly saved?: SavedStepState;
  readonly #key: string;

  constructor(
    input: Rdd,
    private readonly context: RddContext,
  ) {
    const { stream, step, transform } = context;
    if (!stream?.isStream(this.#dataset(input))) {
      throw new SpecError(`"${step.name}" works on the batches of a stream, but its input is not a stream.`, {
        hint: 'A source is one with "stream: true", "rate" or "queue", or with a kafka:// or socket:// URL.',
      });
    }
    this.scope = stream;
    this.period = stream.periodOf(this.#dataset(input));
    const keyOf = (nth: number) => `the ${step.name}${nth > 1 ? ` (${nth})` : ''} of "${transform}"`;
    let nth = 1;
    while (stream.operators.some(({ key }) => key === keyOf(nth))) nth++;
    this.#key = keyOf(nth);
    this.saved = stream.batch.recall(this.#key);
  }

  /** The count must not follow the input's, which varies from batch to batch, or the state would move each time. */
  partitioner(partitions = this.scope.parallelism): Partitioner {
    return { kind: 'hash', partitions };
  }

  /** The elements of these files in order, as one RDD or none. `by` tells how they were placed, if by key. */
  read(saved: readonly (Saved | undefined)[], by?: Partitioner): Rdd[] {
    const files = saved.flatMap((each) => (each ? [this.#splitsOf(each)] : []));
    if (files.length === 0) return [];
    const inPlace = files.every((splits) => splits.length === by?.partitions);
    const partitions = inPlace
      ? files[0]!.map((_, partition) => files.map((splits) => splits[partition]!).filter(holdsAny))
      : runsOf(files.flat().filter(holdsAny), this.scope.parallelism);
    const { transform: name, step } = this.context;
    const source = sourceOf(this.#key, partitions);
    const table = { kind: 'source', name, schema: [], source, place: step.place } as const;
    return [{ kind: 'splits', table, partitions: partitions.length, partitioner: inPlace ? by : undefined }];
  }

  /** Applies the operation to the pairs of all sides. A side's position is its tag. */
  advance(sides: readonly (Rdd | undefined)[], by: Partitioner, operation: StateOperation): Rdd {
    const { context } = this;
    const placed = sides.flatMap((pairs, side) =>
      pairs ? partitioned(keepingKeys(pairs, context, { kind: 'tag', side }), by, context) : [],
    );
    const input = keepingKeys(gather('aligned', placed, by.partitions, context), context, operation);
    return { kind: 'store', input, step: context.step, partitions: by.partitions, partitioner: by };
  }

  keep({ signature, recent, state }: Keeping): void {
    const batch = recent?.count ? recent.rdd : undefined;
    this.scope.operators.push({
      key: this.#key,
      signature: this.period > 1 ? `${signature} (its input slides by ${this.period})` : signature,
      ticks: true,
      datasets: [batch, state].flatMap((rdd) => (rdd ? this.#dataset(rdd) : [])),
      save: async (results): Promise<SavedStepState> => {
        const earlier = this.saved?.batches ?? [];
        const batches = batch ? [...earlier, await this.#save(batch, results)].slice(-recent!.count) : [];
        const saved = state ? await this.#save(state, results) : null;
        return { batches, state: saved, files: [...batches, saved].flatMap((each) => each?.file ?? []) };
      },
    });
  }

  async #save(rdd: Rdd, results: Results): Promise<Saved> {
    const blocks = await results.elements(this.#dataset(rdd), this.context.step).encoded();
    if (blocks.count === 0) return null;
    const { writeStateFile } = await import('../../task/state-file.ts');
    const file = this.scope.batch.newFile('.elements');
    const partitions = Array.from({ length: blocks.partitions }, (_, partition) => blocks.read(partition));
    return { file, bounds: await writeStateFile(this.scope.batch.pathOf(file), partitions) };
  }

  #splitsOf({ file, bounds }: NonNullable<Saved>): StateSplit[] {
    const path = this.scope.batch.pathOf(file);
    return bounds.slice(1).map((end, partition) => ({ path, start: bounds[partition]!, end }));
  }

  #dataset(rdd: Rdd): RddDataset {
    return { kind: 'elements', name: this.context.transform, rdd };
  }
}

const holdsAny = ({ start, end }: StateSplit): boolean => end > start;

/** At most `count` runs of neighbours, so that a long window does not cost a task for each of its batches. */
function runsOf(splits: readonly StateSplit[], count: number): StateSplit[][] {
  const size = Math.ceil(splits.length / count);
  return Array.from({ length: Math.ceil(splits.length / size) }, (_, run) =>
    splits.slice(run * size, (run + 1) * size),
  );
}

function sourceOf(location: string, partitions: readonly (readonly StateSplit[])[]): Source {
  return {
    kind: 'scanned',
    location,
    // It holds elements, and no rows.
    schema: async () => [],
    scan: () => ({ kind: 'splits', splits: async () => [] }),
    describe: () => ({}),
    elements: {
      partitions: partitions.length,
      servesSql: false,
      localOnly: true,
      bytes: partitions.flat().reduce((sum, { start, end }) => sum + end - start, 0),
      splits: async () => partitions.map((splits) => splits.map((argument) => ({ name: 'read state', argument }))),
    },
  };
}
