import { createHash } from 'node:crypto';
import { RunError } from '../../../core/kit.ts';
import { columnsOf, type TableColumn, unlessMissing } from './catalog.ts';
import type { SinkOptions } from './options.ts';
import { errorNumber, type Session } from './session.ts';
import { quoted, quotedList, textLiteral } from './sql-text.ts';
import { STRICT_MODE, TAG } from './writer.ts';

/** All that publishing needs to know. It is stored beside the rows, so that another process can finish the work. */
export interface Manifest {
  readonly version: 1;
  readonly mode: SinkOptions['mode'];
  /** Whether the target was missing, so that the staged rows have been made into a table that takes its name. */
  readonly isNew: boolean;
  readonly columns: readonly TableColumn[];
  readonly key: readonly string[];
  readonly tags: readonly number[];
  readonly count: number;
}

const TABLE_EXISTS = 1050;
const INDEXED_PREFIX = 100;

/** The tables in which one sink of one run keeps its rows until they are published. Each step may be repeated. */
export class Staging {
  /** Where the tasks write. */
  readonly rows: string;
  /** The same table once it is sealed, where a task that is still running cannot reach it. */
  readonly #sealed: string;
  /** One row: the manifest, and whether it has been published. */
  readonly #marker: string;
  /** A statement that publishes has been sent, and nothing since has shown that it failed. */
  inDoubt = false;

  constructor(runId: string, sinkName: string) {
    const digest = createHash('sha256').update(`${runId}\n${sinkName}`).digest('hex').slice(0, 12);
    const prefix = `_tsspark_${runId.toLowerCase().replace(/\W/g, '_').slice(0, 32)}_${digest}`;
    this.rows = `${prefix}_rows`;
    this.#sealed = `${prefix}_sealed`;
    this.#marker = `${prefix}_marker`;
  }

  async create(session: Session, columns: readonly TableColumn[]): Promise<void> {
    const definitions = columns.map(
      ({ name, type, collation }) => `${quoted(name)} ${type}${collation ? ` COLLATE ${collation}` : ''} NULL`,
    );
    await session.run(STRICT_MODE);
    await this.drop(session);
    await session.run(
      `CREATE TABLE ${this.#marker} (id int PRIMARY KEY, manifest longtext NOT NULL, published bool NOT NULL)
        ENGINE InnoDB CHARSET utf8mb4`,
    );
    await session.run(
      `CREATE TABLE ${this.rows} (${definitions.join(', ')}, ${TAG} bigint NOT NULL) ENGINE InnoDB CHARSET utf8mb4`,
    );
  }

  /** Shuts out the tasks, keeps only the rows of the tries that count, and records that they are ready. */
  async seal(session: Session, manifest: Manifest): Promise<void> {
    const { isNew, key, tags, count } = manifest;
    const sealed = this.#sealed;
    await session.run(STRICT_MODE);
    await unlessMissing(session.run(`RENAME TABLE ${this.rows} TO ${sealed}`));
    if ((await columnsOf(session, sealed))?.some(({ name }) => name === TAG)) {
      const [found] = await session.all<[number]>(`SELECT count(*) FROM ${sealed}`);
      let left = Number(found![0]);
      if (left > count) left -= await session.store(`DELETE FROM ${sealed} WHERE ${TAG} NOT IN (${[-1, ...tags]})`);
      requireCount(session, left, count);
      if (key.length > 0 && !isNew) await this.#indexKey(session, manifest);
      if (isNew) {
        const primaryKey = key.length > 0 ? `, ADD PRIMARY KEY (${quotedList(key)})` : '';
        await session.run(`ALTER TABLE ${sealed} DROP COLUMN ${TAG}${primaryKey}`);
      }
    }
    await session.run(`REPLACE INTO ${this.#marker} VALUES (1, ${textLiteral(JSON.stringify(manifest))}, false)`);
  }

  async exists(session: Session): Promise<boolean> {
    return (await columnsOf(session, this.#marker)) !== undefined;
  }

  /** Publishes, unless that has been done. Tells whether the staging tables were there. */
  async publish(session: Session): Promise<boolean> {
    const { location } = session.endpoint;
    await session.run(STRICT_MODE);
    await session.run('START TRANSACTION');
    // The lock waits for the transaction of a process that died while it was committing.
    const markers = await unlessMissing(
      session.all<[string, number]>(`SELECT manifest, published FROM ${this.#marker} FOR UPDATE`),
    );
    if (!markers) return false;
    if (!markers[0]) throw new RunError(`The rows for ${location} were not all staged, so they cannot be published.`);
    if (markers[0][1]) return true;
    const manifest: Manifest = JSON.parse(markers[0][0]);
    if (manifest.version !== 1) throw new RunError(`The rows for ${location} were staged by a newer tsspark.`);

    if (manifest.isNew) {
      if (await this.#takeName(session, manifest)) return true;
      await session.run('START TRANSACTION');
    }
    if (await session.store(`UPDATE ${this.#marker} SET published = true WHERE NOT published`)) {
      this.inDoubt = false;
      await this.#copy(session, manifest);
      this.inDoubt = true;
      await session.run('COMMIT');
    }
    return true;
  }

  /** The marker goes first: without its sealed table, it would say that a new table has been published. */
  async drop(session: Session): Promise<void> {
    await session.run(`DROP TABLE IF EXISTS ${this.#marker}`);
    await session.run(`DROP TABLE IF EXISTS ${this.rows}, ${this.#sealed}`);
  }

  /** Rows with one key would replace each other, in an order that no one chose. */
  async #indexKey(session: Session, { key, columns }: Manifest): Promise<void> {
    const parts = key.map((name) => {
      const isLong = /text|blob/.test(columns.find((column) => column.name === name)!.type.split('(')[0]!);
      return quoted(name) + (isLong ? `(${INDEXED_PREFIX})` : '');
    });
    await session.run(`ALTER TABLE ${this.#sealed} ADD INDEX (${parts.join(', ')})`);
    const [repeated] = await session.all(
      `SELECT count(*), ${quotedList(key)} FROM ${this.#sealed} GROUP BY ${quotedList(key)} HAVING count(*) > 1 LIMIT 1`,
    );
    if (!repeated) return;
    const [count, ...values] = repeated;
    throw new RunError(
      `${count} rows for ${session.endpoint.location} have the duplicate key (${values.join(', ')}).`,
      {
        hint: `Choose among them first, as with dropDuplicates: [${key.join(', ')}].`,
      },
    );
  }

  /** Answers false if the target has appeared meanwhile, and the rows can be copied into it. */
  async #takeName(session: Session, { mode }: Manifest): Promise<boolean> {
    const { table, location } = session.endpoint;
    const staged = await columnsOf(session, this.#sealed);
    if (!staged) return true;
    try {
      this.inDoubt = true;
      await session.run(`RENAME TABLE ${this.#sealed} TO ${quoted(table!)}`);
      return true;
    } catch (error) {
      if (!(await columnsOf(session, this.#sealed))) return true;
      this.inDoubt = false;
      if (errorNumber(error) !== TABLE_EXISTS) throw error;
    }
    if (mode === 'ignore') return true;
    if (mode !== 'error' && JSON.stringify(await columnsOf(session, table!)) === JSON.stringify(staged)) return false;
    throw new RunError(`The table ${location} already exists: it was created while the job ran.`);
  }

  async #copy(session: Session, { mode, columns, key, count }: Manifest): Promise<void> {
    const target = quoted(session.endpoint.table!);
    const names = columns.map(({ name }) => name);
    const equal = (name: string) => `t.${quoted(name)} = s.${quoted(name)}`;
    let matched = 0;
    if (mode === 'overwrite') await session.store(`DELETE FROM ${target}`);
    if (mode === 'upsert') {
      // ON DUPLICATE KEY UPDATE would match on any unique index, and so could change a row with another key.
      const join = `${target} AS t JOIN ${this.#sealed} AS s ON ${key.map(equal).join(' AND ')}`;
      await session.store(`UPDATE ${join} SET ${names.map(equal).join(', ')}`);
      matched = await session.store(`DELETE s FROM ${join}`);
    }
    const list = quotedList(names);
    const added = await session.store(`INSERT INTO ${target} (${list}) SELECT ${list} FROM ${this.#sealed}`);
    requireCount(session, matched + added, count);
  }
}

function requireCount({ endpoint }: Session, found: number, count: number): void {
  if (found !== count)
    throw new RunError(`${count} rows were staged for ${endpoint.location}, but ${found} are there.`);
}
