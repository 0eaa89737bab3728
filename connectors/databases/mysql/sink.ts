import type { ConnectorContext, Details, Schema, Sink, SinkData } from '../../../core/kit.ts';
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
} from '../../../core/kit.ts';
import { TransientError } from '../../http/retry.ts';
import { columnsOf, dependantsOf, exactCollation, obstacleToTransactions, primaryKeyOf } from './catalog.ts';
import { type Endpoint, endpointOf } from './endpoint.ts';
import type { SinkOptions } from './options.ts';
import { type Session, withSession } from './session.ts';
import { type Manifest, Staging } from './staging.ts';
import { checkSchema, createdColumns, matchedColumns } from './table-columns.ts';
import type { StagedWrite } from './writer.ts';

export const openSink = (options: SinkOptions, context: ConnectorContext): Sink => new TableSink(options, context);

/** `commit` and `cleanUp` need only the options and the run's id, so they can finish what a dead run began. */
class TableSink implements TargetSink {
  readonly location: string;
  readonly target: Target;
  readonly mode: SinkOptions['mode'];
  readonly publishing: Publishing = {
    kind: 'resumable',
    commit: () => this.#commit(),
    isStaged: () => this.#connected((session) => this.#staging.exists(session)),
  };
  readonly #key: readonly string[];
  readonly #endpoint: Endpoint;
  readonly #table: string;
  readonly #staging: Staging;
  readonly #signal: AbortSignal;
  #staged = false;

  constructor(options: SinkOptions, context: ConnectorContext) {
    this.#endpoint = endpointOf(options, context);
    this.#table = this.#endpoint.table!;
    this.mode = options.mode;
    this.#key = options.key?.map(({ text }) => text) ?? [];
    this.#staging = new Staging(context.runId, context.name);
    this.#signal = context.signal;
    const { location, host, port, database } = this.#endpoint;
    this.location = location;
    this.target = { system: `mysql://${host}:${port}`, segments: [database!, this.#table] };
  }

  get fingerprint(): Fingerprint {
    return { version: 1, settings: { mode: this.mode, ...(this.#key.length > 0 && { key: this.#key.join(', ') }) } };
  }

  describe(): Details {
    return this.fingerprint.settings;
  }

  accept(schema: Schema | undefined): void {
    if (schema) checkSchema(schema, this.#key);
  }

  prepare(): Promise<ExistingTarget | undefined> {
    return this.#connected(async (session) => {
      const exists = (await columnsOf(session, this.#table)) !== undefined;
      if (exists && changesExisting(this.mode)) await this.#requireWritable(session);
      await this.#keyOf(session, exists);
      return exists ? { kind: 'table', modes: ['append', 'overwrite', 'upsert'] } : undefined;
    });
  }

  async stage(data: SinkData): Promise<number> {
    const rows = await data.distribute();
    const layout = await this.#connected(async (session) => {
      const found = await this.#layout(session, data.schema);
      await this.#staging.create(session, found.columns);
      return found;
    });
    const argument: StagedWrite = { endpoint: this.#endpoint, table: this.#staging.rows, columns: layout.columns };
    const tags = (await rows.write({ name: 'write mysql', argument })).flat() as number[];
    const manifest: Manifest = { version: 1, mode: this.mode, ...layout, tags, count: rows.count };
    await this.#connected((session) => this.#staging.seal(session, manifest));
    this.#staged = true;
    return rows.count;
  }

  async #commit(): Promise<void> {
    try {
      // Without the run's signal: a commit that has begun is not cancelled.
      const found = await withSession(this.#endpoint, (session) => this.#staging.publish(session));
      if (!found && this.#staged) throw new RunError(`The staging tables for ${this.location} have been dropped.`);
    } catch (error) {
      if (error instanceof RunError && (this.#staging.inDoubt || error.cause instanceof TransientError))
        throw new CommitUnknown(error.diagnostics, { cause: error });
      throw error;
    }
  }

  async cleanUp(): Promise<void> {
    this.#staged = false;
    await withSession(this.#endpoint, (session) => this.#staging.drop(session));
  }

  #connected<Result>(work: (session: Session) => Promise<Result>): Promise<Result> {
    return withSession(this.#endpoint, work, this.#signal);
  }

  async #requireWritable(session: Session): Promise<void> {
    const obstacle = await obstacleToTransactions(session, this.#table);
    if (obstacle) {
      throw new RunError(`A failed write to ${this.location} could not be undone: ${obstacle}.`, {
        hint: 'Write to an InnoDB table.',
      });
    }
    const dependants = this.mode === 'overwrite' ? await dependantsOf(session, this.#table) : [];
    if (dependants.length > 0) {
      throw new RunError(`Overwriting ${this.location} would also change ${dependants.join(' and ')}.`, {
        hint: 'Use mode: upsert, or change the foreign key.',
      });
    }
  }

  /** What an upsert matches, or the primary key of a new table. */
  async #keyOf(session: Session, exists: boolean): Promise<readonly string[]> {
    if (this.mode !== 'upsert') return exists ? [] : this.#key;
    const key = this.#key.length === 0 && exists ? await primaryKeyOf(session, this.#table) : this.#key;
    if (key.length > 0) return key;
    throw new RunError(`An upsert needs a "key", since ${this.location} ${exists ? 'has no primary key' : 'is new'}.`, {
      hint: 'Name the columns that tell rows apart, as in key: [id].',
    });
  }

  async #layout(session: Session, schema: Schema): Promise<Pick<Manifest, 'isNew' | 'columns' | 'key'>> {
    const present = changesExisting(this.mode) ? await columnsOf(session, this.#table) : undefined;
    const key = await this.#keyOf(session, present !== undefined);
    checkSchema(schema, key);
    const columns = present
      ? matchedColumns(schema, key, present, this.location)
      : createdColumns(schema, key, await exactCollation(session));
    const spelt = (part: string) => columns.find(({ name }) => sameName(name, part))!.name;
    return { isNew: !present, columns, key: key.map(spelt) };
  }
}
