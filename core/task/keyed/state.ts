import { copyValue } from '../codec.ts';
import type { Collector, ElementBatch, TaskContext } from '../collector.ts';
import { isThenable } from '../flow.ts';
import type { StateOperation, StepLabel, UserFunction, Value } from '../operation.ts';
import { type Group, GroupCollector } from './group.ts';

/** The values of one key, by the side that `tag` gave them. */
type Sides = readonly [Value[], Value[], Value[]];

/** Works out a key's next state, or undefined to drop the key. It yields each call, and gets the settled result. */
type Transition = Generator<readonly [fn: UserFunction, ...args: Value[]], Value, Value>;

/** A key's value over a window, and how many of the window's batches hold the key. */
type Total = readonly [value: Value, batches: number];

/** Takes each key from its state in one batch of a stream to that in the next. */
export function stateCollector(
  operation: StateOperation & { readonly step: StepLabel },
  context: TaskContext,
): Collector {
  const groups = new GroupCollector(operation.step, context);
  const callables = new Map<UserFunction, (...args: Value[]) => Value>();

  function call(fn: UserFunction, args: Value[]): Value {
    if (!callables.has(fn)) callables.set(fn, context.callable(fn));
    return callables.get(fn)!(...args);
  }

  async function advance(batch: readonly Group[]): Promise<ElementBatch> {
    const pairs: Value[] = [];
    for (const [key, tagged] of batch) {
      const sides: Sides = [[], [], []];
      for (const [side, value] of tagged as [0 | 1 | 2, Value][]) sides[side].push(value);
      const transition = operation.kind === 'updateState' ? updated(operation, sides) : slid(operation, key, sides);
      let next = transition.next();
      while (!next.done) {
        const [fn, ...args] = next.value;
        try {
          const result = call(fn, args);
          // A function may change what it gave, and give it again for the next key.
          next = transition.next(copyValue(isThenable(result) ? await result : result));
        } catch (cause) {
          throw context.blame(operation.step, cause, [key, args], fn);
        }
      }
      if (next.value !== undefined) pairs.push([key, next.value]);
    }
    return pairs;
  }

  return {
    add: (element) => groups.add(element),
    addBlock: (block) => groups.addBlock(block),
    *finish() {
      for (const batch of groups.finish()) yield advance(batch);
    },
  };
}

function* updated({ fn }: StateOperation, [[state = null], values]: Sides): Transition {
  return (yield [fn, values, state]) ?? undefined;
}

function* slid(
  { fn, inverse, keepsKeys, filter }: Extract<StateOperation, { kind: 'slideTotal' }>,
  key: Value,
  [totals, leaving, entering]: Sides,
): Transition {
  let total = totals[0] as Total | undefined;
  if (total && leaving.length > 0)
    total = keepsKeys || total[1] > 1 ? [yield [inverse, total[0], leaving[0]], total[1] - 1] : undefined;
  if (entering.length > 0) total = total ? [yield [fn, total[0], entering[0]], total[1] + 1] : [entering[0], 1];
  return total && (!filter || (yield [filter, [key, total[0]]])) ? total : undefined;
}
