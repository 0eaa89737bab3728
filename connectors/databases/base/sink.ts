import type {
  ConnectorContext,
  Details,
  DistributedRows,
  PlacedText,
  Schema,
  StagedData,
  Table,
} from '../../../core/kit.ts';
import {
  CommitUnknown,
  changesExisting,
  type ExistingTarget,
  type Fingerprint,
  type Publishing,
  RunError,
  sameName,
  type Target,
  type TargetSink,
  type Turns,
} from '../../../core/kit.ts';
import { TransientError } from '../../http/retry.ts';
import { changeKeys, describeChanges, keptColumns, requireUpsertFor } from '../../upsert.ts';
import { changesOf } from './changes.ts';
import { type SqlConnection, withConnection } from './connection.ts';
import type { SinkDialect, TableColumn, TableIntrospector } from './dialect.ts';
import { stagingPrefix } from './marker.ts';
import type { WriteOptions } from './options.ts';
import { type Manifest, Staging } from './staging.ts';
import { checkSchema, columnNamed, matchedColumns, requireNoDependants } from './table-columns.ts';
import { TableTurns } from './turns.ts';

type Layout = Pick<Manifest, 'isNew' | 'columns' | 'key'>;
type Loads = Pick<Manifest, 'tags' | 'count'>;

const NO_LOADS: Loads = { tags: [], count: 0 };

/** `commit` and `cleanUp` need only the options and the run's id, so they can finish what a dead run began. */
export class SqlSink<Connection extends SqlConnection> implements TargetSink {
  readonly location: string;
  readonly target: Target;
  readonly mode: WriteOptions['mode'];
  readonly publishing: Publishing = {
    kind: 'resumable',
    commit: () => this.#commit(),
    isStaged: () => this.#connected((connection) => this.#staging.exists(connection)),
  };
  readonly turns: Turns;
  readonly conditions: readonly PlacedText[];
  readonly deletesMissing?: boolean;
  readonly #options: WriteOptions;
  readonly #timeZone: string;
  readonly #runId: string;
  readonly #key: readonly string[];
  readonly #dialect: SinkDialect<Connection>;
  readonly #table: string;
  readonly #staging: Staging<Connection>;
  readonly #signal: AbortSignal;
  #staged = false;

  constructor(dialect: SinkDialect<Connection>, options: WriteOptions, context: ConnectorContext) {
    requireUpsertFor(changeKeys, options);
    this.#options = options;
    this.#timeZone = context.timeZone;
    this.conditions = options.applyAsDeletes ? [options.applyAsDeletes] : [];
    this.deletesMissing = options.deleteMissing;
    this.#dialect = dialect;
    this.#table = dialect.table;
    this.mode = options.mode;
    this.#key = options.key?.map(({ text }) => text) ?? [];
    this.#staging = new Staging(dialect, stagingPrefix(context.runId, context.name));
    this.turns = new TableTurns(dialect, this.#staging, context.signal);
    this.#runId = context.runId;
    this.#signal = context.signal;
    this.location = dialect.location;
    this.target = dialect.target;
  }

  /** A later run settles a publish only if this is unchanged. */
  get fingerprint(): Fingerprint {
    const key = this.#key.length > 0 && { key: this.#key.join(', ') };
    return { version: 1, settings: { mode: this.mode, ...key, ...describeChanges(this.#options) } };
  }

  describe(): Details {
    return this.fingerprint.settings;
  }

  accept(schema: Schema | undefined): void {
    const options = this.#options;
    if (schema) checkSchema(keptColumns(schema, options.key ?? [], options), this.#key, this.#dialect);
  }

  prepare(): Promise<ExistingTarget | undefined> {
    return this.#connected(async (connection) => {
      const introspector = this.#dialect.createIntrospector(connection);
      const exists = (await introspector.columnsOf(this.#table)) !== undefined;
      if (exists && changesExisting(this.mode)) await this.#requireWritable(introspector);
      await this.#keyOf(introspector, exists);
      return exists ? { kind: 'table', modes: ['append', 'overwrite', 'upsert'] } : undefined;
    });
  }

  async stage(data: StagedData): Promise<number> {
    const options = this.#options;
    if (!options.applyAsDeletes && !options.exceptColumns) {
      const rows = await data.distribute();
      const layout = await this.#createStaging(data.schema);
      return this.#seal(layout, await this.#load(rows, layout.columns));
    }
    return data.inWorkspace!(async (workspace) => {
      const layout = await this.#createStaging(keptColumns(data.schema, options.key ?? [], options));
      const { key, columns, isNew } = layout;
      const setting = { key, location: this.location, timeZone: this.#timeZone };
      const { written, deleted } = await changesOf(workspace, options, setting);
      const load = (table: Table, into: readonly TableColumn[]) =>
        workspace.read(table, async (rows) => this.#load(await rows.distribute(), into));
      const keyColumns = key.map((name) => columnNamed(columns, name)!);
      const rows = await load(written, columns);
      await this.#seal(layout, rows, deleted && (isNew ? NO_LOADS : await load(deleted, keyColumns)));
      return workspace.rows.count;
    });
  }

  #createStaging(schema: Schema): Promise<Layout> {
    return this.#connected(async (connection) => {
      const found = await this.#layout(this.#dialect.createIntrospector(connection), schema);
      return { ...found, columns: await this.#staging.create(connection, this.#runId, found) };
    });
  }

  async #load(rows: DistributedRows, columns: readonly TableColumn[]): Promise<Loads> {
    const answers = await rows.write(this.#dialect.createWriter(this.#staging.rows, columns));
    return { tags: answers.flat() as number[], count: rows.count };
  }

  async #seal(layout: Layout, rows: Loads, deletes?: Loads): Promise<number> {
    const { deleteMissing } = this.#options;
    const manifest: Manifest = {
      version: deletes || deleteMissing ? 2 : 1,
      mode: this.mode,
      ...layout,
      tags: [...rows.tags, ...(deletes?.tags ?? [])],
      count: rows.count + (deletes?.count ?? 0),
      deleteTags: deletes?.tags,
      deleteMissing,
    };
    await this.#connected((connection) => this.#staging.seal(connection, manifest));
    this.#staged = true;
    return manifest.count;
  }

  async #commit(): Promise<void> {
    try {
      // Without the run's signal: a commit that has begun is not cancelled.
      const found = await withConnection(this.#dialect, (connection) => this.#staging.publish(connection));
      if (!found && this.#staged) throw new RunError(`The staging tables for ${this.location} have been dropped.`);
    } catch (error) {
      if (error instanceof RunError && (this.#staging.inDoubt || error.cause instanceof TransientError))
        throw new CommitUnknown(error.diagnostics, { cause: error });
      throw error;
    }
  }

  async cleanUp(): Promise<void> {
    this.#staged = false;
    await withConnection(this.#dialect, (connection) => this.#staging.drop(connection));
  }

  #connected<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    return withConnection(this.#dialect, work, this.#signal);
  }

  async #requireWritable(introspector: TableIntrospector): Promise<void> {
    const obstacle = await introspector.obstacleToTransactions(this.#table);
    if (obstacle) {
      throw new RunError(`A failed write to ${this.location} could not be undone: ${obstacle.reason}.`, {
        hint: obstacle.hint,
      });
    }
    if (this.mode !== 'error' && this.mode !== 'ignore') await introspector.requireRights?.(this.#table, this.mode);
    if (this.mode === 'overwrite') requireNoDependants(this.location, await introspector.dependantsOf(this.#table));
    const { applyAsDeletes, deleteMissing } = this.#options;
    const dependants = applyAsDeletes || deleteMissing ? await introspector.dependantsOf(this.#table) : [];
    if (dependants.length > 0) {
      throw new RunError(`Deleting from ${this.location} would also change ${dependants.join(' and ')}.`, {
        hint: 'Mark the rows as deleted in a column, or change the foreign key.',
      });
    }
  }

  /** What an upsert matches, or the primary key of a new table. */
  async #keyOf(introspector: TableIntrospector, exists: boolean): Promise<readonly string[]> {
    if (this.mode !== 'upsert') return exists ? [] : this.#key;
    const key = this.#key.length === 0 && exists ? await introspector.primaryKeyOf(this.#table) : this.#key;
    if (key.length > 0) return key;
    throw new RunError(`An upsert needs a "key", since ${this.location} ${exists ? 'has no primary key' : 'is new'}.`, {
      hint: 'Name the columns that tell rows apart, as in key: [id].',
    });
  }

  async #layout(introspector: TableIntrospector, schema: Schema): Promise<Layout> {
    const present = changesExisting(this.mode) ? await introspector.columnsOf(this.#table) : undefined;
    const key = await this.#keyOf(introspector, present !== undefined);
    checkSchema(schema, key, this.#dialect);
    const columns = present
      ? matchedColumns(schema, key, present, this.location)
      : await introspector.columnsFor(schema, key);
    const spelt = (part: string) => columns.find(({ name }) => sameName(name, part))!.name;
    return { isNew: !present, columns, key: key.map(spelt) };
  }
}
