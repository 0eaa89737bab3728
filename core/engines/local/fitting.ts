import duckdb, { type Connection, type Result } from '@duckdb/node-bindings';
import { withoutMarks } from './emitter.ts';
import { formAt, hasPieces } from './frugal-forms.ts';
import type { MemoryLimits, Stop } from './memory-limits.ts';
import { isOutOfMemory, outOfMemory } from './native-errors.ts';
import type { Statements } from './work-tables.ts';

/** Statements that change nothing if they fail, and so can be tried again. */
const REPEATABLE = /^(COPY|CREATE TABLE|SELECT|FROM)\b/;

/** Runs statements on one connection, each in the first way that fits in memory. */
export class Fitting implements Statements {
  constructor(
    private readonly connection: Connection,
    readonly limits: MemoryLimits,
    private readonly signal: AbortSignal,
    readonly newName: () => string,
  ) {}

  /** Tries the fastest form, then a smaller one on one thread, and then operators in pieces or the smallest form. */
  async run(sql: string): Promise<Result> {
    if (!REPEATABLE.test(sql) && !hasPieces(sql)) return this.attempt(sql);
    const result =
      (await this.ifItFits(() => this.attempt(sql, { stop: 'early' }))) ??
      (await this.ifItFits(() => this.attempt(sql, { stop: 'early', level: 1 })));
    if (result) return result;
    if (!hasPieces(sql)) return this.attempt(sql, { level: 2 });
    const { runInPieces } = await import('./piecewise.ts');
    return runInPieces(sql, this);
  }

  attempt(marked: string, { level = 0, stop }: { level?: number; stop?: Stop } = {}): Promise<Result> {
    const { limits, signal } = this;
    const sql = formAt(withoutMarks(marked), level);
    return limits.under({ oneThread: level > 0, untouched: limits.untouchedBy(sql) }, async () => {
      signal.throwIfAborted();
      const watch = limits.watch(sql, stop, () => duckdb.interrupt(this.connection));
      try {
        return await duckdb.query(this.connection, sql);
      } catch (error) {
        throw watch.hasStopped ? outOfMemory('the process grew too large') : error;
      } finally {
        watch.end();
      }
    });
  }

  async ifItFits<Value>(work: () => Promise<Value>): Promise<Value | undefined> {
    try {
      return await work();
    } catch (error) {
      if (!isOutOfMemory(error) || this.signal.aborted) throw error;
      await this.limits.apply();
      return undefined;
    }
  }
}
