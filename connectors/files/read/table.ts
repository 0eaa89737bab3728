import type { ConnectorContext, FileMemory, Schema, SourceFilter } from '../../../core/kit.ts';
import { SourceAbsent, schemaDdl } from '../../../core/kit.ts';
import type { FileFormat } from '../../formats/format.ts';
import { metadataColumn } from './file-metadata.ts';
import { listingManner, statedColumns } from './format-choice.ts';
import { rememberedShape } from './increment.ts';
import { type FileFinder, type Inventory, takeInventory } from './inventory.ts';
import type { DataFile } from './listing.ts';
import { versionOf } from './new-files.ts';
import type { SourceOptions } from './options.ts';
import { type PartitionColumn, prune, sameName } from './partition-columns.ts';
import type { Extent, Reading, ReadPlan, WantedColumn } from './reader.ts';
import { RejectsFile } from './rejects.ts';
import { checkSchemaChange } from './schema-change.ts';

export interface PlanRequest {
  readonly format: FileFormat;
  readonly files: readonly DataFile[];
  readonly reading: Reading;
  readonly extent: Extent;
  /** The plan that a sample gave, once the whole is asked for. */
  readonly guess?: ReadPlan;
}

export type Planner = (request: PlanRequest) => Promise<ReadPlan>;

export const planLocally: Planner = async ({ format, files, reading, extent }) =>
  (await format.source.local())(files, reading, extent);

const NO_FILES: FileFinder = { list: async () => [] };

/** A source's files, seen as columns: at first those that a sample suggests, and on demand those of all the data. */
export class FileTable {
  readonly location: string;
  readonly rejects?: RejectsFile;
  inventory: Inventory = { files: [], partitionColumns: [] };
  plan?: ReadPlan;
  /** The declared schema is enough to explain a job, so the server is not asked for its files. */
  unlisted: boolean;
  #opening?: Promise<void>;
  readonly #plansInUse = new Set<ReadPlan>();

  constructor(
    public options: SourceOptions,
    readonly context: ConnectorContext,
    readonly needsServer: boolean,
    private readonly finder: FileFinder,
    private readonly planner: Planner = planLocally,
  ) {
    this.unlisted = needsServer && !!context.explaining && !!options.schema;
    this.location = [options.path].flat().join(', ');
    if (options.incremental === 'files' && (context.memory || statedColumns(options)))
      this.options = { ...options, allowEmpty: true };
    if (options.rejects) this.rejects = new RejectsFile(options, context);
  }

  /** Data that has not been read may still change the columns. */
  get inferring(): boolean {
    return this.plan !== undefined && !this.plan.complete && !this.options.schema;
  }

  open(): Promise<void> {
    this.#opening ??= this.#open();
    return this.#opening;
  }

  /** Asks the server after all. */
  list(): Promise<void> {
    this.unlisted = false;
    return this.#open();
  }

  async #open(): Promise<void> {
    const { options, context } = this;
    await this.rejects?.checkUnread(this.location);
    this.inventory = await takeInventory(this.unlisted ? NO_FILES : this.finder, options, context);
    const memory = this.unlisted ? undefined : context.memory;
    if (!memory || this.inventory.files.length > 0) await this.#look('sample');
    const { files, format } = this.inventory;
    if (format && !context.offline) await checkSchemaChange(format, files, this.reading);
    if (memory && !this.plan?.schema.length) await this.#recall(memory);
    if (this.columns().length === 0 && !options.allowEmpty && !this.plan?.elements) {
      throw new SourceAbsent(`${this.location} holds no data to take the columns from.`, {
        errorClass: 'UNABLE_TO_INFER_SCHEMA',
        hint: 'Declare a `schema`.',
      });
    }
  }

  /** No new file tells the columns, so they are those of the last run. */
  async #recall(memory: FileMemory): Promise<void> {
    const { format, schema, partitionColumns } = rememberedShape(memory);
    this.options = { ...this.options, schema: this.options.schema ?? schema };
    if (this.inventory.news!.listed.length === 0)
      this.inventory = { ...this.inventory, format: this.inventory.format ?? format, partitionColumns };
    await this.#look('sample');
  }

  /** Infers the columns from all the data, and tells whether that has changed them. */
  async inferFromAll(): Promise<boolean> {
    const guess = schemaDdl(this.columns());
    await this.#look('whole');
    return schemaDdl(this.columns()) !== guess;
  }

  async #look(extent: Extent): Promise<void> {
    const { files, format } = this.inventory;
    if (format) this.plan = await this.#planOf(this.#plansLate ? [] : files, extent);
  }

  /** With a declared schema, planning needs nothing from the values. Each scan looks at the files that it reads. */
  get #plansLate(): boolean {
    return this.options.schema !== undefined && this.inventory.format?.source.columns === 'inferred';
  }

  #planOf(files: readonly DataFile[], extent: Extent): Promise<ReadPlan> {
    return this.planner({ format: this.inventory.format!, files, reading: this.reading, extent, guess: this.plan });
  }

  /** The plan under which these files are read. */
  async planFor(files: readonly DataFile[]): Promise<ReadPlan> {
    const plan = this.#plansLate ? await this.#planOf(files, 'sample') : this.plan!;
    this.#plansInUse.add(plan);
    return plan;
  }

  async confirm(): Promise<void> {
    const plans = [...this.#plansInUse];
    this.#plansInUse.clear();
    for (const plan of plans) await plan.confirm?.();
  }

  /** Whether a listing now would differ. The caller has the turn there, so it must not wait for one. */
  async hasChanged(): Promise<boolean> {
    const { files, news } = this.inventory;
    const stamps = (listed: readonly DataFile[]) => listed.map((file) => `${file.path} ${versionOf(file)}`).join('\n');
    const now = await this.finder.list({ ...this.options, allowEmpty: true }, this.context, {
      ...listingManner(this.options),
      atOnce: true,
    });
    return stamps(now) !== stamps(news?.listed ?? files);
  }

  /** The files that may hold rows which pass the filters. */
  filesFor(filters: readonly SourceFilter[]): DataFile[] {
    return prune(this.inventory.files, this.inventory.partitionColumns, filters);
  }

  get reading(): Reading {
    const schema = this.options.schema?.filter(({ name }) => !this.partitionColumn(name));
    return {
      options: { ...this.options, schema },
      context: this.context,
      allFiles: this.inventory.news?.listed ?? this.inventory.files,
      rejects: this.rejects,
    };
  }

  partitionColumn(name: string): PartitionColumn | undefined {
    return this.inventory.partitionColumns.find((column) => sameName(column.name, name));
  }

  /** As in Spark, folder columns come last, and replace a column of the same name in the files. */
  columns(): Schema {
    const stored = this.options.schema ?? this.plan?.schema ?? [];
    const added = this.inventory.partitionColumns.filter(
      ({ name }) => !stored.some((field) => sameName(field.name, name)),
    );
    return [...stored, ...added].map((field) => {
      const { name, type } = this.partitionColumn(field.name) ?? field;
      return { name, type };
    });
  }

  wanted(fields: readonly number[]): WantedColumn[] {
    const schema = this.columns();
    const stored = (this.plan?.schema ?? []).map(({ name }) => name);
    return fields.map((field) => {
      if (field === schema.length) {
        const partitionColumn = metadataColumn(this.inventory.files);
        return { type: partitionColumn.type, partitionColumn, position: -1 };
      }
      const { name, type } = schema[field]!;
      return { type, partitionColumn: this.partitionColumn(name), position: stored.indexOf(name) };
    });
  }
}
