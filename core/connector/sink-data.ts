import type { Row } from '../sql/datum.ts';
import type { Schema } from '../sql/types.ts';
import type { TaskCall } from '../task/task.ts';
import type { Database } from './database.ts';

/** A folder's files, by their relative paths. */
export type FileTree = ReadonlyMap<string, Uint8Array>;

/** The rows bound for a sink, to be taken once, in one way. */
export interface SinkData {
  readonly schema: Schema;
  /** How many partitions the plan asks for, if it asks. */
  readonly partitions?: number;
  /** Whether the plan sorts the rows, so that their order within a partition must be kept. */
  readonly ordered: boolean;
  rows(): AsyncIterable<readonly Row[]>;
  /**
   * A DuckDB query with the columns c0, c1... and, if there are `partitions`, `part`, counted from 0. A sink that needs
   * only the first rows says how many, so that no more are fetched from a cluster.
   */
  query(limit?: number): Promise<{ readonly database: Database; readonly sql: string }>;
  /** On a cluster: a Spark SQL query with the same columns. */
  clusterQuery?(): Promise<string>;
  /** Computes the rows and leaves them, in partitions, where tasks run. They stay until the sink has cleaned up. */
  distribute(): Promise<DistributedRows>;
}

/** For data that is known to be small. */
export async function allRows(data: Pick<SinkData, 'rows'>): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const batch of data.rows()) rows.push(...batch);
  return rows;
}

export interface DistributedRows {
  readonly count: number;
  /** Runs a `RowWriter` on each partition that has rows, side by side, and gives their answers in order. May be repeated. */
  write(writer: TaskCall): Promise<readonly unknown[]>;
}

/** The elements of an RDD bound for a sink, to be taken once, in one way. */
export interface ElementData {
  /** A line for each element, or at least for the first `limit`. `text` leaves a string as it is; all else is JSON. */
  lines(format: 'text' | 'json', limit?: number): Promise<Lines>;
  /** Rows under a schema that is inferred from all the elements. */
  rows(): Promise<SinkData>;
  /** The elements as they are, in blocks of the codec in place of lines. */
  encoded(): Promise<Lines>;
  /** On a cluster: the same lines, as rows of one column that keep their partitions and their order. */
  clusterLines?(format: 'text' | 'json'): Promise<SinkData>;
}

export interface Lines {
  readonly partitions: number;
  readonly count: number;
  /** The bytes of these partitions, if they lie on this machine. */
  stored?(partitions: readonly number[]): StoredBytes;
  /** Whole lines of UTF-8, and how many elements they are. */
  read(partition: number): AsyncIterable<{ readonly bytes: Uint8Array; readonly count: number }>;
}

/** Bytes that can be read any number of times, as by each try at an upload. */
export interface StoredBytes {
  readonly size: number;
  /** A block is valid only until the next is asked for. A new buffer for each would keep the garbage collector busy. */
  blocks(): AsyncIterable<Uint8Array>;
}
