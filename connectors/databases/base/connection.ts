import { RunError } from '../../../core/kit.ts';
import { type Patience, retrying } from '../../http/retry.ts';

/**
 * One connection, on which a bare name means a table beside the entry's own. It fails with a `TransientError` if a new
 * connection may succeed, with `TableMissing` or `TableExists` if the server's code says so, and else with a `RunError`.
 */
export interface SqlConnection {
  run(sql: string): Promise<void>;
  /** All the rows of a small query. */
  all<Row extends unknown[]>(sql: string): Promise<Row[]>;
  /** Runs a statement that changes rows, and counts them. Fails if the server has changed a value to make it fit. */
  store(sql: string): Promise<number>;
  /** The server undoes an open transaction. */
  close(): void;
}

export interface Driver<Connection extends SqlConnection> {
  readonly patience: Patience;
  connect(signal?: AbortSignal): Promise<Connection>;
}

export class TableMissing extends RunError {}
export class TableExists extends RunError {}
/** The user lacks a right, such as that to drop the staging tables of another. */
export class Denied extends RunError {}

/** Gives undefined if the table that the work names does not exist. */
export const unlessMissing = <Result>(work: Promise<Result>): Promise<Result | undefined> =>
  work.catch((error) => (error instanceof TableMissing ? undefined : Promise.reject(error)));

/** Does repeatable work on a connection of its own, and again on a new one after a transient fault. */
export function withConnection<Connection extends SqlConnection, Result>(
  driver: Driver<Connection>,
  work: (connection: Connection) => Promise<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  return retrying({ ...driver.patience, signal }, async () => {
    const connection = await driver.connect(signal);
    try {
      return await work(connection);
    } finally {
      connection.close();
    }
  });
}
