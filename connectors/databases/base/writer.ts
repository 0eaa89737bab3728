import { randomInt } from 'node:crypto';
import { setImmediate as letSocketsWork } from 'node:timers/promises';
import type { WrittenPartition } from '../../../core/kit.ts';
import { RunError } from '../../../core/kit.ts';
import { retrying, TransientError } from '../../http/retry.ts';
import type { Driver, SqlConnection } from './connection.ts';

/** The staging table's own column. Each try at a load marks its rows with a new number. */
export const TAG = '_tsspark_tag';

const LOAD_BYTES = 4 * 2 ** 20;

/** Rows in the form that the database loads in bulk. Bytes of one format can be joined end to end. */
export interface EncodedRows {
  readonly lines: Buffer;
  readonly count: number;
  readonly isBinary?: boolean;
}

/** The rows of several blocks, all in one format. */
export interface Load extends Omit<EncodedRows, 'lines'> {
  readonly pieces: readonly Buffer[];
}

export interface BulkLoader<Connection extends SqlConnection> extends Driver<Connection> {
  /** For messages. */
  readonly location: string;
  encode(block: Uint8Array): EncodedRows;
  /** Stores the rows in the staging table, each with this `TAG`, and counts them. */
  load(connection: Connection, rows: Load, tag: number): Promise<number>;
}

/** Stages one partition, and answers with the tags of the loads that arrived whole. Only their rows are published. */
export async function writeTagged<Connection extends SqlConnection>(
  loader: BulkLoader<Connection>,
  blocks: WrittenPartition['blocks'],
): Promise<number[]> {
  let connection: Connection | undefined;
  const load = (rows: Load) =>
    retrying(loader.patience, async () => {
      const tag = randomInt(2 ** 48 - 1);
      try {
        connection ??= await loader.connect();
        const stored = await loader.load(connection, rows, tag);
        if (stored !== rows.count) throw new RunError(`${loader.location} took ${stored} of ${rows.count} rows.`);
        return tag;
      } catch (error) {
        if (error instanceof TransientError) {
          connection?.close();
          connection = undefined;
        }
        throw error;
      }
    });

  const tags: number[] = [];
  let pieces: Buffer[] = [];
  let [count, size] = [0, 0];
  let isBinary: boolean | undefined;
  // The server works on one load while the next is encoded.
  let loading: Promise<unknown> = Promise.resolve();
  const send = async () => {
    await loading;
    loading = load({ pieces, count, isBinary }).then((tag) => tags.push(tag));
    loading.catch(() => {});
    [pieces, count, size] = [[], 0, 0];
  };
  try {
    for (const block of blocks) {
      const encoded = loader.encode(block);
      if (count > 0 && encoded.isBinary !== isBinary) await send();
      isBinary = encoded.isBinary;
      pieces.push(encoded.lines);
      count += encoded.count;
      size += encoded.lines.length;
      await (size >= LOAD_BYTES ? send() : letSocketsWork());
    }
    if (count > 0) await send();
    await loading;
    return tags;
  } finally {
    await loading.catch(() => {});
    connection?.close();
  }
}
