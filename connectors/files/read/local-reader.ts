import type { Database, ElementSource, JobError, ScanRequest, SourceScan, Workers } from '../../../core/kit.ts';
import { duckType, MALFORMED, ReaderFailure, typedNull } from '../../../core/kit.ts';
import { FileText } from './file-text.ts';
import type { DataFile } from './listing.ts';
import { partitionValue } from './partition-columns.ts';
import { type FileRequest, mapFiles, type Scan, type WantedColumn } from './reader.ts';
import type { TableReader } from './source.ts';
import { spoolOf } from './spool.ts';
import type { FileTable } from './table.ts';

/** Up to this many bytes, reading in JavaScript costs no more than starting DuckDB's reader. */
const SMALL = 16 * 1024;

/**
 * To keep rows in order, DuckDB goes over all the files of a row group each time that it adds one. So thousands of files with
 * a few rows each are gathered in a table, a lot at a time.
 */
const LOT = 1500;
const areCrumbs = (files: readonly DataFile[]) =>
  files.length > 4 * LOT && files.reduce((bytes, { size }) => bytes + size, 0) < (files.length * SMALL) / 4;

/** Reads on this machine, as fast as the data lets it: with DuckDB, or else in JavaScript, which names the line at fault. */
export class LocalReader implements TableReader {
  scanned = false;
  #duckDbFailed = false;
  #lastRequest?: FileRequest;

  constructor(private readonly table: FileTable) {}

  get #inJavaScript(): boolean {
    const { plan, inventory } = this.table;
    if (!plan?.scanInJavaScript) return false;
    if (this.#duckDbFailed || plan.irregular) return true;
    return plan.complete && inventory.files.reduce((bytes, file) => bytes + file.size, 0) <= SMALL;
  }

  get fallBack(): (() => void) | undefined {
    if (!this.table.plan?.scanInJavaScript || this.#inJavaScript) return undefined;
    return () => {
      this.#duckDbFailed = true;
    };
  }

  async isAtFault(failure: JobError): Promise<boolean> {
    if (failure instanceof ReaderFailure && this.#lastRequest)
      await this.table.plan?.blame?.(failure, this.#lastRequest);
    return this.scanned && (failure instanceof ReaderFailure || failure.diagnostics[0]?.errorClass === MALFORMED);
  }

  elements(planned: ElementSource): ElementSource {
    return this.table.rejects ? { ...planned, splits: () => this.#findRejectsByPlan().then(planned.splits) } : planned;
  }

  scan(request: ScanRequest): Extract<SourceScan, { kind: 'duckdb' }> {
    return { kind: 'duckdb', query: (database, workers) => this.#query(request, database, workers) };
  }

  /** Frees the disk of the files' copies, once no query needs them. */
  async release(): Promise<void> {
    const request = this.#lastRequest;
    if (request) await mapFiles(this.table.inventory.files, (file) => spoolOf(request.database).release(file));
  }

  async #query({ fields, filters, limit }: ScanRequest, database: Database, workers: Workers): Promise<string> {
    const { table } = this;
    await table.open();
    const { rejects, inventory } = table;
    if (inventory.absence) throw inventory.absence;
    const wanted = table.wanted(fields);
    await this.#findRejects(database, workers);
    const fromFiles = wanted.filter(({ partitionColumn }) => !partitionColumn);
    const request = {
      // JavaScript finds the rejects as it goes, so it must see every file.
      files: rejects?.complete === false ? inventory.files : table.filesFor(filters),
      fields: fromFiles.map(({ position }) => position),
      filters: filters.filter((filter) => 'column' in filter && !table.partitionColumn(filter.column)),
      tellsFiles: fromFiles.length < wanted.length,
      limit,
      database,
      workers,
    };
    const inLots = limit === undefined && !this.#inJavaScript && areCrumbs(request.files);
    const sql = await (inLots ? this.#gather(request, wanted) : this.#select(request, wanted));
    if (rejects) rejects.complete = true;
    return sql;
  }

  async #gather(request: FileRequest, wanted: readonly WantedColumn[]): Promise<string> {
    const { files, database } = request;
    const table = database.newName();
    await spoolOf(database).reserve(files);
    for (let start = 0; start < files.length; start += LOT) {
      const rows = await this.#select({ ...request, files: files.slice(start, start + LOT) }, wanted);
      const typed = wanted.map(({ type }, index) => `CAST(c${index} AS ${duckType(type)})`);
      await database.run(
        `${start === 0 ? `CREATE TABLE ${table} AS` : `INSERT INTO ${table}`} ${select(typed)} FROM (${rows})`,
      );
    }
    return `FROM ${table}`;
  }

  async #select(request: FileRequest, wanted: readonly WantedColumn[]): Promise<string> {
    const fromFiles = wanted.filter(({ partitionColumn }) => !partitionColumn);
    const scans = await this.#scans(request);
    if (scans.length === 0) return `${select(wanted.map(({ type }) => typedNull(type)))} WHERE false`;
    const selects = scans.map(({ files, from, columns, where }) => {
      const values = wanted.map((column) =>
        column.partitionColumn ? partitionValue(column.partitionColumn, files) : columns[fromFiles.indexOf(column)]!,
      );
      return `${select(values)} FROM ${from}${where ? ` WHERE ${where}` : ''}`;
    });
    return selects.join(' UNION ALL ');
  }

  async #scans(request: FileRequest): Promise<Scan[]> {
    if (!this.table.plan || request.files.length === 0) return [];
    this.#lastRequest = request;
    const plan = await this.table.planFor(request.files);
    this.scanned = true;
    const inJavaScript = this.#inJavaScript;
    // What JavaScript reads is streamed, and needs no copy.
    if (!inJavaScript && !plan.fetchesItself) await spoolOf(request.database).reserve(request.files);
    const scans = inJavaScript || plan.irregular ? undefined : await plan.scan(request);
    return scans ?? [await plan.scanInJavaScript!(request)];
  }

  /**
   * Which rows are rejected must not depend on the query, so DuckDB first tries every value of every file. If it fails,
   * the source falls back on JavaScript.
   */
  async #findRejects(database: Database, workers: Workers): Promise<void> {
    const { rejects, plan, inventory, options, context } = this.table;
    if (!rejects || !plan || rejects.complete) return;
    if (plan.findRejects) return this.#findRejectsByPlan();
    if (this.#inJavaScript) return;
    const { files } = inventory;
    const tried = await this.table.planFor(files);
    this.scanned = true;
    await spoolOf(database).reserve(files);
    const fields = tried.schema.map((_, position) => position);
    const scans = tried.irregular ? undefined : await tried.scan({ files, fields, filters: [], database, workers });
    this.#duckDbFailed = !scans;
    if (!scans) return;
    for (const { from, columns, where = 'true' } of scans) {
      const checks = ['count(*)', ...columns.map((column) => `max(hash(${column}))`)];
      await database.run(`SELECT ${checks.join(', ')} FROM ${from} WHERE ${where}`);
    }
    // DuckDB does not look at the bytes of columns that a schema leaves out.
    const strict = { options: { encoding: options.encoding }, context };
    for (const file of options.schema ? files : []) {
      for await (const _ of new FileText(await spoolOf(database).local(file, context.signal), strict));
    }
    rejects.complete = true;
  }

  async #findRejectsByPlan(): Promise<void> {
    const { rejects, plan, inventory } = this.table;
    if (!rejects || rejects.complete) return;
    await plan?.findRejects?.(inventory.files);
    this.#duckDbFailed ||= rejects.count > 0;
    rejects.complete = true;
  }
}

function select(values: readonly string[]): string {
  return `SELECT ${values.map((value, index) => `${value} AS c${index}`).join(', ') || 'NULL'}`;
}
