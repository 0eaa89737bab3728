import { createHash } from 'node:crypto';
import type { ConnectorContext } from '../../../core/kit.ts';
import type { TableEditor } from '../base/dialect.ts';
import type { MysqlConnection } from './connection.ts';
import { copyRows } from './copy.ts';
import { targetOf } from './endpoint.ts';
import { quoted, textLiteral } from './sql-text.ts';
import { createStaging, createTable, finishNewTable } from './staging-table.ts';

/** Whatever the server's default is, nothing is cut, a zero stays a zero, and a backslash escapes. */
export const STRICT_MODE = "SET sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION'";

/** An index entry holds 3072 bytes, at four to a character, and up to 16 columns. */
const INDEXED_CHARACTERS = 640;
const INDEXED_COLUMNS = 16;
/** A table with an older row format indexes no more of one column. */
const LONGEST_PREFIX = 191;

export const createEditor = (connection: MysqlConnection, warn: ConnectorContext['warn']): TableEditor => ({
  beStrict: () => connection.run(STRICT_MODE),
  createMarker: (table, definitions) => createTable(connection, table, definitions),
  createStaging: (table, columns, target) => createStaging(connection, table, columns, target),
  finishNewTable: (table, key) => finishNewTable(connection, table, key),
  copy: (rows) => copyRows(connection, rows, warn),
  renameTable: (from, to) => connection.run(`RENAME TABLE ${from} TO ${to}`),
  replaceRow: (table, values) => connection.run(`REPLACE INTO ${table} VALUES (${values.join(', ')})`),

  async lock(silence) {
    // A server may ignore letter case in names, and to share a lock needlessly does no harm.
    const table = JSON.stringify(targetOf(connection.endpoint).segments).toLowerCase();
    const name = `tsspark ${createHash('sha256').update(table).digest('hex').slice(0, 40)}`;
    await connection.run(`SET SESSION wait_timeout = ${silence}`);
    const [answer] = await connection.all<[number | null]>(`SELECT GET_LOCK(${textLiteral(name)}, 1)`);
    return Number(answer![0]) === 1;
  },

  /** It only speeds up the search for a key, so the start of a long text will do. */
  prepareJoin(table, key) {
    const columns = key.slice(0, INDEXED_COLUMNS);
    const prefix = Math.min(LONGEST_PREFIX, Math.floor(INDEXED_CHARACTERS / columns.length));
    const parts = columns.map(({ name, type }) => {
      const length = /^\w*(?:text|blob)/.test(type) ? Infinity : Number(/^\w*(?:char|binary)\((\d+)/.exec(type)?.[1]);
      return quoted(name) + (length > prefix ? `(${prefix})` : '');
    });
    return connection.run(`ALTER TABLE ${table} ADD INDEX (${parts.join(', ')})`);
  },
});
