import { CommitUnknown, changesExisting, ownIdentity, RunError } from '../../../core/kit.ts';
import { type SqlConnection, TableExists, unlessMissing } from './connection.ts';
import type { SinkDialect, TableColumn } from './dialect.ts';
import { MARKER, type Owner, ROW, readMarker, requireKnown } from './marker.ts';
import type { WriteOptions } from './options.ts';
import { TAG } from './writer.ts';

/** All that publishing needs to know. It is stored beside the rows, so that another process can finish the work. */
export interface Manifest {
  /** 2 if the upsert deletes, so that a release which would not refuses it. */
  readonly version: 1 | 2;
  readonly mode: WriteOptions['mode'];
  /** The target was missing, so the sealed table is published by renaming it. */
  readonly isNew: boolean;
  readonly columns: readonly TableColumn[];
  readonly key: readonly string[];
  /** Of the loads that arrived whole. */
  readonly tags: readonly number[];
  readonly count: number;
  /** Those of the `tags` whose rows hold only a key to delete. */
  readonly deleteTags?: readonly number[];
  readonly deleteMissing?: boolean;
}

/** Deletes are left out for a new table, so its rows do not suit one that has appeared meanwhile. */
const suitsOnlyNew = ({ mode, deleteTags }: Manifest) => !changesExisting(mode) || deleteTags !== undefined;

export const lostTurn = (location: string): RunError =>
  new CommitUnknown(`This run has lost its turn at ${location}, and another has settled its publish.`);

/**
 * The tables in which one sink of one run keeps its rows until they are published. Each step may be repeated. A later
 * release must find and understand these tables, so their names and the manifest keep their form.
 */
export class Staging<Connection extends SqlConnection> {
  readonly #dialect: SinkDialect<Connection>;
  /** Where the tasks write. */
  readonly rows: string;
  /** The same table once it is sealed, where a task that is still running cannot reach it. */
  readonly #sealed: string;
  readonly marker: string;
  /** A statement that publishes has been sent, and nothing since has shown that it failed. */
  inDoubt = false;

  constructor(dialect: SinkDialect<Connection>, prefix: string) {
    this.#dialect = dialect;
    this.rows = `${prefix}_rows`;
    this.#sealed = `${prefix}_sealed`;
    this.marker = prefix + MARKER;
  }

  /** Gives the columns as the writers must know them. */
  async create(
    connection: Connection,
    run: string,
    { columns, isNew }: Pick<Manifest, 'columns' | 'isNew'>,
  ): Promise<readonly TableColumn[]> {
    const { table, longTextType } = this.#dialect;
    const editor = this.#dialect.createEditor(connection);
    await editor.beStrict?.();
    await this.drop(connection);
    await editor.createMarker(this.marker, [
      'id int PRIMARY KEY',
      `manifest ${longTextType} NOT NULL`,
      'published bool NOT NULL',
    ]);
    const owner: Owner = { version: 1, run, table, process: ownIdentity(), since: Date.now() };
    await this.mark(connection, ROW.owner, owner);
    return editor.createStaging(this.rows, columns, isNew ? undefined : table);
  }

  /** Renames the table away from the tasks, deletes the rows of loads that failed or ran twice, and stores the manifest. */
  async seal(connection: Connection, manifest: Manifest): Promise<void> {
    const { isNew, key, tags, count } = manifest;
    const sealed = this.#sealed;
    const editor = this.#dialect.createEditor(connection);
    await editor.beStrict?.();
    // Servers differ in which of the two faults they give for a rename that has been done.
    await unlessMissing(editor.renameTable(this.rows, sealed)).catch((error: unknown) => {
      if (!(error instanceof TableExists)) throw error;
    });
    const isTagged = async () => (await this.#columnsOf(connection, sealed))?.some(({ name }) => name === TAG);
    if (await isTagged()) {
      const [found] = await connection.all<[number]>(`SELECT count(*) FROM ${sealed}`);
      let left = Number(found![0]);
      if (left > count) left -= await connection.store(`DELETE FROM ${sealed} WHERE ${TAG} NOT IN (${[-1, ...tags]})`);
      this.#requireCount(left, count);
      if (key.length > 0 && !isNew) await this.#indexKey(connection, manifest);
      // The same statement may still have been running for a connection that was lost.
      if (isNew)
        await editor.finishNewTable(sealed, key).catch(async (error: unknown) => {
          if (await isTagged()) throw error;
        });
    }
    await this.mark(connection, ROW.manifest, manifest);
  }

  mark(connection: Connection, id: number, content: object): Promise<void> {
    const values = [String(id), this.#dialect.textLiteral(JSON.stringify(content)), 'false'];
    return this.#dialect.createEditor(connection).replaceRow(this.marker, values);
  }

  /** Whether the rows were staged for a target that has since been created otherwise, or dropped. */
  async isOutdated(connection: Connection, manifest: Manifest): Promise<boolean> {
    const { isNew } = manifest;
    const present = await this.#columnsOf(connection, this.#dialect.table);
    if (!isNew || !present) return !isNew && !present;
    return (
      suitsOnlyNew(manifest) ||
      JSON.stringify(present) !== JSON.stringify(await this.#columnsOf(connection, this.#sealed))
    );
  }

  async exists(connection: Connection): Promise<boolean> {
    return (await this.#columnsOf(connection, this.marker)) !== undefined;
  }

  /** Publishes, unless that has been done. Tells whether the staging tables were there. */
  async publish(connection: Connection): Promise<boolean> {
    const { location } = this.#dialect;
    await this.#dialect.createEditor(connection).beStrict?.();
    await connection.run('START TRANSACTION');
    // The lock waits for the transaction of a process that died while it was committing.
    const marker = await readMarker<Manifest>(connection, `${this.marker} FOR UPDATE`);
    if (!marker) return false;
    if (!marker.manifest)
      throw new RunError(`The rows for ${location} were not all staged, so they cannot be published.`);
    if (marker.manifest.flag || marker.verdict?.flag) return true;
    if (marker.verdict) throw lostTurn(location);
    requireKnown(marker.manifest, location, 2);
    const manifest = marker.manifest.content;

    if (manifest.isNew) {
      // Some databases commit at a rename, and others end a transaction in which one fails. So it stands outside any.
      await connection.run('ROLLBACK');
      if (await this.#becomeTarget(connection, manifest)) return true;
      await connection.run('START TRANSACTION');
    }
    if (
      await connection.store(`UPDATE ${this.marker} SET published = true WHERE id = ${ROW.manifest} AND NOT published`)
    ) {
      this.inDoubt = false;
      await this.#copy(connection, manifest);
      this.inDoubt = true;
      await connection.run('COMMIT');
    }
    return true;
  }

  /** The marker goes first: without its sealed table, it would say that a new table has been published. */
  async drop(connection: Connection): Promise<void> {
    await connection.run(`DROP TABLE IF EXISTS ${this.marker}`);
    await this.dropRows(connection);
  }

  async dropRows(connection: Connection): Promise<void> {
    await connection.run(`DROP TABLE IF EXISTS ${this.rows}, ${this.#sealed}`);
  }

  /** Indexes the key for the upsert, and refuses rows that share one: which of them won would be left to chance. */
  async #indexKey(connection: Connection, { key, columns }: Manifest): Promise<void> {
    const parts = key.map((name) => columns.find((column) => column.name === name)!);
    await this.#dialect.createEditor(connection).prepareJoin(this.#sealed, parts);
    const [repeated] = await connection.all(
      `SELECT count(*), ${this.#list(key)} FROM ${this.#sealed} GROUP BY ${this.#list(key)} HAVING count(*) > 1 LIMIT 1`,
    );
    if (!repeated) return;
    const [count, ...values] = repeated;
    throw new RunError(`${count} rows for ${this.#dialect.location} have the duplicate key (${values.join(', ')}).`, {
      hint: `Choose among them first, as with dropDuplicates: [${key.join(', ')}].`,
    });
  }

  /** Renames the sealed table to the target. Answers false if the target has appeared meanwhile, and the rows can be copied into it. */
  async #becomeTarget(connection: Connection, manifest: Manifest): Promise<boolean> {
    const { table, location, quoted } = this.#dialect;
    const staged = await this.#columnsOf(connection, this.#sealed);
    if (!staged) return true;
    try {
      this.inDoubt = true;
      await this.#dialect.createEditor(connection).renameTable(this.#sealed, quoted(table));
      return true;
    } catch (error) {
      if (!(await this.#columnsOf(connection, this.#sealed))) return true;
      this.inDoubt = false;
      if (!(error instanceof TableExists)) throw error;
    }
    if (manifest.mode === 'ignore') return true;
    if (!suitsOnlyNew(manifest) && JSON.stringify(await this.#columnsOf(connection, table)) === JSON.stringify(staged))
      return false;
    throw new RunError(`The table ${location} already exists: it was created while the job ran.`);
  }

  async #copy(connection: Connection, manifest: Manifest): Promise<void> {
    const { mode, columns, key, count, deleteTags, deleteMissing } = manifest;
    const stored = await this.#dialect.createEditor(connection).copy({
      from: this.#sealed,
      into: this.#dialect.table,
      mode: mode === 'overwrite' || mode === 'upsert' ? mode : 'append',
      columns: columns.map(({ name }) => name),
      key,
      deleteTags,
      deleteMissing,
    });
    this.#requireCount(stored, count);
  }

  #columnsOf(connection: Connection, table: string): Promise<TableColumn[] | undefined> {
    return this.#dialect.createIntrospector(connection).columnsOf(table);
  }

  #list(names: readonly string[]): string {
    return names.map(this.#dialect.quoted).join(', ');
  }

  #requireCount(found: number, count: number): void {
    if (found !== count)
      throw new RunError(`${count} rows were staged for ${this.#dialect.location}, but ${found} are there.`);
  }
}
