import { createHash } from 'node:crypto';
import { RunError } from '../../../core/kit.ts';
import { Backoff, type Patience } from '../../http/retry.ts';

/**
 * Gives the blocks of a statement. After a transient fault it runs the statement again and skips the blocks already given.
 * SQL promises no order, so it goes on only if those blocks are the same as before.
 */
export async function* readResuming(
  { location, patience }: { readonly location: string; readonly patience: Patience },
  runStatement: () => AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  const backoff = new Backoff(patience);
  const given = createHash('sha1');
  let count = 0;
  for (;;) {
    try {
      const repeated = createHash('sha1');
      let toSkip = count;
      for await (const block of runStatement()) {
        if (toSkip === 0) {
          given.update(block);
          count++;
          backoff.progressed();
          yield block;
        } else {
          repeated.update(block);
          if (--toSkip === 0 && !repeated.digest().equals(given.copy().digest())) throw cannotResume(location);
        }
      }
      if (toSkip > 0) throw cannotResume(location);
      return;
    } catch (failure) {
      await backoff.after(failure);
    }
  }
}

const cannotResume = (location: string) =>
  new RunError(`The read of ${location} was interrupted, and its rows have changed since.`, {
    hint: 'Going on could lose or repeat rows. Run the job again.',
  });
