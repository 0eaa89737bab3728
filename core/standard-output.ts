import { fstatSync, writeFileSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { messageOf, RunError } from './errors.ts';

/** Writes all of the data or throws. Answers whether anyone still reads: `| head` may leave, and that is no failure. */
export async function print(data: string | Uint8Array, output: Writable = process.stdout): Promise<boolean> {
  try {
    // Node's stream for a file does not notice when a full disk takes only a part.
    if (output === process.stdout && fstatSync(1).isFile()) writeFileSync(1, data);
    else
      await new Promise<void>((resolve, reject) => output.write(data, (error) => (error ? reject(error) : resolve())));
    return true;
  } catch (error) {
    if (['EPIPE', 'ERR_STREAM_DESTROYED'].includes((error as NodeJS.ErrnoException).code ?? '')) return false;
    throw new RunError(`The output is cut short: ${messageOf(error)}`, { cause: error });
  }
}
