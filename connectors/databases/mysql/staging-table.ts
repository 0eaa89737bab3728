import { sameName } from '../../../core/kit.ts';
import type { TableColumn } from '../base/dialect.ts';
import { TAG } from '../base/writer.ts';
import type { MysqlConnection } from './connection.ts';
import { MysqlIntrospector } from './introspector.ts';
import { quoted, quotedList } from './sql-text.ts';

/** Hosted services set these. Under them a table without a primary key is refused, or is given one. */
const KEY_RULES = "('sql_require_primary_key', 'sql_generate_invisible_primary_key', 'innodb_force_primary_key')";
/** MySQL's own name for the key that it generates. */
const ROW_ID = 'my_row_id';

export const createTable = (connection: MysqlConnection, table: string, definitions: readonly string[], rows = '') =>
  connection.run(`CREATE TABLE ${table} (${definitions.join(', ')}) ENGINE InnoDB CHARSET utf8mb4 ${rows}`);

export async function createStaging(
  connection: MysqlConnection,
  table: string,
  given: readonly TableColumn[],
  target: string | undefined,
): Promise<TableColumn[]> {
  const columns: TableColumn[] = [];
  for (const column of given) columns.push(target ? await withTrueMembers(connection, column, target, table) : column);
  const rules = await connection.all(`SHOW VARIABLES WHERE Variable_name IN ${KEY_RULES} AND Value = 'ON'`);
  const rowId = columns.some(({ name }) => sameName(name, ROW_ID)) ? '_tsspark_row' : ROW_ID;
  await createTable(connection, table, [
    ...columns.map(
      ({ name, type, collation }) => `${quoted(name)} ${type}${collation ? ` COLLATE ${collation}` : ''} NULL`,
    ),
    `${TAG} bigint NOT NULL`,
    ...(rules.length > 0
      ? [`${rowId} bigint unsigned NOT NULL AUTO_INCREMENT /*!80023 INVISIBLE */ /*M! INVISIBLE */ PRIMARY KEY`]
      : []),
  ]);
  return columns;
}

/** A new table without a key keeps the invisible one that the server has asked for. */
export async function finishNewTable(
  connection: MysqlConnection,
  table: string,
  key: readonly string[],
): Promise<void> {
  const rowId = key.length > 0 ? await new MysqlIntrospector(connection).primaryKeyOf(table) : [];
  const changes = [
    ...[TAG, ...rowId].map((column) => `DROP COLUMN ${quoted(column)}`),
    ...rowId.map(() => 'DROP PRIMARY KEY'),
    ...(key.length > 0 ? [`ADD PRIMARY KEY (${quotedList(key)})`] : []),
  ];
  await connection.run(`ALTER TABLE ${table} ${changes.join(', ')}`);
}

/** The server shows "?" for each emoji in an ENUM or a SET. A copy of the column, filled by position, gives the members. */
async function withTrueMembers(
  connection: MysqlConnection,
  column: TableColumn,
  target: string,
  scratch: string,
): Promise<TableColumn> {
  const kind = /^(enum|set)\(.*\?/s.exec(column.type)?.[1];
  if (!kind) return column;
  const rows = column.type
    .match(/'(?:[^']|'')*'/g)!
    .map((_, index) => `(${index}, ${kind === 'set' ? 1n << BigInt(index) : index + 1})`);
  await createTable(
    connection,
    scratch,
    ['place int PRIMARY KEY'],
    `SELECT 0 AS place, ${quoted(column.name)} AS choice FROM ${quoted(target)} LIMIT 0`,
  );
  await connection.run(`INSERT INTO ${scratch} (place, choice) VALUES ${rows.join(', ')}`);
  const members = await connection.all<[string]>(`SELECT choice FROM ${scratch} ORDER BY place`);
  await connection.run(`DROP TABLE ${scratch}`);
  return {
    ...column,
    type: `${kind}(${members.map(([member]) => `'${member.replace(/['\\]/g, '$&$&')}'`).join(',')})`,
  };
}
