import type { Row } from '../sql/datum.ts';
import type { Emitter } from '../sql/lowering.ts';
import type { DataType } from '../sql/types.ts';

export interface CountedBlocks {
  readonly count: number;
  readonly blocks: AsyncIterable<Uint8Array>;
}

/** The run's DuckDB. Statements may run side by side. A failure is a `RunError` whose cause is DuckDB's own. */
export interface Database {
  readonly emit: Emitter;
  /** A folder for temporary files, removed when the run ends. */
  readonly scratch: string;
  readonly threads: number;
  /** The engine's memory limit in bytes. */
  readonly memory: number;
  /** A table name that nothing else uses. */
  newName(): string;
  /** Pieces of SQL with one meaning. The statement runs with the first, and with the next whenever memory runs out. */
  byMemory(...forms: string[]): string;
  /** These columns of a query, in ascending order of those that are `keys`. Unlike ORDER BY, it spills rows of any width. */
  sorted(query: string, columns: readonly string[], keys: readonly string[]): string;
  /** Gives the number of rows that the statement wrote. */
  run(sql: string): Promise<number>;
  /** Streams a query whose columns have these types. */
  read(sql: string, types: readonly DataType[]): AsyncIterable<readonly Row[]>;
  /** The same as column blocks, which can be read once. */
  blocks(sql: string, types: readonly DataType[]): Promise<CountedBlocks>;
  /** All the rows of a small query. */
  all(sql: string, types: readonly DataType[]): Promise<Row[]>;
  /** Stores rows in a new table with the columns c0, c1... and gives its name. */
  load(types: readonly DataType[], batches: AsyncIterable<readonly Row[]>): Promise<string>;
}
