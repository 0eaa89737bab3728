import type { Socket } from 'node:net';
import type { JobError } from '../../../core/kit.ts';
import { TransientError } from '../../http/retry.ts';

/** Watches the socket under a driver. Every wait ends: with an answer, a `RunError`, or the signal's reason. */
export class Link {
  /** The server is at work, so it would not hear a goodbye. */
  isBusy = true;
  /** The first, after which the socket is gone. */
  failure?: unknown;
  #interrupt?: (failure: unknown) => void;

  constructor(
    private readonly socket: Socket,
    private readonly endpoint: { readonly location: string; readonly timeout: number },
    private readonly explained: (cause: unknown) => JobError,
    private readonly signal?: AbortSignal,
  ) {
    socket.on('timeout', () => {
      const message = `${endpoint.location} was silent for ${socket.timeout! / 1000} s.`;
      this.fail(new TransientError(message, { hint: 'If the server needs longer, raise "timeout".' }));
    });
    signal?.addEventListener('abort', this.#abort);
  }

  /** The server may stay silent for so many seconds. */
  async wait<Result>(
    start: (done: (error: unknown, result?: Result) => void) => void,
    seconds = this.endpoint.timeout,
  ): Promise<Result> {
    if (this.failure) throw this.failure;
    this.isBusy = true;
    this.socket.setTimeout(seconds * 1000);
    try {
      return await new Promise((resolve, reject) => {
        this.#interrupt = reject;
        start((error, result) => (error ? reject(this.explained(error)) : resolve(result!)));
      });
    } catch (error) {
      if (error instanceof TransientError) this.fail(error);
      throw error;
    } finally {
      this.isBusy = false;
      this.socket.setTimeout(0);
    }
  }

  fail(failure: unknown): void {
    this.failure ??= failure;
    this.#interrupt?.(this.failure);
    this.socket.destroy();
  }

  close(sayGoodbye: () => void): void {
    this.signal?.removeEventListener('abort', this.#abort);
    if (this.isBusy || this.failure) this.socket.destroy();
    else sayGoodbye();
  }

  readonly #abort = () => this.fail(this.signal!.reason);
}
