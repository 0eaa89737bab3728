import type {
  ConnectorContext,
  Database,
  Details,
  ElementSource,
  FileMemory,
  ScanRequest,
  Source,
  SourceFilter,
  TakenFiles,
} from '../../../core/kit.ts';
import {
  type DataType,
  type Doubt,
  type FileIncrements,
  type Inference,
  MALFORMED,
  ReaderFailure,
  type Schema,
  SourceAbsent,
  type SourceScan,
  SpecError,
  schemaDdl,
  type Target,
  typedNull,
} from '../../../core/kit.ts';
import { checkLocations, targetOf } from '../../stores/location.ts';
import { checkFormatReach, type Format, type LocalFormat } from '../formats.ts';
import { FileText } from './file-text.ts';
import { checkOptions, formatOfFiles, statedFormat } from './format-choice.ts';
import { rememberedShape, takenFiles } from './increment.ts';
import { type DataFile, listFiles } from './listing.ts';
import { NewFiles } from './new-files.ts';
import type { SourceOptions } from './options.ts';
import { type PartitionColumn, partitionColumns, partitionValue, prune, sameName } from './partition-columns.ts';
import type { Extent, FileRequest, Reading, ReadPlan, ReadPlanner, Scan } from './reader.ts';
import { RejectsFile } from './rejects.ts';
import { spoolOf } from './spool.ts';

const FORMAT_MODULES: Readonly<Record<LocalFormat, () => Promise<{ planRead: ReadPlanner }>>> = {
  text: () => import('../../formats/text/read.ts'),
  csv: () => import('../../formats/csv/read.ts'),
  json: () => import('../../formats/json/read.ts'),
  parquet: () => import('../../formats/parquet/read.ts'),
  avro: () => import('../../formats/avro/read.ts'),
};

/** Up to this many bytes, reading carefully costs no more than starting DuckDB's reader. */
const SMALL = 16 * 1024;

/** Checks what can be checked without I/O, and tells whether the files are on a server. */
export function checkSource(options: SourceOptions, context: ConnectorContext): boolean {
  const remote = checkLocations([options.path, options.basePath ?? [], options.rejects ?? []].flat(), options, context);
  checkFormatReach(statedFormat(options), [options.path].flat(), context);
  checkOptions(options, statedFormat(options));
  return remote;
}

export const openSource = (options: SourceOptions, context: ConnectorContext): Source =>
  new FileSource(options, context, checkSource(options, context));

/** The files as they were when the source was first asked. */
interface Found {
  readonly files: readonly DataFile[];
  readonly format?: Format;
  readonly partitionColumns: readonly PartitionColumn[];
  /** A source with a declared schema can be planned before its data is there, but not read. */
  readonly absence?: SourceAbsent;
  /** With `incremental: files`, where `files` are only the new ones. */
  readonly news?: NewFiles;
}

/** A requested column. It comes from folder names, or else from its `position` in the plan's schema. */
export interface WantedColumn {
  readonly type: DataType;
  readonly partitionColumn?: PartitionColumn;
  readonly position: number;
}

/**
 * Reads as fast as the data lets it. First DuckDB reads under a schema guessed from a sample. If a guard fails, the
 * schema is inferred from all the data. If DuckDB still cannot read it, JavaScript does, and names the line at fault.
 */
export class FileSource implements Source, Inference, FileIncrements {
  readonly kind = 'scanned';
  readonly inference: Inference = this;
  readonly increments: FileIncrements = this;
  readonly location: string;
  readonly partitions?: number;
  readonly rejects?: RejectsFile;
  private opening?: Promise<void>;
  protected found!: Found;
  protected plan?: ReadPlan;
  private careful = false;
  private lastRequest?: FileRequest;
  /** DuckDB's reader has been handed these files since the last change of mind. */
  protected scanned = false;
  /** The declared schema is enough to explain a job, so the server is not asked for its files. */
  protected unlisted: boolean;

  constructor(
    protected options: SourceOptions,
    protected readonly context: ConnectorContext,
    readonly needsServer: boolean,
  ) {
    this.unlisted = needsServer && !!context.explaining && !!options.schema;
    this.location = [options.path].flat().join(', ');
    this.partitions = options.partitions;
    if (options.incremental === 'files' && (context.memory || options.schema || statedFormat(options) === 'text'))
      this.options = { ...options, allowEmpty: true };
    if (options.rejects) this.rejects = new RejectsFile(options, context);
  }

  get rereadable(): boolean {
    return this.found?.format === 'parquet';
  }

  get elements(): ElementSource | undefined {
    const elements = this.plan?.elements;
    const absence = this.found?.absence;
    if (elements && absence) return { ...elements, splits: () => Promise.reject(absence) };
    return elements && this.rejects
      ? { ...elements, splits: () => this.rejectLines().then(elements.splits) }
      : elements;
  }

  get guessed(): boolean {
    return this.unlisted || this.inferring || (this.plan?.scanInJavaScript !== undefined && !this.careful);
  }

  protected get inferring(): boolean {
    return this.plan !== undefined && !this.plan.complete && !this.options.schema;
  }

  async schema(): Promise<Schema> {
    this.opening ??= this.open();
    await this.opening;
    return this.columns();
  }

  private async open(): Promise<void> {
    const { options, context } = this;
    await this.checkRejectsUnread();
    let absence: SourceAbsent | undefined;
    const listing = this.unlisted ? Promise.resolve([]) : this.list();
    const listed = await listing.catch((error: unknown) => {
      if (!(error instanceof SourceAbsent && (options.schema || statedFormat(options) === 'text'))) throw error;
      absence = error;
      return [];
    });
    const news = options.incremental === 'files' ? new NewFiles(listed, context.memory?.read ?? {}) : undefined;
    const files = news?.files ?? listed;
    const format = statedFormat(options) ?? formatOfFiles(listed);
    checkFormatReach(format, [options.path].flat(), context);
    checkOptions(options, format);
    this.found = { files, format, absence, news, partitionColumns: this.folderColumns(listed) };
    const memory = this.unlisted ? undefined : context.memory;
    if (!memory || files.length > 0) await this.look('sample');
    if (memory && !this.plan?.schema.length) await this.recall(memory);
    if (this.columns().length === 0 && !options.allowEmpty) {
      throw new SourceAbsent(`${this.location} holds no data to take the columns from.`, {
        errorClass: 'UNABLE_TO_INFER_SCHEMA',
        hint: 'Declare a `schema`.',
      });
    }
  }

  targets(): Promise<Target[]> {
    return Promise.all([this.options.path].flat().map((path) => targetOf(path, this.options, this.context)));
  }

  private async checkRejectsUnread(): Promise<void> {
    for (const target of this.rejects ? await this.targets() : []) {
      if (!(await this.rejects!.isReadBy(target, this.options.pathGlobFilter))) continue;
      throw new SpecError(`The rejects file ${this.rejects!.location} would be read as data of ${this.location}.`, {
        hint: 'Put it in another folder, or start its name with _.',
      });
    }
  }

  /** No new file tells the columns, so they are those of the last run. */
  private async recall(memory: FileMemory): Promise<void> {
    const { format, schema, partitionColumns } = rememberedShape(memory);
    this.options = { ...this.options, schema: this.options.schema ?? schema };
    if (this.found.news!.listed.length === 0)
      this.found = { ...this.found, format: this.found.format ?? format, partitionColumns };
    await this.look('sample');
  }

  takenFiles(scans: readonly (readonly SourceFilter[])[]): TakenFiles {
    const { files, format, news, partitionColumns } = this.found;
    const read = new Set(scans.flatMap((filters) => prune(files, partitionColumns, filters)));
    const source = { name: this.context.name, location: this.location, before: this.context.memory };
    return takenFiles(source, news!, [...read], { format, schema: this.columns(), partitionColumns });
  }

  protected list(): Promise<DataFile[]> {
    return listFiles(this.options, this.context);
  }

  protected folderColumns(files: readonly DataFile[]): readonly PartitionColumn[] {
    return partitionColumns(files, this.options.schema ?? [], this.context.timeZone);
  }

  protected async look(extent: Extent): Promise<void> {
    const { files, format } = this.found;
    if (!format) return;
    this.plan = await this.surveyOf(this.surveysLate ? [] : files, extent);
    const small = files.reduce((bytes, file) => bytes + file.size, 0) <= SMALL && this.plan.complete;
    this.careful ||= this.plan.scanInJavaScript !== undefined && (small || this.plan.irregular === true);
  }

  /** With a declared schema, planning needs nothing from the files. Each scan looks at those that it reads. */
  private get surveysLate(): boolean {
    return this.options.schema !== undefined && (this.found.format === 'csv' || this.found.format === 'json');
  }

  protected async surveyOf(files: readonly DataFile[], extent: Extent): Promise<ReadPlan> {
    const { planRead } = await FORMAT_MODULES[this.found.format as LocalFormat]();
    return planRead(files, this.reading, extent);
  }

  protected get reading(): Reading {
    const schema = this.options.schema?.filter(({ name }) => !this.partitionColumn(name));
    return {
      options: { ...this.options, schema },
      context: this.context,
      allFiles: this.found.news?.listed ?? this.found.files,
      rejects: this.rejects,
    };
  }

  private partitionColumn(name: string): PartitionColumn | undefined {
    return this.found.partitionColumns.find((column) => sameName(column.name, name));
  }

  /** As in Spark, folder columns come last, and replace a column of the same name in the files. */
  private columns(): Schema {
    const stored = this.options.schema ?? this.plan?.schema ?? [];
    const added = this.found.partitionColumns.filter(({ name }) => !stored.some((field) => sameName(field.name, name)));
    return [...stored, ...added].map((field) => {
      const { name, type } = this.partitionColumn(field.name) ?? field;
      return { name, type };
    });
  }

  describe({ filters }: ScanRequest): Details {
    const { files, format, news, partitionColumns } = this.found;
    const read = prune(files, partitionColumns, filters);
    const count = read.length === files.length ? String(files.length) : `${read.length} of ${files.length}`;
    const infers = !this.options.schema && (format === 'csv' || format === 'json');
    return {
      ...(format && { format }),
      files: this.unlisted
        ? 'listed when the job runs'
        : `${count} (${sizeText(read.reduce((bytes, file) => bytes + file.size, 0))})`,
      ...(news && { incremental: `by files, ${Object.keys(this.context.memory?.read ?? {}).length} already read` }),
      ...(partitionColumns.length > 0 && { partitionedBy: partitionColumns.map(({ name }) => name).join(', ') }),
      ...this.plan?.details,
      ...(this.rejects && { rejects: this.rejects.location }),
      ...(infers && { schema: this.inferring ? 'guessed from a sample, checked while reading' : 'inferred' }),
    };
  }

  scan(request: ScanRequest): SourceScan {
    return { kind: 'duckdb', query: (database) => this.query(request, database) };
  }

  private async query({ fields, filters }: ScanRequest, database: Database): Promise<string> {
    await this.schema();
    if (this.found.absence) throw this.found.absence;
    const wanted = this.wanted(fields);
    await this.findRejects(database);
    const fromFiles = wanted.filter(({ partitionColumn }) => !partitionColumn);
    const scans = await this.scans({
      // The careful reader finds the rejects as it goes, so it must see every file.
      files:
        this.rejects?.complete === false
          ? this.found.files
          : prune(this.found.files, this.found.partitionColumns, filters),
      fields: fromFiles.map(({ position }) => position),
      filters: filters.filter((filter) => 'column' in filter && !this.partitionColumn(filter.column)),
      database,
    });
    if (this.rejects) this.rejects.complete = true;
    if (scans.length === 0) return `${select(wanted.map(({ type }) => typedNull(type)))} WHERE false`;
    const selects = scans.map(({ files, from, columns, where }) => {
      const values = wanted.map((column) =>
        column.partitionColumn ? partitionValue(column.partitionColumn, files) : columns[fromFiles.indexOf(column)]!,
      );
      return `${select(values)} FROM ${from}${where ? ` WHERE ${where}` : ''}`;
    });
    return selects.join(' UNION ALL ');
  }

  /**
   * Which rows are rejected must not depend on the query, so DuckDB first tries every value of every file. If it fails,
   * `reconsider` turns to the careful reader.
   */
  private async findRejects(database: Database): Promise<void> {
    const { rejects, plan, found } = this;
    if (!rejects || !plan || rejects.complete) return;
    if (found.format === 'text') return this.rejectLines();
    if (this.careful) return;
    const { files } = found;
    const tried = await this.surveyFor(files);
    this.scanned = true;
    await spoolOf(database).reserve(files);
    const fields = tried.schema.map((_, position) => position);
    const scans = tried.irregular ? undefined : await tried.scan({ files, fields, filters: [], database });
    this.careful = !scans;
    if (!scans) return;
    for (const { from, columns, where = 'true' } of scans) {
      const checks = ['count(*)', ...columns.map((column) => `max(hash(${column}))`)];
      await database.run(`SELECT ${checks.join(', ')} FROM ${from} WHERE ${where}`);
    }
    // DuckDB does not look at the bytes of columns that a schema leaves out.
    const strict = { options: { encoding: this.options.encoding }, context: this.context };
    for (const file of this.options.schema ? files : []) {
      for await (const _ of new FileText(await spoolOf(database).local(file, this.context.signal), strict));
    }
    rejects.complete = true;
  }

  private async rejectLines(): Promise<void> {
    const rejects = this.rejects!;
    if (rejects.complete) return;
    const { rejectLines } = await import('../../formats/text/lines.ts');
    for (const file of this.found.files) await rejectLines(file, this.reading, rejects.pass(file));
    this.careful ||= rejects.count > 0;
    rejects.complete = true;
  }

  protected wanted(fields: readonly number[]): WantedColumn[] {
    const schema = this.columns();
    const stored = (this.plan?.schema ?? []).map(({ name }) => name);
    return fields.map((field) => {
      const { name, type } = schema[field]!;
      return { type, partitionColumn: this.partitionColumn(name), position: stored.indexOf(name) };
    });
  }

  /** The plan under which these files are read. */
  protected async surveyFor(files: readonly DataFile[]): Promise<ReadPlan> {
    return this.surveysLate ? this.surveyOf(files, 'sample') : this.plan!;
  }

  private async scans(request: FileRequest): Promise<Scan[]> {
    if (!this.plan || request.files.length === 0) return [];
    this.lastRequest = request;
    const plan = await this.surveyFor(request.files);
    this.scanned = true;
    // What JavaScript reads is streamed, and needs no copy.
    if (!this.careful && this.found.format !== 'avro') await spoolOf(request.database).reserve(request.files);
    const scans = this.careful || plan.irregular ? undefined : await plan.scan(request);
    return scans ?? [await plan.scanInJavaScript!(request)];
  }

  async reconsider(doubt: Doubt): Promise<boolean> {
    if (this.rejects?.overflowed) return false;
    if (this.unlisted) {
      // The column that was missed may come from the names of folders.
      this.unlisted = false;
      await this.open();
      return this.found.partitionColumns.length > 0;
    }
    const failure = doubt.kind === 'unreadable' ? doubt.failure : undefined;
    if (failure instanceof ReaderFailure && this.found?.format === 'parquet' && this.lastRequest) {
      const { blameFile } = await import('../../formats/parquet/checks.ts');
      await blameFile(failure, this.lastRequest.files, this.lastRequest.database, this.context.signal);
    }
    const fromReader =
      this.scanned && (failure instanceof ReaderFailure || failure?.diagnostics[0]?.errorClass === MALFORMED);
    if (this.inferring && (failure ? this.scanned : this.mayMend(doubt))) {
      const guess = schemaDdl(this.columns());
      await this.look('whole');
      this.scanned = false;
      // A guard may also fail where the guess stands, as when the first value of an empty column is a string.
      return fromReader || schemaDdl(this.columns()) !== guess;
    }
    if (!fromReader || this.careful || !this.plan?.scanInJavaScript) return false;
    this.careful = true;
    return true;
  }

  /** A mistyped column name is not worth a pass over a file whose header has been read. */
  private mayMend(doubt: Doubt): boolean {
    if (doubt.kind !== 'misfit' || !this.plan?.namesKnown) return true;
    return doubt.diagnostics.some(({ errorClass }) => !errorClass?.startsWith('UNRESOLVED_COLUMN'));
  }
}

function select(values: readonly string[]): string {
  return `SELECT ${values.map((value, index) => `${value} AS c${index}`).join(', ') || 'NULL'}`;
}

function sizeText(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return power === 0 ? `${bytes} B` : `${(bytes / 1000 ** power).toFixed(1)} ${'kMGT'[power - 1]}B`;
}
