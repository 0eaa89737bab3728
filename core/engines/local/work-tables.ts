import duckdb, { type Result } from '@duckdb/node-bindings';
import { STRING } from '../../sql/types.ts';
import { rowsOfColumns } from '../../task/rows/datums.ts';
import type { MemoryLimits, Stop } from './memory-limits.ts';
import { readChunk } from './vectors.ts';

/** What runs statements on one connection. Its errors are DuckDB's own. */
export interface Statements {
  readonly limits: MemoryLimits;
  newName(): string;
  /** Runs a statement in the first way that fits in memory. */
  run(sql: string): Promise<Result>;
  /** One try. With `stop`, it also runs out of memory when the process grows too large. */
  attempt(sql: string, how?: { readonly stop?: Stop }): Promise<Result>;
  /** Gives nothing if the work runs out of memory. */
  ifItFits<Value>(work: () => Promise<Value>): Promise<Value | undefined>;
}

/** The tables that hold the steps on the way to one statement's result. DuckDB spills them as it needs to. */
export class WorkTables {
  readonly #names = new Set<string>();

  constructor(readonly statements: Statements) {}

  newName(): string {
    const name = this.statements.newName();
    this.#names.add(name);
    return name;
  }

  async store(query: string): Promise<string> {
    const name = this.newName();
    await this.statements.run(`CREATE TABLE ${name} AS ${query}`);
    return name;
  }

  /** The rows of a small query, as text that DuckDB casts back to the same values. None may be NULL. */
  async texts(query: string): Promise<string[][]> {
    const result = await this.statements.run(`SELECT CAST(COLUMNS(*) AS VARCHAR) FROM (${query})`);
    const types = Array.from({ length: duckdb.column_count(result) }, () => STRING);
    const rows: string[][] = [];
    for (;;) {
      const chunk = await duckdb.fetch_chunk(result);
      if (!chunk || duckdb.data_chunk_get_size(chunk) === 0) return rows;
      rows.push(...(rowsOfColumns(readChunk(chunk, types), types) as string[][]));
    }
  }

  /** The same for a query that gives one row of numbers. */
  async numbers(query: string): Promise<number[]> {
    return (await this.texts(query))[0]!.map(Number);
  }

  async drop(name: string): Promise<void> {
    if (this.#names.delete(name)) await this.statements.attempt(`DROP TABLE IF EXISTS ${name}`);
  }

  async dropAll(): Promise<void> {
    for (const name of this.#names) await this.drop(name).catch(() => {});
  }
}
