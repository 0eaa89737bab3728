import type { TableEditor } from '../base/dialect.ts';
import type { MysqlConnection } from './connection.ts';
import { quoted, textLiteral } from './sql-text.ts';

/** Whatever the server's default is, nothing is cut, a zero stays a zero, and a backslash escapes. */
export const STRICT_MODE = "SET sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION'";

/** A text or blob column can be indexed only by its start. */
const INDEXED_PREFIX = 100;

export const createEditor = (connection: MysqlConnection): TableEditor => ({
  beStrict: () => connection.run(STRICT_MODE),
  createTable: (table, definitions) =>
    connection.run(`CREATE TABLE ${table} (${definitions.join(', ')}) ENGINE InnoDB CHARSET utf8mb4`),
  renameTable: (from, to) => connection.run(`RENAME TABLE ${from} TO ${to}`),
  replaceRow: (table, values) => connection.run(`REPLACE INTO ${table} VALUES (${values.join(', ')})`),

  async lock(name, silence) {
    await connection.run(`SET SESSION wait_timeout = ${silence}`);
    const [answer] = await connection.all<[number | null]>(`SELECT GET_LOCK(${textLiteral(name)}, 1)`);
    return Number(answer![0]) === 1;
  },

  addIndex(table, columns) {
    const parts = columns.map(
      ({ name, type }) => quoted(name) + (/text|blob/.test(type.split('(')[0]!) ? `(${INDEXED_PREFIX})` : ''),
    );
    return connection.run(`ALTER TABLE ${table} ADD INDEX (${parts.join(', ')})`);
  },

  // ON DUPLICATE KEY UPDATE would match on any unique index, and so could change a row with another key.
  async upsert({ from, into, columns, key, insert }) {
    const equal = (name: string) => `t.${quoted(name)} = s.${quoted(name)}`;
    const join = `${into} AS t JOIN ${from} AS s ON ${key.map(equal).join(' AND ')}`;
    await connection.store(`UPDATE ${join} SET ${columns.map(equal).join(', ')}`);
    const matched = await connection.store(`DELETE s FROM ${join}`);
    return matched + (await connection.store(insert));
  },
});
