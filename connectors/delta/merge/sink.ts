import {
  backticks,
  type ConnectorContext,
  type Details,
  type ExistingTarget,
  type Fingerprint,
  messageOf,
  type PlacedText,
  type Publishing,
  type Schema,
  type StagedData,
  type Table,
  type Target,
  type TargetSink,
  type Turns,
  type Workspace,
} from '../../../core/kit.ts';
import { describeChanges, showValues } from '../../upsert.ts';
import type { Snapshot } from '../log/snapshot.ts';
import type { DeltaSinkOptions } from '../write/options.ts';
import { isGenerated } from '../write/row-rules.ts';
import { checkWritable } from '../write/table-rules.ts';
import { EXISTING_TABLE, TableWriter } from '../write/writer.ts';
import { type Merge, mergeByKey } from './by-key.ts';
import { memoryColumns, mergeBySequence } from './by-sequence.ts';
import { type Change, rewriteFor } from './change.ts';
import { checkEvents, eventsOf, keyRanges } from './events.ts';
import { FileSet, type MergeSetting } from './file-set.ts';
import { asSnapshot, filesToJoin, type Memory, type MemoryFile, MemoryFolder, pathOf } from './memory.ts';
import { MEMORY_PROPERTY } from './options.ts';
import { planUpsert, type UpsertPlan } from './plan.ts';
import { type Slot, upsertedSchema } from './roles.ts';

/** Merges rows into a table by their key, and rewrites only the files that this touches. */
export class UpsertSink implements TargetSink {
  readonly mode = 'upsert';
  readonly location: string;
  readonly target: Target;
  readonly publishing: Publishing;
  readonly turns: Turns;
  readonly fingerprint: Fingerprint;
  readonly conditions: readonly PlacedText[];
  readonly deletesMissing?: boolean;
  readonly #folder: MemoryFolder;
  #rows?: Schema;
  #table?: Snapshot;
  /** The memory's files before and after the commit, if that changes them. */
  #remembered: readonly MemoryFile[] = [];

  private constructor(
    private readonly options: DeltaSinkOptions,
    private readonly writer: TableWriter,
    private readonly context: ConnectorContext,
  ) {
    this.location = options.path;
    this.target = writer.target;
    this.publishing = { ...writer.publishing, commit: () => this.#commit() };
    this.turns = writer.turns;
    this.fingerprint = { version: 1, settings: { format: 'delta', mode: this.mode, ...settingsOf(options) } };
    this.conditions = options.applyAsDeletes ? [options.applyAsDeletes] : [];
    this.deletesMissing = options.deleteMissing;
    this.#folder = new MemoryFolder(writer.fileSystem, writer.path);
  }

  static async open(options: DeltaSinkOptions, context: ConnectorContext): Promise<UpsertSink> {
    return new UpsertSink(options, await TableWriter.open(options, context), context);
  }

  describe(): Details {
    return this.fingerprint.settings;
  }

  accept(schema: Schema | undefined): void {
    this.#rows = schema;
    if (schema) this.writer.accept(upsertedSchema(schema, this.options));
  }

  async prepare(): Promise<ExistingTarget | undefined> {
    this.#table = await this.writer.load();
    if (this.#table) checkWritable(this.#table, this.location);
    if (this.#rows) planUpsert(this.#rows, this.#table, this.options);
    return this.#table && EXISTING_TABLE;
  }

  stage(data: StagedData): Promise<number> {
    const { options, context } = this;
    const plan = planUpsert(data.schema, this.#table, options);
    return data.inWorkspace!(async (workspace) => {
      const setting = { workspace, options, context };
      const target = new FileSet(plan.roles.columns, plan.table, setting);
      try {
        await this.#merge(plan, target, setting);
        return workspace.rows.count;
      } finally {
        await target.close();
      }
    });
  }

  async #merge(plan: UpsertPlan, target: FileSet, setting: MergeSetting): Promise<void> {
    const { workspace, options } = setting;
    const { roles } = plan;
    const events = eventsOf(plan, setting);
    await checkEvents(events, roles, setting);
    const all = target.passing([]);
    const searched =
      all.length > 1 && !options.deleteMissing ? target.passing(await keyRanges(events, roles, workspace)) : all;
    const merge: Merge = { workspace, roles, events, target: await target.rows(searched) };
    const { change, memory } = plan.sequence
      ? await this.#mergeEvents(merge, plan.sequence, setting)
      : { change: await mergeByKey(merge, plan.lacking, options.deleteMissing ?? false), memory: undefined };

    const { files, rows } = await rewriteFor(workspace, target, change);
    const touched = new Set(files);
    // The writer computes the generated columns that the rows lack.
    const generated = plan.table?.deltaSchema.fields.filter(isGenerated).map(({ name }) => name) ?? [];
    const written = roles.columns.filter((slot) => !(plan.lacking.includes(slot) && generated.includes(slot.name)));
    await this.writer.stageTable(workspace, named(workspace, rows, written), {
      table: this.#table,
      replaces: this.#table?.files.filter(({ path }) => touched.has(path)) ?? [],
      operation: 'MERGE',
      parameters: settingsOf(options),
      properties: memory && { [MEMORY_PROPERTY]: JSON.stringify(memory) },
    });
  }

  /** Gives the change to the table, and stores the memory that goes with it. */
  async #mergeEvents(
    merge: Merge,
    { type, memory }: NonNullable<UpsertPlan['sequence']>,
    setting: MergeSetting,
  ): Promise<{ change: Change; memory: Memory }> {
    const { workspace, roles } = merge;
    await this.#folder.requireWhole(memory, this.location);
    const columns = memoryColumns(roles, type);
    const stored = new FileSet(columns, this.#table && asSnapshot(this.#table, memory.files, columns), setting);
    try {
      const changes = await mergeBySequence(merge, { columns, rows: await stored.rows(memory.files.map(pathOf)) });
      await this.#warnOfTies(workspace, changes.ties, [...roles.key, { name: memory.sequenceBy, type }]);
      const rewrite = await rewriteFor(workspace, stored, changes.memory, filesToJoin(memory.files));
      if (!rewrite.changes) return { change: changes.table, memory };
      const { signal } = this.context;
      const added = await workspace.read(named(workspace, rewrite.rows, columns), (data) =>
        this.#folder.write(data, signal),
      );
      const kept = memory.files.filter((file) => !rewrite.files.includes(pathOf(file)));
      this.#remembered = [...memory.files, ...added];
      return { change: changes.table, memory: { ...memory, files: [...kept, ...added] } };
    } finally {
      await stored.close();
    }
  }

  async #warnOfTies(workspace: Workspace, ties: Table, columns: Schema): Promise<void> {
    const [tie] = await workspace.all(workspace.query('SELECT * FROM ties LIMIT 1', { ties }));
    if (!tie) return;
    this.context.warn?.(
      `different events for ${this.location} have the same key and sequence value, such as (${showValues(columns, tie, this.context.timeZone)}). A delete counts, or else the greater values. Give "sequenceBy" a column that tells them apart.`,
    );
  }

  async #commit(): Promise<void> {
    this.#folder.handOver();
    await this.writer.publishing.commit();
    if (!this.#table) return;
    await this.#folder
      .sweep(this.#table, this.#remembered)
      .catch((error) => this.context.warn?.(`old files of ${this.location} were not removed: ${messageOf(error)}`));
  }

  async cleanUp(): Promise<void> {
    this.#remembered = [];
    await this.#folder.withdraw();
    await this.writer.cleanUp();
    await this.#folder.removeMadeFolders();
  }
}

function settingsOf(options: DeltaSinkOptions): Details {
  const { key, sequenceBy, scdType, trackColumns, partitionBy } = options;
  const lists = Object.entries({ key, sequenceBy: sequenceBy && [sequenceBy], trackColumns, partitionBy });
  return {
    ...Object.fromEntries(
      lists.flatMap(([name, list]) => (list ? [[name, list.map(({ text }) => text).join(', ')]] : [])),
    ),
    ...(scdType === 2 && { scdType: '2' }),
    ...describeChanges(options),
  };
}

/** The rows with their columns' own names in place of the ids. */
function named(workspace: Workspace, result: Table, columns: readonly Slot[]): Table {
  const items = columns.map(({ id, name }) => `${id} AS ${backticks(name)}`);
  return workspace.query(`SELECT ${items.join(', ')} FROM result`, { result });
}
