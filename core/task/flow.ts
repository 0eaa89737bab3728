import type { ElementBatch } from './collector.ts';
import type { Value } from './operation.ts';

/**
 * A wait for a promise. A task is a chain of synchronous generators, which pass these up to the one loop that awaits,
 * so that a job pays for promises only where its functions give them.
 */
export class Pause {
  outcome: unknown;
  failed = false;

  constructor(readonly promise: PromiseLike<unknown>) {}
}

/** Elements in batches, made on demand. Whoever reads it passes each pause on. */
export type Flow = Iterable<ElementBatch | Pause>;

/** Work that may pause. `yield*` gives its result. */
export type Pausing<T> = Generator<Pause, T, void>;

export const BATCH_LENGTH = 512;

export function isThenable(value: unknown): value is PromiseLike<Value> {
  return typeof value === 'object' && value !== null && typeof (value as { then?: unknown }).then === 'function';
}

export function isGenerator(value: unknown): boolean {
  const tag = (value as { [Symbol.toStringTag]?: string } | null | undefined)?.[Symbol.toStringTag];
  return tag === 'Generator' || tag === 'AsyncGenerator';
}

/** The counterpart of `await`. */
export function* settled<T>(promise: PromiseLike<T>): Pausing<T> {
  const pause = new Pause(promise);
  yield pause;
  if (pause.failed) throw pause.outcome;
  return pause.outcome as T;
}

export function* flowOfPromises(batches: Iterable<ElementBatch | Promise<ElementBatch>>): Flow {
  for (const batch of batches) yield batch instanceof Promise ? yield* settled(batch) : batch;
}

export function* flowOfAsync(batches: AsyncIterable<ElementBatch>): Flow {
  const iterator = batches[Symbol.asyncIterator]();
  try {
    for (let next = yield* settled(iterator.next()); !next.done; next = yield* settled(iterator.next())) {
      yield next.value;
    }
  } finally {
    close(iterator);
  }
}

/** Lets an iterator that is no longer wanted clean up. Its complaints must not hide why it was dropped. */
export function close(iterator: Iterator<unknown> | AsyncIterator<unknown> | undefined): void {
  try {
    const closing = iterator?.return?.();
    if (closing instanceof Promise) closing.catch(() => {});
  } catch {}
}
