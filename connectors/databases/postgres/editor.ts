import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConnectorContext } from '../../../core/kit.ts';
import type { TableColumn, TableEditor } from '../base/dialect.ts';
import { TAG } from '../base/writer.ts';
import { baseTypesOf } from './base-types.ts';
import type { PostgresConnection } from './connection.ts';
import { copyRows } from './copy.ts';
import { isTooLong, quoted, quotedList, textLiteral } from './sql-text.ts';
import { TAG_SETTING } from './writer.ts';

/** In milliseconds. */
const LOCK_PAUSE = 100;
const LOCK_TRIES = 10;

export const createEditor = (connection: PostgresConnection, warn: ConnectorContext['warn']): TableEditor => ({
  copy: (rows) => copyRows(connection, rows, warn),

  createMarker: (table, definitions) =>
    connection.run(`CREATE TABLE ${table} (${definitions.join(', ')}); GRANT SELECT ON ${table} TO PUBLIC`),

  replaceRow: (table, values) =>
    connection.run(`INSERT INTO ${table} VALUES (${values.join(', ')})
      ON CONFLICT (id) DO UPDATE SET manifest = excluded.manifest, published = excluded.published`),

  /** The server builds a hash table for the join, once it knows how many rows there are. */
  prepareJoin: (table, key) => connection.run(`ANALYZE ${table} (${quotedList(key.map(({ name }) => name))})`),

  /** The columns have the target's own types, so its domains are checked before anything is published. */
  async createStaging(table, columns, target) {
    const definitions = columns.map(
      ({ name, type, collation }) => `${quoted(name)} ${type}${collation ? ` COLLATE ${collation}` : ''}`,
    );
    await connection.run(
      `CREATE TABLE ${table} (${definitions.join(', ')}, ${TAG} bigint DEFAULT current_setting('${TAG_SETTING}')::bigint)`,
    );
    return target === undefined ? columns : withBaseTypes(connection, table, columns, warn);
  },

  finishNewTable: (table, key) =>
    connection.run(
      `ALTER TABLE ${table} DROP COLUMN ${TAG}${key.length > 0 ? `, ADD PRIMARY KEY (${quotedList(key)})` : ''}`,
    ),

  /** A primary key gets the name that it would have had from the start, if that is free. */
  async renameTable(from, to) {
    const keyName = `${connection.endpoint.table}_pkey`;
    const [index] = await connection.all<[string]>(
      `SELECT indexrelid::regclass FROM pg_index
      WHERE indrelid = ${connection.oidOf(from)} AND indisprimary AND ${connection.oidOf(keyName)} IS NULL`,
    );
    const renameKey = index && !isTooLong(keyName) ? `ALTER INDEX ${index[0]} RENAME TO ${quoted(keyName)}` : '';
    await connection.run(`ALTER TABLE ${from} RENAME TO ${to}; ${renameKey}`);
  },

  async lock(silence) {
    const table = connection.nameOf(connection.endpoint.table!);
    const key = createHash('sha256').update(`tsspark ${table}`).digest().readBigInt64BE();
    await connection.set({ idle_session_timeout: `${silence}s` });
    for (let tries = 0; tries < LOCK_TRIES; tries++) {
      const [answer] = await connection.all<[boolean]>(
        `SELECT pg_try_advisory_lock(${textLiteral(String(key))}::bigint)`,
      );
      if (answer![0]) return true;
      await sleep(LOCK_PAUSE);
    }
    return false;
  },
});

/** The writers go by what a column really holds. Money gets the digits of the server's currency as its size. */
async function withBaseTypes(
  connection: PostgresConnection,
  table: string,
  columns: readonly TableColumn[],
  warn: ConnectorContext['warn'],
): Promise<TableColumn[]> {
  const declared = await connection.all<[string, string, string]>(
    `SELECT atttypid, atttypmod, scale(0::money::numeric) FROM pg_attribute
    WHERE attrelid = ${connection.oidOf(table)} AND attnum > 0 ORDER BY attnum`,
  );
  const types = await baseTypesOf(
    connection,
    declared.map(([oid, modifier]) => [oid, modifier]),
  );
  return columns.map((column, index) => {
    const { text, hasSizedFields } = types[index]!;
    if (hasSizedFields)
      warn?.(`the server may round the fields of the composite column "${column.name}" to their declared sizes.`);
    const type = text.replace(/^money(?=\[|$)/, `money(${declared[index]![2]})`);
    return { ...column, type, ...(text !== column.type && { isDomain: true }) };
  });
}
