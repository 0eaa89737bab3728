// What the stores on servers have in common when they read.

import { Readable } from 'node:stream';
import { RunError } from '../../core/kit.ts';

/** Readers tell a file's kind and encoding from its first block, so no block but the last is shorter than this. */
export const SMALLEST_BLOCK = 64;

export const changedDuringRead = (how: 'changed' | 'removed'): RunError =>
  new RunError(`The file was ${how} while the job was reading it.`, {
    hint: 'Run the job again when nothing is writing there.',
  });

/** Unlike `Readable.from`, this ends a request that is waiting when the stream is destroyed. */
export function stoppableStream(open: (signal: AbortSignal) => AsyncGenerator<Buffer, void>): Readable {
  const stop = new AbortController();
  const blocks = open(stop.signal);
  return new Readable({
    read() {
      blocks.next().then(
        ({ value }) => this.push(value ?? null),
        (error) => this.destroy(error),
      );
    },
    destroy(error, done) {
      if (!this.readableEnded) stop.abort();
      blocks.return().finally(() => done(error));
    },
  });
}
