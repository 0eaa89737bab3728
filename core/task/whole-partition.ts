import { RunError } from '../errors.ts';
import type { ElementBatch, TaskContext } from './collector.ts';
import { NO_ELEMENT } from './failure.ts';
import { close, type Flow, isGenerator, isThenable, Pause, settled } from './flow.ts';
import type { Operation, Value } from './operation.ts';
import { Spool } from './spool.ts';

export type WholePartitionOperation = Extract<
  Operation,
  { kind: 'mapPartitions' | 'mapPartitionsWithIndex' | 'foreachPartition' }
>;

/**
 * One call of a function that takes a whole partition. The function reads a synchronous iterator, which cannot wait,
 * so input that has to be waited for is spooled first. Any other input is made as it is read.
 */
export class PartitionCall {
  private last: Value = NO_ELEMENT;
  /** A failure of an earlier step passes through the user's code, which must not be able to swallow it. */
  private upstreamFailure: unknown;

  constructor(
    private readonly operation: WholePartitionOperation,
    private readonly context: TaskContext,
  ) {}

  readonly blame = (cause: unknown): unknown =>
    this.upstreamFailure ?? this.context.blame(this.operation.step, cause, this.last, this.operation.fn);

  /** Gives one element: the iterable that the function gave. */
  *run(input: Flow, inputMayPause: boolean): Flow {
    const source = input[Symbol.iterator]();
    const spool = new Spool(this.context);
    try {
      let spooling = inputMayPause;
      let first: ElementBatch = [];
      for (let next = source.next(); !next.done; next = source.next()) {
        if (next.value instanceof Pause) {
          spooling = true;
          yield next.value;
        } else if (spooling) spool.add(next.value);
        else if (next.value.length > 0) {
          first = next.value;
          break;
        }
      }
      yield [yield* this.call(this.elements(first, spooling ? spool[Symbol.iterator]() : source))];
    } finally {
      close(source);
      spool.discard();
    }
  }

  /** Asked once all that the function gave has been read. */
  check(): void {
    if (this.upstreamFailure) throw this.upstreamFailure;
  }

  private *call(elements: Iterable<Value>): Generator<Pause, Value, void> {
    const { kind, fn } = this.operation;
    const call = this.context.callable(fn);
    try {
      const given = kind === 'mapPartitionsWithIndex' ? call(this.context.task.partition, elements) : call(elements);
      const result = isThenable(given) ? yield* settled(given) : given;
      // A generator does its work only if it is read.
      return kind === 'foreachPartition' && !isGenerator(result) ? [] : result;
    } catch (error) {
      throw this.blame(error);
    }
  }

  private elements(first: ElementBatch, rest: Iterator<ElementBatch | Pause>): IterableIterator<Value> {
    let batch = first;
    let position = 0;
    const refill = (): boolean => {
      try {
        const next = rest.next();
        if (next.done) return false;
        if (next.value instanceof Pause) throw this.latePromise(next.value);
        batch = next.value;
        position = 0;
        return true;
      } catch (error) {
        this.upstreamFailure ??= error;
        throw error;
      }
    };
    const iterator: IterableIterator<Value> = {
      [Symbol.iterator]: () => iterator,
      next: () => {
        while (position === batch.length) if (!refill()) return { done: true, value: undefined };
        this.last = batch[position++];
        return { done: false, value: this.last };
      },
    };
    for (const name of ARRAY_METHODS) Object.defineProperty(iterator, name, { get: () => refuseArrayUse(name) });
    return iterator;
  }

  private latePromise({ promise }: Pause): RunError {
    Promise.resolve(promise).catch(() => {});
    const { name, place } = this.operation.step;
    return new RunError(`A function before ${name} gave a promise after ${name} had begun to read.`, {
      place,
      hint: 'Declare that function async.',
    });
  }
}

/** `items.length` would quietly be undefined, and the rest exist only in some versions of Node. */
const ARRAY_METHODS = ['length', 'map', 'flatMap', 'filter', 'reduce', 'forEach', 'sort', 'slice', 'join'];

function refuseArrayUse(name: string): never {
  throw new TypeError(`a partition is an iterator and has no "${name}". Loop over it, or use [...items].${name}.`);
}

/** Whether a function looks able to give a promise. One that does not is still caught if it does so early. */
export const mayPause = (fn: (...args: Value[]) => Value): boolean =>
  /\b(?:async|Promise|promises|fetch)\b|\.then\(/.test(String(fn));
