import { copyValue } from '../codec.ts';
import type { Collector, ElementBatch, TaskContext } from '../collector.ts';
import type { KeyedOperation, StepLabel, Value } from '../operation.ts';
import { BATCH_ELEMENTS } from './batches.ts';
import { type Group, GroupCollector } from './group.ts';

type Give = Extract<KeyedOperation, { kind: 'cogroup' }>['give'];

const MISSING: readonly Value[] = [null];

export function cogroupCollector(give: Give, step: StepLabel, context: TaskContext): Collector {
  const groups = new GroupCollector(step, context);
  return {
    add: (element) => groups.add(element),
    addBlock: (block) => groups.addBlock(block),
    *finish() {
      for (const batch of groups.finish()) yield* resultsOf(give, batch);
    },
  };
}

function* resultsOf(give: Give, groups: readonly Group[]): Generator<ElementBatch> {
  const keepsLeft = give === 'left' || give === 'full';
  const keepsRight = give === 'right' || give === 'full';
  let batch: Value[] = [];
  for (const [key, tagged] of groups) {
    const lefts: Value[] = [];
    const rights: Value[] = [];
    for (const pair of tagged as [side: 0 | 1, value: Value][]) (pair[0] === 0 ? lefts : rights).push(pair[1]);
    if (give === 'cogroup') batch.push([key, [lefts, rights]]);
    else if (give === 'intersection') {
      if (lefts.length > 0 && rights.length > 0) batch.push(key);
    } else if (give === 'subtractByKey') {
      if (rights.length === 0) for (const left of lefts) batch.push([unshared(key, lefts.length), left]);
    } else {
      const outer = lefts.length === 0 && keepsRight ? MISSING : lefts;
      const inner = rights.length === 0 && keepsLeft ? MISSING : rights;
      const pairs = outer.length * inner.length;
      for (const left of outer) {
        for (const right of inner) {
          batch.push([unshared(key, pairs), [unshared(left, inner.length), unshared(right, outer.length)]]);
          if (batch.length < BATCH_ELEMENTS) continue;
          yield batch;
          batch = [];
        }
      }
    }
  }
  if (batch.length > 0) yield batch;
}

/** A function that changes one result, as `Object.assign(left, right)` does, must not change the others. */
function unshared(value: Value, uses: number): Value {
  return uses > 1 && typeof value === 'object' ? copyValue(value) : value;
}
