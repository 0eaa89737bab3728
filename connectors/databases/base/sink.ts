import type { ConnectorContext, Details, Schema, SinkData } from '../../../core/kit.ts';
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
import { type SqlConnection, withConnection } from './connection.ts';
import type { SinkDialect, TableIntrospector } from './dialect.ts';
import { stagingPrefix } from './marker.ts';
import type { WriteOptions } from './options.ts';
import { type Manifest, Staging } from './staging.ts';
import { checkSchema, matchedColumns, requireNoDependants } from './table-columns.ts';
import { TableTurns } from './turns.ts';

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
  readonly #runId: string;
  readonly #key: readonly string[];
  readonly #dialect: SinkDialect<Connection>;
  readonly #table: string;
  readonly #staging: Staging<Connection>;
  readonly #signal: AbortSignal;
  #staged = false;

  constructor(dialect: SinkDialect<Connection>, options: WriteOptions, context: ConnectorContext) {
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
    return { version: 1, settings: { mode: this.mode, ...(this.#key.length > 0 && { key: this.#key.join(', ') }) } };
  }

  describe(): Details {
    return this.fingerprint.settings;
  }

  accept(schema: Schema | undefined): void {
    if (schema) checkSchema(schema, this.#key, this.#dialect);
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

  async stage(data: SinkData): Promise<number> {
    const rows = await data.distribute();
    const layout = await this.#connected(async (connection) => {
      const found = await this.#layout(this.#dialect.createIntrospector(connection), data.schema);
      return { ...found, columns: await this.#staging.create(connection, this.#runId, found) };
    });
    const writer = this.#dialect.createWriter(this.#staging.rows, layout.columns);
    const tags = (await rows.write(writer)).flat() as number[];
    const manifest: Manifest = { version: 1, mode: this.mode, ...layout, tags, count: rows.count };
    await this.#connected((connection) => this.#staging.seal(connection, manifest));
    this.#staged = true;
    return rows.count;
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

  async #layout(introspector: TableIntrospector, schema: Schema): Promise<Pick<Manifest, 'isNew' | 'columns' | 'key'>> {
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
