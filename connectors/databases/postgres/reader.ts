import { type DataType, RunError } from '../../../core/kit.ts';
import { readResuming } from '../base/reader.ts';
import { PostgresConnection } from './connection.ts';
import type { Endpoint } from './endpoint.ts';
import { faultOf } from './faults.ts';
import { rowDecoder, type SelectedColumn } from './row-decoder.ts';
import { textLiteral } from './sql-text.ts';

/** Plain JSON. */
export interface StatementSplit {
  readonly endpoint: Endpoint;
  readonly sql: string;
  /** Null for one that the table lacks. */
  readonly columns: readonly (SelectedColumn | null)[];
  /** The name of the snapshot that all splits share. */
  readonly snapshot?: string;
}

/** In seconds. A split can only be waiting behind a change to the table that itself waits for the read to end. */
const SPLIT_LOCK_WAIT = 10;
const LOCK_NOT_AVAILABLE = '55P03';

export const readStatement = (split: StatementSplit, types: readonly DataType[]): AsyncGenerator<Uint8Array> =>
  readResuming(split.endpoint, () => blocksOf(split, types));

async function* blocksOf(split: StatementSplit, types: readonly DataType[]): AsyncGenerator<Uint8Array> {
  const { endpoint, sql, columns, snapshot } = split;
  const connection = await PostgresConnection.open(endpoint);
  try {
    if (snapshot) await enterSnapshot(connection, snapshot);
    // COPY takes its snapshot before its locks, and would find empty a table that was reloaded while it waited.
    const start = snapshot ? '' : `BEGIN READ ONLY; SELECT FROM (${sql}) AS locked LIMIT 0;`;
    yield* connection.copyOut(
      `${start} COPY (${sql}) TO STDOUT (FORMAT binary); END`,
      rowDecoder(columns, types, endpoint),
    );
  } catch (error) {
    if (!snapshot || faultOf(error).code !== LOCK_NOT_AVAILABLE) throw error;
    throw new RunError(
      `Another session waits to alter or truncate ${endpoint.location}, so its splits cannot all be read.`,
      {
        hint: 'Run the job again.',
      },
    );
  } finally {
    connection.close();
  }
}

async function enterSnapshot(connection: PostgresConnection, snapshot: string): Promise<void> {
  try {
    await connection.run(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
      SET TRANSACTION SNAPSHOT ${textLiteral(snapshot)}; SET LOCAL lock_timeout = '${SPLIT_LOCK_WAIT}s'`);
  } catch (cause) {
    if (!['22023', '42704', '55000'].includes(faultOf(cause).code ?? '')) throw cause;
    throw new RunError(`The snapshot that the splits of ${connection.endpoint.location} share is gone.`, {
      hint: 'Its connection was lost, or the URL leads to several servers. Run the job again, or remove "partitionColumn".',
      cause,
    });
  }
}
