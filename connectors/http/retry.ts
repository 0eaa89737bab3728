import { setTimeout as sleep } from 'node:timers/promises';
import { getEnvironmentData, setEnvironmentData } from 'node:worker_threads';
import { RunError } from '../../core/kit.ts';

/** A failure that may pass by itself: a lost connection, a time-out, a busy server. */
export class TransientError extends RunError {}

/** How long to go on after passing faults. Plain JSON. */
export interface Patience {
  /** The server, as `noteAnswer` names it. */
  readonly server: string;
  /** How many more tries follow the first, at most. */
  readonly retries?: number;
  /** For how many seconds to try, at most. */
  readonly retryFor?: number;
}

export interface RetryPolicy extends Patience {
  readonly signal?: AbortSignal;
}

const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 5000;
/** About three seconds of pauses, which is all that an address gets until it has answered. */
const QUICK_RETRIES = 5;
/** Longer than most failovers, and than the safe mode of a NameNode that starts. */
const DEFAULT_RETRY_FOR = 300;

const SHARED_AS = 'tsspark servers';

/**
 * For each server that has answered, whether it is still worth waiting for. It is not once it has been given up, so that
 * cleaning up does not wait all over again. A new thread starts with what the main one knows.
 */
const awaited = (getEnvironmentData(SHARED_AS) as Map<string, boolean> | undefined) ?? new Map<string, boolean>();
setEnvironmentData(SHARED_AS, awaited);

/** Call it when the server has answered in its own protocol, be it with a refusal. Its address is then right. */
export function noteAnswer(server: string): void {
  if (!awaited.has(server)) awaited.set(server, true);
}

export const hasAnswered = (server: string): boolean => awaited.has(server);

/** Counts failures in a row, for work that resumes where it stopped. */
export class Backoff {
  readonly #policy: RetryPolicy;
  #failures = 0;
  #since = 0;

  constructor(policy: RetryPolicy) {
    this.#policy = policy;
  }

  /** Waits before the next try. Throws if the failure is not transient, or was the last one allowed. */
  async after(failure: unknown): Promise<void> {
    const { server, signal } = this.#policy;
    signal?.throwIfAborted();
    if (!(failure instanceof TransientError)) throw failure;
    if (this.#failures === 0) this.#since = performance.now();
    const seconds = (performance.now() - this.#since) / 1000;
    if (this.#isSpent(seconds)) {
      if (awaited.has(server)) awaited.set(server, false);
      const tries = this.#failures > 0 ? ` Gave up after ${this.#failures + 1} tries in ${Math.round(seconds)} s.` : '';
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
    if (awaited.get(this.#policy.server) === false) awaited.set(this.#policy.server, true);
  }

  #isSpent(seconds: number): boolean {
    const { server, retries, retryFor } = this.#policy;
    if (retries !== undefined) return this.#failures >= retries || seconds >= (retryFor ?? Infinity);
    if (!awaited.get(server)) return this.#failures >= QUICK_RETRIES || seconds >= (retryFor ?? Infinity);
    return seconds >= (retryFor ?? DEFAULT_RETRY_FOR);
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
      const result = await work(attempt);
      backoff.progressed();
      return result;
    } catch (failure) {
      await backoff.after(failure);
    }
  }
}
