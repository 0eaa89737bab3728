import { setTimeout as sleep } from 'node:timers/promises';
import { RunError } from '../../core/kit.ts';

/** A failure that may pass by itself: a lost connection, a time-out, a busy server. */
export class TransientError extends RunError {}

export interface RetryPolicy {
  /** How many more tries follow the first. */
  readonly retries: number;
  readonly signal?: AbortSignal;
}

const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 10_000;

/** Counts failures in a row, for work that resumes where it stopped. */
export class Backoff {
  readonly #policy: RetryPolicy;
  #failures = 0;

  constructor(policy: RetryPolicy) {
    this.#policy = policy;
  }

  /** Waits before the next try. Throws if the failure is not transient, or was the last one allowed. */
  async after(failure: unknown): Promise<void> {
    const { retries, signal } = this.#policy;
    signal?.throwIfAborted();
    if (!(failure instanceof TransientError)) throw failure;
    if (this.#failures >= retries) {
      const tries = retries > 0 ? ` Gave up after ${retries + 1} tries.` : '';
      const diagnostics = failure.diagnostics.map((fault) => ({ ...fault, message: fault.message + tries }));
      throw new RunError(diagnostics, { cause: failure });
    }
    // Jitter keeps parallel tasks from coming back at the same moment.
    const pause = Math.min(FIRST_PAUSE * 2 ** this.#failures++, LONGEST_PAUSE) * (0.75 + Math.random() / 2);
    await sleep(pause, undefined, { signal }).catch(() => signal?.throwIfAborted());
  }

  /** Call it when the work has moved forward, so that a long transfer survives many separate faults. */
  progressed(): void {
    this.#failures = 0;
  }
}

/** Repeats work that is safe to repeat, while it fails with a `TransientError`. Attempts count from 0. */
export async function retrying<Result>(
  policy: RetryPolicy,
  work: (attempt: number) => Promise<Result>,
): Promise<Result> {
  const backoff = new Backoff(policy);
  for (let attempt = 0; ; attempt++) {
    try {
      return await work(attempt);
    } catch (failure) {
      await backoff.after(failure);
    }
  }
}
