import { RunError } from '../errors.ts';
import { decodeValues } from './codec.ts';
import type { ElementBatch, TaskContext } from './collector.ts';
import { BATCH_LENGTH, type Flow, flowOfAsync, settled } from './flow.ts';
import type { StepLabel } from './operation.ts';
import { readRows } from './rows/index.ts';
import { Spool } from './spool.ts';
import type { SplitReader } from './task.ts';

/** The elements that a task starts from. */
export function* readInput(context: TaskContext): Flow {
  const { task, host } = context;
  const { input } = task.stage;
  switch (input.kind) {
    case 'elements':
      return yield* decoded(host.read(0));
    case 'rows':
      for (const block of host.read(0)) yield readRows(block, input.schema, input.as);
      return;
    case 'splits':
      for (const { name, argument } of task.splits ?? []) {
        const read = (yield* settled(host.code(name))) as SplitReader;
        yield* flowOfAsync(read(argument as never));
      }
      return;
    case 'zip':
    case 'cartesian': {
      const second = new Spool(context);
      try {
        for (const batch of decoded(host.read(1))) second.add(batch);
        const first = decoded(host.read(0));
        yield* input.kind === 'zip' ? zip(first, second, input.step, task.partition) : cartesian(first, second);
      } finally {
        second.discard();
      }
    }
  }
}

export function* decoded(blocks: Iterable<Uint8Array>): Iterable<ElementBatch> {
  for (const block of blocks) yield decodeValues(block);
}

function* zip(first: Iterable<ElementBatch>, second: Iterable<ElementBatch>, step: StepLabel, partition: number): Flow {
  const uneven = (longer: string) =>
    new RunError(
      `zip needs the same number of elements on both sides, but partition ${partition} has more ${longer}.`,
      {
        place: step.place,
        hint: 'Zip datasets that were made from one another by map, or use zipWithIndex and join.',
      },
    );
  const others = (function* () {
    for (const batch of second) yield* batch;
  })();
  for (const batch of first) {
    yield batch.map((element) => {
      const other = others.next();
      if (other.done) throw uneven('in this dataset');
      return [element, other.value];
    });
  }
  if (!others.next().done) throw uneven('in the other dataset');
}

function* cartesian(first: Iterable<ElementBatch>, second: Iterable<ElementBatch>): Flow {
  let pairs = [];
  for (const batch of first) {
    for (const element of batch) {
      for (const others of second) {
        for (const other of others) {
          if (pairs.push([element, other]) < BATCH_LENGTH) continue;
          yield pairs;
          pairs = [];
        }
      }
    }
  }
  yield pairs;
}
