import type { Schema, Target } from '../../../core/kit.ts';
import { unlessMissing } from '../base/connection.ts';
import type { QueryIntrospector, TableColumn, TableIntrospector } from '../base/dialect.ts';
import type { MysqlConnection } from './connection.ts';
import { createdColumns } from './created-columns.ts';
import { type ResultColumn, resultColumn } from './result-columns.ts';
import { quoted, textLiteral } from './sql-text.ts';

export class MysqlIntrospector implements QueryIntrospector<ResultColumn>, TableIntrospector {
  readonly #connection: MysqlConnection;

  constructor(connection: MysqlConnection) {
    this.#connection = connection;
  }

  async resultColumns(sql: string): Promise<ResultColumn[]> {
    return (await this.#connection.fields(sql)).map(resultColumn);
  }

  async isBaseTable(table: string): Promise<boolean> {
    return (await this.#engineOf(table)) !== undefined;
  }

  async invisibleColumnsOf(table: string): Promise<string[]> {
    const columns = (await this.#shownColumns(table)) ?? [];
    return columns.filter(([, , , , , , extra]) => /\binvisible\b/i.test(extra ?? '')).map(([name]) => name);
  }

  /** InnoDB notes the second of a table's last change, so one in this very second could hide the next. */
  async versionOf(table: string): Promise<string | undefined> {
    // MySQL would answer from a cache that is up to a day old. MariaDB skips this comment.
    await this.#connection.run('/*!80003 SET information_schema_stats_expiry = 0 */');
    const [row] = await this.#connection.all<[string, number]>(
      `SELECT concat_ws(' ', CREATE_TIME, UPDATE_TIME), coalesce(UPDATE_TIME < now(), true) FROM information_schema.TABLES
      WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = ${textLiteral(table)} AND ENGINE = 'InnoDB' AND CREATE_OPTIONS NOT LIKE '%partitioned%'`,
    );
    return row && Number(row[1]) === 1 ? row[0] : undefined;
  }

  async columnsOf(table: string): Promise<TableColumn[] | undefined> {
    return (await this.#shownColumns(table))?.map(([name, type, collation, nullable, , , extra]) => ({
      name,
      type: String(type),
      collation: collation ?? undefined,
      takesNull: nullable === 'YES' || /auto_increment/i.test(extra ?? ''),
    }));
  }

  async tablesLike(pattern: string): Promise<string[]> {
    return (await this.#connection.all<[string]>(`SHOW TABLES LIKE ${textLiteral(pattern)}`)).map(([name]) =>
      String(name),
    );
  }

  async findBeside({ segments }: Target, table: string): Promise<string> {
    return [...segments.slice(0, -1), table].map(quoted).join('.');
  }

  async obstacleToTransactions(table: string) {
    const engine = await this.#engineOf(table);
    if (engine?.transactional) return undefined;
    const reason = engine ? `its engine, ${engine.name}, has no transactions` : 'it is a view';
    return { reason, hint: 'Write to an InnoDB table.' };
  }

  async primaryKeyOf(table: string): Promise<string[]> {
    const rows = await this.#connection.all<string[]>(`SHOW INDEX FROM ${quoted(table)} WHERE Key_name = 'PRIMARY'`);
    return rows.map(([, , , , column]) => column!);
  }

  async dependantsOf(table: string): Promise<string[]> {
    const name = textLiteral(table);
    const rows = await this.#connection.all<[string, string]>(
      `SELECT TABLE_NAME, DELETE_RULE FROM information_schema.REFERENTIAL_CONSTRAINTS
      WHERE UNIQUE_CONSTRAINT_SCHEMA = DATABASE() AND REFERENCED_TABLE_NAME = ${name}
        AND DELETE_RULE NOT IN ('RESTRICT', 'NO ACTION') AND NOT (CONSTRAINT_SCHEMA = DATABASE() AND TABLE_NAME = ${name})`,
    );
    return rows.map(([child, rule]) => `${child} (ON DELETE ${rule})`);
  }

  async columnsFor(schema: Schema, key: readonly string[]): Promise<TableColumn[]> {
    return createdColumns(schema, key, await this.#exactCollation());
  }

  #shownColumns(table: string) {
    type Shown = [name: string, type: string, collation: string | null, nullable: string, ...rest: (string | null)[]];
    return unlessMissing(this.#connection.all<Shown>(`SHOW FULL COLUMNS FROM ${quoted(table)}`));
  }

  /** A view has no engine. */
  async #engineOf(table: string) {
    const [row] = await this.#connection.all<[string, string]>(
      `SELECT ENGINE, TRANSACTIONS FROM information_schema.TABLES JOIN information_schema.ENGINES USING (ENGINE)
      WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = ${textLiteral(table)}`,
    );
    return row && { name: row[0], transactional: row[1] === 'YES' };
  }

  /** The collation under which only the same text is equal, or the nearest that the server has. */
  async #exactCollation(): Promise<string> {
    const [row] = await this.#connection.all<[string]>(
      "SHOW COLLATION WHERE Collation IN ('utf8mb4_nopad_bin', 'utf8mb4_0900_bin')",
    );
    return row?.[0] ?? 'utf8mb4_bin';
  }
}
