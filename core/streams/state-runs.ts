// A state is a log-structured merge tree in Parquet. A batch writes the rows that it changed as a new run, sorted by
// slot. Runs of like size are merged, so they stay few, and a row is rewritten only a logarithmic number of times.
import { stat } from 'node:fs/promises';
import type { Database } from '../connector/database.ts';
import type { MicroBatch, OperatorState } from '../plan/micro-batch.ts';
import { duckType, quote, quoteFile } from '../sql/duckdb/syntax.ts';
import { BIGINT } from '../sql/types.ts';
import {
  ALL_SLOTS,
  firstSlotAfter,
  outlives,
  type SlotRange,
  type StateLayout,
  slotOf,
  slotsBetween,
  slottingOf,
} from './slots.ts';
import type { Marks } from './watermark.ts';

/** A file with the state's columns and `slot`. */
interface Segment extends SlotRange {
  readonly file: string;
  readonly rows: number;
  readonly bytes: number;
}

/** Holds a key once at most. Its segments follow each other by slot. */
type Run = readonly Segment[];

/** Version 1 of the checkpoint has only `files`: one, with all the rows and without slots. */
export interface SavedRuns extends OperatorState {
  /** Oldest first. Of a key's rows, that of the newest run counts. */
  readonly runs?: readonly Run[];
  readonly slotting?: string;
}

/** What finding one key reads of a run. DuckDB writes no smaller row group. */
const GROUP_ROWS = 2048;
/** A footer is parsed whole, so a file has few row groups. */
const SEGMENT_ROWS = 64 * GROUP_ROWS;
/** Each read has a fixed cost, but DuckDB tests every slot that it seeks against every row group of its files. */
const SEGMENTS_PER_READ = 16;
/** A run is merged with the newer ones unless it has this many times their rows. */
const RUN_RATIO = 4;
/** Rewriting a run of up to this size costs less than having one more file. */
const SMALL_RUN_BYTES = 32 * 1024;

const total = (segments: readonly Segment[], measure: 'rows' | 'bytes') =>
  segments.reduce((sum, segment) => sum + segment[measure], 0);

/** The rows that an operator has from the batch before. Every query names its columns c0, c1... */
export class StateRuns {
  readonly #runs: readonly Run[];
  readonly #columns: string;
  /** The slots before this one hold only rows that are freed by the end of this batch. */
  readonly #firstOpen: number;

  constructor(
    private readonly batch: MicroBatch,
    private readonly layout: StateLayout,
    private readonly marks: Marks,
    private readonly saved: SavedRuns = { files: [] },
  ) {
    this.#runs = saved.runs ?? saved.files.map((file) => [{ file, rows: Infinity, bytes: 0, ...ALL_SLOTS }]);
    this.#columns = layout.schema.map((_, index) => `c${index}`).join(', ') || 'true';
    this.#firstOpen = layout.time === undefined ? 0 : firstSlotAfter(marks.current);
  }

  get isEmpty(): boolean {
    return this.#runs.length === 0;
  }

  /** Whether looking keys up is quicker than reading all the rows. */
  get isLarge(): boolean {
    return total(this.#runs.flat(), 'rows') > 4 * GROUP_ROWS || total(this.#runs.flat(), 'bytes') > 2 ** 20;
  }

  all(): string {
    return this.#newest(this.#runs.map((run) => this.#read(run)));
  }

  /** The rows of the keys that a query gives, and a few others. With `andFinal`, also those that this batch frees. */
  async lookUp(database: Database, keys: { sql: string; count: number }, andFinal: boolean): Promise<string> {
    if (!(await this.#hasValidSlots(database))) return this.all();
    const { late, current } = this.marks;
    const final = andFinal && current > late ? slotsBetween(late, current) : undefined;
    const slots = `SELECT ${slotOf(this.layout)} AS slot FROM (${keys.sql})`;
    // With more keys than row groups, nearly every row group between the ends has one.
    const dense = keys.count * GROUP_ROWS > total(this.#runs.flat(), 'rows');
    const sought = dense ? `SELECT min(slot), max(slot) FROM (${slots})` : `SELECT DISTINCT slot, slot FROM (${slots})`;
    const found = await database.all(sought, [BIGINT, BIGINT]);
    const ranges = found.map(([first, last]) => ({ first: Number(first), last: Number(last) }));
    const isSought = `slot IN (${slots})${final ? ` AND NOT ${within(final)}` : ''}`;
    const parts = this.#runs.flatMap((run) => {
      const near = this.#readNear(run, ranges);
      const reads = [
        ...(near.length > 0 ? [`FROM (${near.join(' UNION ALL ')}) WHERE ${isSought}`] : []),
        ...(final ? this.#readNear(run, [final]) : []),
      ];
      return reads.length > 0 ? reads.join(' UNION ALL ') : [];
    });
    return this.#newest(parts.length > 0 ? parts : [`${this.#read(this.#runs[0]!.slice(0, 1))} WHERE false`]);
  }

  /** The state with these rows added or replaced, and without those that this batch frees. */
  async save(database: Database, changed: string): Promise<SavedRuns> {
    const slotting = await slottingOf(this.layout, database);
    const count = await countOf(database, changed);
    const [kept, merged] = (await this.#hasValidSlots(database)) ? this.#divide(count) : [[], this.#runs];
    const written: Run[] = [];
    for (const run of kept) written.push(await this.#trimmed(database, run));
    if (count > 0 || merged.length > 0) {
      const queries = [...merged.map((run) => this.#read(run)), changed];
      written.push(await this.#write(database, queries, count + total(merged.flat(), 'rows')));
    }
    const runs = written.filter((run) => run.length > 0);
    return { files: runs.flat().map(({ file }) => file), runs, slotting };
  }

  /** The runs that stay as they are, and those to merge with this many changed rows. */
  #divide(changed: number): [kept: Run[], merged: Run[]] {
    const runs = this.#runs
      .map((run) => run.filter(({ last }) => last >= this.#firstOpen))
      .filter((run) => run.length > 0);
    const merged: Run[] = [];
    const isDue = (run: Run) =>
      total(run, 'rows') <= RUN_RATIO * (changed + total(merged.flat(), 'rows')) ||
      total(run, 'bytes') <= SMALL_RUN_BYTES;
    while (changed > 0 && runs.length > 0 && isDue(runs.at(-1)!)) merged.unshift(runs.pop()!);
    return [runs, merged];
  }

  /** Freed rows are hidden from every read. Their segment is rewritten once they are half of it. */
  async #trimmed(database: Database, run: Run): Promise<Run> {
    const [oldest, ...others] = run as [Segment, ...Segment[]];
    if (oldest.first >= this.#firstOpen || this.marks.current === this.marks.late) return run;
    const open = `${this.#read([oldest])} WHERE slot >= ${this.#firstOpen}`;
    if (2 * (await countOf(database, open)) > oldest.rows) return run;
    return [...(await this.#write(database, [open], oldest.rows)), ...others];
  }

  async #hasValidSlots(database: Database): Promise<boolean> {
    return this.isEmpty || this.saved.slotting === (await slottingOf(this.layout, database));
  }

  /** Queries for the rows in these ranges, and perhaps between them, by conditions with which DuckDB skips row groups. */
  #readNear(run: Run, ranges: readonly SlotRange[]): string[] {
    const touched = run.filter((segment) => ranges.some((range) => overlap(range, segment)));
    return Array.from({ length: Math.ceil(touched.length / SEGMENTS_PER_READ) }, (_, index) => {
      const segments = touched.slice(index * SEGMENTS_PER_READ, (index + 1) * SEGMENTS_PER_READ);
      const span = spanOf(segments);
      const near = ranges.filter((range) => overlap(range, span));
      const sparse =
        near.length * GROUP_ROWS <= total(segments, 'rows') && near.every(({ first, last }) => first === last);
      return `${this.#read(segments)} WHERE ${sparse ? `slot IN (${near.map(({ first }) => first)})` : within(spanOf(near))}`;
    });
  }

  #read(segments: readonly Segment[]): string {
    const typed = this.layout.schema.map(({ type }, index) => `CAST(c${index} AS ${duckType(type)}) AS c${index}`);
    const files = segments.map(({ file }) => quoteFile(this.batch.pathOf(file)));
    const columns = [...typed, this.saved.runs ? 'slot' : 'NULL AS slot'];
    return `SELECT ${columns.join(', ')} FROM read_parquet([${files.join(', ')}], hive_partitioning = false)`;
  }

  /** Each key's row from the last of the queries that has it, unless the watermark has freed it. */
  #newest(queries: readonly string[], mark = this.marks.late): string {
    const keys = Array.from({ length: this.layout.keys }, (_, index) => `c${index}`);
    const same = keys.map((key) => `older.${key} IS NOT DISTINCT FROM newer.${key}`).join(' AND ') || 'true';
    // A row that is only a key is never replaced.
    const repeats = this.layout.keys < this.layout.schema.length;
    const rows = queries
      .map((query) => `SELECT ${this.#columns} FROM (${query})`)
      .reduceRight((newer, older) =>
        repeats
          ? `WITH newer AS MATERIALIZED (${newer}) FROM newer UNION ALL FROM (${older}) AS older ANTI JOIN newer ON ${same}`
          : `${newer} UNION ALL ${older}`,
      );
    return `FROM (${rows}) WHERE ${outlives(this.layout, mark)}`;
  }

  /** Merges the rows of these queries, oldest first, into one run. They have no more than `most`. */
  async #write(database: Database, queries: readonly string[], most: number): Promise<Run> {
    const rows = `SELECT *, ${slotOf(this.layout)} AS slot FROM (${this.#newest(queries, this.marks.current)})`;
    // One row group is read whole in any order.
    if (most <= GROUP_ROWS) return this.#writeSegment(database, rows, ALL_SLOTS);
    const table = database.newName();
    await database.run(`CREATE TABLE ${table} AS ${rows} ORDER BY slot`);
    try {
      const bounds = await database.all(
        `SELECT min(rowid), max(rowid), min(slot), max(slot) FROM ${table} GROUP BY rowid // ${SEGMENT_ROWS} ORDER BY 1`,
        [BIGINT, BIGINT, BIGINT, BIGINT],
      );
      const run: Segment[] = [];
      for (const [start, end, first, last] of bounds) {
        const slice = `FROM ${table} WHERE rowid BETWEEN ${start} AND ${end}`;
        run.push(...(await this.#writeSegment(database, slice, { first: Number(first), last: Number(last) })));
      }
      return run;
    } finally {
      await database.run(`DROP TABLE ${table}`);
    }
  }

  /** None if there are no rows. The checkpoint removes a file that no state names. */
  async #writeSegment(database: Database, sql: string, slots: SlotRange): Promise<Run> {
    const file = this.batch.newFile('.parquet');
    const path = this.batch.pathOf(file);
    const options = `FORMAT parquet, ROW_GROUP_SIZE ${GROUP_ROWS}, WRITE_BLOOM_FILTER false, USE_TMP_FILE false`;
    const rows = await database.run(`COPY (${sql}) TO ${quote(path)} (${options})`);
    return rows > 0 ? [{ file, rows, bytes: (await stat(path)).size, ...slots }] : [];
  }
}

const countOf = async (database: Database, sql: string): Promise<number> =>
  Number((await database.all(`SELECT count(*) FROM (${sql})`, [BIGINT]))[0]![0]);

const within = ({ first, last }: SlotRange) => `slot BETWEEN ${first} AND ${last}`;

const overlap = (a: SlotRange, b: SlotRange) => a.first <= b.last && a.last >= b.first;

const spanOf = (ranges: readonly SlotRange[]): SlotRange =>
  ranges.reduce((a, b) => ({ first: Math.min(a.first, b.first), last: Math.max(a.last, b.last) }));
