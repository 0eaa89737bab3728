// From the sealed table into a target that exists, within the transaction that publishes.
import type { ConnectorContext } from '../../../core/kit.ts';
import type { RowCopy } from '../base/dialect.ts';
import { TAG } from '../base/writer.ts';
import type { MysqlConnection } from './connection.ts';
import { foreignKeysOf, requireKept, seesAllForeignKeys, unchecked } from './foreign-keys.ts';
import { MysqlIntrospector } from './introspector.ts';
import { quoted, quotedList } from './sql-text.ts';

export async function copyRows(
  connection: MysqlConnection,
  rows: RowCopy,
  warn: ConnectorContext['warn'],
): Promise<number> {
  const { from, into, mode, columns } = rows;
  await useServerClock(connection);
  const own = await foreignKeysOf(connection, into, 'child');
  // The server checks each row as it comes, so rows that refer to each other would need an order that they do not have.
  const refersToItself = own.some(({ child, parent }) => child === parent);
  const isUnchecked = mode === 'overwrite' && (await deleteAll(connection, rows, refersToItself, warn));
  const deletes = await deleteKeys(connection, rows);
  const updated = mode === 'upsert' ? await updateMatches(connection, rows, refersToItself) : 0;
  const insert = () =>
    connection.store(`INSERT INTO ${quoted(into)} (${quotedList(columns)}) SELECT ${quotedList(columns)} FROM ${from}`);
  const inserted = await (refersToItself ? unchecked(connection, insert) : insert());
  const dependants =
    isUnchecked || (refersToItself && mode === 'upsert') ? await foreignKeysOf(connection, into, 'parent') : [];
  for (const key of [...(refersToItself ? own : []), ...dependants]) await requireKept(connection, key);
  return deletes + updated + inserted;
}

/** A DATETIME that the server stamps must show its own clocks. Their present offset cannot make a TIMESTAMP ambiguous. */
async function useServerClock(connection: MysqlConnection): Promise<void> {
  await connection.run('SET time_zone = DEFAULT');
  const [row] = await connection.all<[number]>('SELECT timestampdiff(MINUTE, utc_timestamp(), now())');
  const minutes = Number(row![0]);
  const offset = new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16);
  // MariaDB takes no offset past 13 hours.
  if (Math.abs(minutes) <= 13 * 60) await connection.run(`SET time_zone = '${minutes < 0 ? '-' : '+'}${offset}'`);
}

/** Never lets the delete reach another table. Answers whether it was done without the server's checks. */
async function deleteAll(
  connection: MysqlConnection,
  { from, into, columns }: RowCopy,
  refersToItself: boolean,
  warn: ConnectorContext['warn'],
): Promise<boolean> {
  const table = quoted(into);
  // A foreign key can only refer to a table that has an index.
  const mayHaveUnseen =
    (await connection.all(`SHOW INDEX FROM ${table}`)).length > 0 && !(await seesAllForeignKeys(connection));
  if (!mayHaveUnseen && !refersToItself) return connection.store(`DELETE FROM ${table}`).then(() => false);
  if (mayHaveUnseen) {
    const key = await new MysqlIntrospector(connection).primaryKeyOf(into);
    const staged = `SELECT ${quotedList(key)} FROM ${from} WHERE ${key.map((part) => `${quoted(part)} IS NOT NULL`).join(' AND ')}`;
    const going =
      key.length > 0 && key.every((part) => columns.includes(part))
        ? `(${quotedList(key)}) NOT IN (${staged})`
        : 'true';
    if ((await connection.all(`SELECT 1 FROM ${table} WHERE ${going} LIMIT 1`)).length > 0) {
      // A trial, so that an unseen table which forbids the delete still does.
      if (!refersToItself)
        for (const sql of ['SAVEPOINT trial', `DELETE FROM ${table} WHERE ${going}`, 'ROLLBACK TO trial'])
          await connection.run(sql);
      warn?.(
        `the overwrite removes keys from ${connection.endpoint.location}. Rows that refer to them, in tables that this user cannot see, are left as they are. Grant REFERENCES ON *.* to have that checked.`,
      );
    }
  }
  await unchecked(connection, () => connection.store(`DELETE FROM ${table}`));
  return true;
}

/** Deletes go first, since a row that is written may take a unique value that a deleted one gives up. */
async function deleteKeys(connection: MysqlConnection, rows: RowCopy): Promise<number> {
  const { from, into, key, deleteTags = [], deleteMissing } = rows;
  const staged = `${from} AS s ON ${key.map((name) => `t.${quoted(name)} = s.${quoted(name)}`).join(' AND ')}`;
  if (deleteMissing)
    await connection.store(`DELETE t FROM ${quoted(into)} AS t LEFT JOIN ${staged} WHERE s.${TAG} IS NULL`);
  if (deleteTags.length === 0) return 0;
  await connection.store(`DELETE t FROM ${quoted(into)} AS t JOIN ${staged} WHERE s.${TAG} IN (${deleteTags})`);
  return connection.store(`DELETE FROM ${from} WHERE ${TAG} IN (${deleteTags})`);
}

/** ON DUPLICATE KEY UPDATE would match on any unique index, and so could change a row with another key. */
async function updateMatches(
  connection: MysqlConnection,
  { from, into, columns, key }: RowCopy,
  refersToItself: boolean,
): Promise<number> {
  const equal = (name: string) => `t.${quoted(name)} = s.${quoted(name)}`;
  const join = `${quoted(into)} AS t JOIN ${from} AS s ON ${key.map(equal).join(' AND ')}`;
  const update = () => connection.store(`UPDATE ${join} SET ${columns.map(equal).join(', ')}`);
  await (refersToItself ? unchecked(connection, update) : update());
  return connection.store(`DELETE s FROM ${join}`);
}
