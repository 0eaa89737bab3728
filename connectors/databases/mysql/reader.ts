import { createHash } from 'node:crypto';
import type { DataType } from '../../../core/kit.ts';
import { RunError } from '../../../core/kit.ts';
import { Backoff } from '../../http/retry.ts';
import type { Endpoint } from './endpoint.ts';
import { resultColumn } from './result-columns.ts';
import { rowDecoder } from './row-decoder.ts';
import { Session } from './session.ts';

/** Plain JSON. */
export interface StatementSplit {
  readonly endpoint: Endpoint;
  readonly sql: string;
}

/**
 * After a fault it runs the statement again and passes over the blocks that it has already given. SQL promises no order,
 * so it goes on only if those blocks are the same as before: the result is then exactly that of the last run.
 */
export async function* readStatement(split: StatementSplit, types: readonly DataType[]): AsyncGenerator<Uint8Array> {
  const backoff = new Backoff(split.endpoint);
  const given = createHash('sha1');
  let count = 0;
  for (;;) {
    try {
      const repeated = createHash('sha1');
      let toPass = count;
      for await (const block of blocksOf(split, types)) {
        if (toPass === 0) {
          given.update(block);
          count++;
          backoff.progressed();
          yield block;
        } else {
          repeated.update(block);
          if (--toPass === 0 && !repeated.digest().equals(given.copy().digest())) throw cannotResume(split);
        }
      }
      if (toPass > 0) throw cannotResume(split);
      return;
    } catch (failure) {
      await backoff.after(failure);
    }
  }
}

async function* blocksOf({ endpoint, sql }: StatementSplit, types: readonly DataType[]): AsyncGenerator<Uint8Array> {
  const session = await Session.open(endpoint);
  try {
    yield* session.stream(sql, (fields) => rowDecoder(fields.map(resultColumn), types, endpoint));
  } finally {
    session.close();
  }
}

const cannotResume = ({ endpoint }: StatementSplit) =>
  new RunError(`The read of ${endpoint.location} was interrupted, and its rows have changed since.`, {
    hint: 'Going on could lose or repeat rows. Run the job again.',
  });
