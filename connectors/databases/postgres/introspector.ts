import { RunError, type Schema, sameName, type Target } from '../../../core/kit.ts';
import { Denied } from '../base/connection.ts';
import type { QueryIntrospector, RowCopy, TableColumn, TableIntrospector } from '../base/dialect.ts';
import { baseTypesOf } from './base-types.ts';
import type { PostgresConnection } from './connection.ts';
import { referencesTo } from './foreign-keys.ts';
import { type ResultColumn, readAs } from './result-columns.ts';
import { isTooLong, MOST_NAME_BYTES, quoted, textLiteral } from './sql-text.ts';
import { createdType, storedType } from './types.ts';

/** By `relkind`, all but plain and partitioned tables. */
const OTHER_KINDS: Readonly<Record<string, string>> = { v: 'a view', m: 'a materialized view', f: 'a foreign table' };
const RIGHTS = {
  append: ['insert'],
  overwrite: ['select', 'insert', 'delete'],
  upsert: ['select', 'insert', 'update'],
};

export class PostgresIntrospector implements QueryIntrospector<ResultColumn>, TableIntrospector {
  readonly #connection: PostgresConnection;

  constructor(connection: PostgresConnection) {
    this.#connection = connection;
  }

  async resultColumns(sql: string): Promise<ResultColumn[]> {
    const connection = this.#connection;
    await connection.run('SET default_transaction_read_only = on');
    const fields = await connection.fields(sql);
    const types = await baseTypesOf(
      connection,
      fields.map(({ dataTypeID, dataTypeModifier }) => [dataTypeID, dataTypeModifier]),
    );
    const [encoding] = await connection.all<[string]>('SHOW server_encoding');
    return types.map(({ text, isComposite }, index) => {
      const stored = storedType(text);
      return { name: fields[index]!.name, ...readAs(stored), stored, isComposite, isUtf8: encoding![0] === 'UTF8' };
    });
  }

  async isBaseTable(table: string): Promise<boolean> {
    return (await this.obstacleToTransactions(table)) === undefined;
  }

  /** A trigger may fill a column that is NOT NULL, so with one the server has the last word. */
  async columnsOf(table: string): Promise<TableColumn[] | undefined> {
    const rows = await this.#connection.all<[string | null, string, string | null, boolean, boolean]>(
      `SELECT attname, format_type(atttypid, atttypmod),
        (SELECT collnamespace::regnamespace || '.' || quote_ident(collname) FROM pg_collation
          WHERE oid = attcollation AND collname <> 'default'),
        NOT attnotnull OR EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal), attgenerated <> ''
      FROM pg_class c LEFT JOIN pg_attribute ON attrelid = c.oid AND attnum > 0 AND NOT attisdropped
      WHERE c.oid = ${this.#connection.oidOf(table)} ORDER BY attnum`,
    );
    if (rows.length === 0) return undefined;
    return rows.flatMap(([name, type, collation, takesNull, isGenerated]) =>
      name === null
        ? []
        : { name, type, collation: collation ?? undefined, takesNull, ...(isGenerated && { isGenerated }) },
    );
  }

  async tablesLike(pattern: string): Promise<string[]> {
    const rows = await this.#connection.all<[string]>(
      `SELECT tablename FROM pg_tables
      WHERE schemaname = ${textLiteral(this.#connection.schema!)} AND tablename LIKE ${textLiteral(pattern)}`,
    );
    return rows.flat();
  }

  /** The target's schema may be a guess, but the name of a staging table is unique. */
  async findBeside(_: Target, table: string): Promise<string | undefined> {
    const [row] = await this.#connection.all<[string]>(
      `SELECT schemaname FROM pg_tables WHERE tablename = ${textLiteral(table)}`,
    );
    return row && `${quoted(row[0])}.${quoted(table)}`;
  }

  async primaryKeyOf(table: string): Promise<string[]> {
    const rows = await this.#connection.all<[string]>(
      `SELECT attname FROM pg_constraint JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY (conkey)
      WHERE conrelid = ${this.#connection.oidOf(table)} AND contype = 'p' ORDER BY array_position(conkey, attnum)`,
    );
    return rows.flat();
  }

  async obstacleToTransactions(table: string) {
    const [row] = await this.#connection.all<[string]>(
      `SELECT relkind FROM pg_class WHERE oid = ${this.#connection.oidOf(table)} AND relkind NOT IN ('r', 'p')`,
    );
    return row && { reason: `it is ${OTHER_KINDS[row[0]] ?? 'no table'}`, hint: 'Write to a table.' };
  }

  async requireRights(table: string, mode: RowCopy['mode']): Promise<void> {
    const { location, user } = this.#connection.endpoint;
    const oid = this.#connection.oidOf(table);
    const rights = RIGHTS[mode];
    const tests = rights.map(
      (right) => `has_${right === 'insert' ? 'any_column' : 'table'}_privilege(${oid}, '${right}')`,
    );
    const [row] = await this.#connection.all<boolean[]>(`SELECT row_security_active(${oid}), ${tests.join(', ')}`);
    const [hidesRows, ...granted] = row!;
    const lacking = rights.filter((_, index) => granted[index] === false).map((right) => right.toUpperCase());
    if (lacking.length > 0)
      throw new Denied(
        `${location}: permission denied. To ${mode}, the user "${user}" needs ${lacking.join(' and ')} on the table.`,
      );
    if (hidesRows && mode === 'overwrite') {
      throw new RunError(`Overwriting ${location} would leave the rows that its row security hides from "${user}".`, {
        hint: 'Use mode: upsert, or a user to whom the policies do not apply.',
      });
    }
  }

  async dependantsOf(table: string): Promise<string[]> {
    const references = await referencesTo(this.#connection, table);
    const dependants = references.filter(({ isOwn, onDelete }) => !isOwn && onDelete);
    return [...new Set(dependants.map(({ child, onDelete }) => `${child} (ON DELETE ${onDelete})`))];
  }

  async columnsFor(schema: Schema, key: readonly string[]): Promise<TableColumn[]> {
    return schema.map(({ name, type }) => {
      if (isTooLong(name)) {
        throw new RunError(`The name of the column "${name}" is longer than PostgreSQL's ${MOST_NAME_BYTES} bytes.`, {
          hint: 'Rename it in a step.',
        });
      }
      return { name, type: createdType(type), takesNull: !key.some((part) => sameName(part, name)) };
    });
  }
}
