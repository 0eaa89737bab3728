// The rows of some of a snapshot's files. Each scan hands those that it needs to the readers of plain Parquet.

import type {
  ConnectorContext,
  Details,
  Doubt,
  Inference,
  ScanRequest,
  Schema,
  Source,
  SourceFilter,
  SourceScan,
} from '../../../core/kit.ts';
import { STRING } from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { LocalReader } from '../../files/read/local-reader.ts';
import { FileTable, type Planner } from '../../files/read/table.ts';
import { readFooter } from '../../formats/parquet/footer.ts';
import { planRead } from '../../formats/parquet/read.ts';
import type { StoreOptions } from '../../stores/registry.ts';
import type { AddFile } from '../log/actions.ts';
import type { Snapshot } from '../log/snapshot.ts';
import { withLogicalNames } from './column-mapping.ts';
import { type PartitionField, partitionFields, TableFiles } from './data-files.ts';
import { filesPassing } from './skipping.ts';

export interface RowsOptions {
  /** Adds a last column of this name, with the `path` of each row's file as its `AddFile` has it. */
  readonly fileColumn?: string;
  /** For files that lie outside the table's folder. */
  readonly store?: StoreOptions;
}

/** So many files are looked up side by side. */
const AT_ONCE = 32;

/** Has the snapshot's columns, with their partition values, and without the rows that deletion vectors remove. */
export class FileRows implements Source, Inference {
  readonly kind = 'scanned';
  readonly inference: Inference = this;
  readonly guessed = true;
  readonly rereadable = true;
  readonly tellsFiles = true;
  readonly location: string;
  protected readonly tableFiles: TableFiles;
  readonly #columns: Schema;
  readonly #perFile: readonly PartitionField[];
  readonly #readers: LocalReader[] = [];

  constructor(
    readonly snapshot: Snapshot,
    readonly files: readonly AddFile[],
    protected readonly context: ConnectorContext,
    { fileColumn, store = {} }: RowsOptions = {},
  ) {
    const added = fileColumn ? [{ name: fileColumn, type: STRING }] : [];
    this.location = snapshot.fileSystem.prefix + snapshot.path;
    this.tableFiles = new TableFiles(snapshot, store, context);
    this.#columns = [...snapshot.schema, ...added];
    this.#perFile = [
      ...partitionFields(snapshot, context.timeZone),
      ...added.map((field) => ({ ...field, of: ({ path }: AddFile) => path })),
    ];
  }

  async schema(): Promise<Schema> {
    return this.#columns;
  }

  filesFor(filters: readonly SourceFilter[]): readonly AddFile[] {
    return filesPassing(this.snapshot, this.files, filters, this.context.timeZone);
  }

  describe({ filters }: ScanRequest): Details {
    const { version, metadata } = this.snapshot;
    const [read, all] = [this.filesFor(filters).length, this.files.length];
    return {
      format: 'delta',
      version: String(version),
      files: read === all ? String(all) : `${read} of ${all}`,
      ...(metadata.partitionColumns.length > 0 && { partitionedBy: metadata.partitionColumns.join(', ') }),
    };
  }

  scan(request: ScanRequest): SourceScan {
    return {
      kind: 'duckdb',
      query: async (database, workers) => {
        const reader = new LocalReader(await this.tableFor(request));
        this.#readers.push(reader);
        return reader.scan(request).query(database, workers);
      },
    };
  }

  /** Nothing is guessed, but the readers can name the file that DuckDB has failed on. */
  async reconsider(doubt: Doubt): Promise<boolean> {
    if (doubt.kind === 'unreadable') for (const reader of this.#readers) await reader.isAtFault(doubt.failure);
    return false;
  }

  /** Frees the disk of the files' copies, once no query needs them. */
  async dropCopies(): Promise<void> {
    for (const reader of this.#readers.splice(0)) await reader.release();
  }

  /** The files that a scan needs, as a table of Parquet files with declared columns. */
  protected async tableFor({ filters }: ScanRequest): Promise<FileTable> {
    const wanted = this.filesFor(filters);
    const actions = new Map<DataFile, AddFile>();
    for (let start = 0; start < wanted.length; start += AT_ONCE) {
      const some = wanted.slice(start, start + AT_ONCE);
      const found = await Promise.all(some.map(({ path }) => this.tableFiles.find(path)));
      for (const [index, file] of found.entries()) actions.set(file, some[index]!);
    }
    const columns = this.#perFile.map(({ name, type, of }) => {
      return { name, type, values: new Map([...actions].map(([file, action]) => [file, of(action)])) };
    });
    const options = { path: this.location, format: 'parquet', schema: this.#columns };
    const finder = { list: async () => [...actions.keys()], folderColumns: () => columns };
    const table = new FileTable(options, { ...this.context, memory: undefined }, false, finder, this.#planner(actions));
    await table.open();
    return table;
  }

  #planner(actions: ReadonlyMap<DataFile, AddFile>): Planner {
    const { deltaSchema, columnMapping } = this.snapshot;
    const describe = async (file: DataFile) => withLogicalNames(await readFooter(file), deltaSchema, columnMapping);
    const vectorOf = (file: DataFile) => actions.get(file)!.deletionVector!;
    return async ({ files, reading, extent }) => {
      const plan = await planRead(files, reading, extent, describe);
      const thinnedPlan = await planRead(files, reading, extent, describe);
      return {
        ...plan,
        async blame(failure, request) {
          for (const each of [plan, thinnedPlan]) await each.blame!(failure, request);
        },
        scan: async (request) => {
          const scans = (await plan.scan({ ...request, files: request.files.filter((file) => !vectorOf(file)) }))!;
          const thinned = request.files.filter(vectorOf);
          if (thinned.length === 0) return scans;
          const { withoutDeleted } = await import('./deletion-vectors.ts');
          for (const scan of (await thinnedPlan.scan({ ...request, files: thinned, filters: [], limit: undefined }))!)
            scans.push(await withoutDeleted(scan, vectorOf, this.tableFiles, request.database));
          return scans;
        },
      };
    };
  }
}
