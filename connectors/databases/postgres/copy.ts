// From the sealed table into a target that exists, within the transaction that publishes.

import { type ConnectorContext, RunError } from '../../../core/kit.ts';
import type { RowCopy } from '../base/dialect.ts';
import { requireNoDependants } from '../base/table-columns.ts';
import { TAG } from '../base/writer.ts';
import type { PostgresConnection } from './connection.ts';
import { referencesTo } from './foreign-keys.ts';
import { PostgresIntrospector } from './introspector.ts';
import { quoted, quotedList, textLiteral } from './sql-text.ts';

/** Its tables are SQL that needs no search path. */
interface Copy extends RowCopy {
  readonly target: string;
  /** Takes every row of `from`, which it calls `s`. */
  readonly insert: string;
}

export async function copyRows(
  connection: PostgresConnection,
  rows: RowCopy,
  warn: ConnectorContext['warn'],
): Promise<number> {
  const [from, target, list] = [connection.nameOf(rows.from), connection.nameOf(rows.into), quotedList(rows.columns)];
  const insert = `INSERT INTO ${target} (${list}) OVERRIDING SYSTEM VALUE SELECT ${list} FROM ${from} AS s`;
  const copy: Copy = { ...rows, from, target, insert };
  // Triggers and defaults find the search path and the clocks that they find under any other client.
  await connection.run(
    `SET LOCAL TimeZone TO DEFAULT; SELECT set_config('search_path', ${textLiteral(connection.searchPath)}, true)`,
  );
  // Other writers wait, so that no row slips in between the statements. Readers go on, and see the old rows.
  if (rows.mode !== 'append') await connection.run(`LOCK TABLE ${target} IN SHARE ROW EXCLUSIVE MODE`);
  const deletes = await deleteKeys(connection, copy);
  const stored = await (rows.mode === 'append'
    ? connection.store(insert)
    : (rows.mode === 'upsert' ? upsert : overwrite)(connection, copy));
  // A deferred constraint that failed only at the commit would leave its outcome in doubt.
  await connection.run('SET CONSTRAINTS ALL IMMEDIATE');
  await advanceSequences(connection, copy, warn);
  return deletes + stored;
}

/** TRUNCATE would block readers, skip the triggers on DELETE, and show an empty table to every older snapshot. */
async function overwrite(connection: PostgresConnection, { into, target, insert }: Copy): Promise<number> {
  requireNoDependants(connection.endpoint.location, await new PostgresIntrospector(connection).dependantsOf(into));
  const references = await referencesTo(connection, into);
  // Foreign keys are checked when a statement ends, so within one a key may go and come back. But a cascade within the
  // table would then take the new rows.
  if (references.some(({ isOwn }) => !isOwn) && !references.some(({ onDelete }) => onDelete))
    await connection.run(
      `WITH gone AS (DELETE FROM ${target} RETURNING 1) ${insert} WHERE (SELECT count(*) FROM gone) >= 0`,
    );
  else await connection.run(`DELETE FROM ${target}; ${insert}`);
  // A trigger may have kept an old row.
  return countOf(connection, target);
}

/** Deletes go first, since a row that is written may take a unique value that a deleted one gives up. */
async function deleteKeys(connection: PostgresConnection, copy: Copy): Promise<number> {
  const { from, target, key, deleteTags = [], deleteMissing } = copy;
  const staged = `SELECT FROM ${from} AS s WHERE ${key.map((name) => `t.${quoted(name)} = s.${quoted(name)}`).join(' AND ')}`;
  async function deleteWhere(condition: string) {
    const rows = `${target} AS t WHERE ${condition}`;
    await connection.run(`DELETE FROM ${rows}`);
    if ((await countOf(connection, rows)) > 0)
      throw new RunError(
        `A trigger or the row security of ${connection.endpoint.location} forbids some of the deletes.`,
      );
  }
  if (deleteMissing) await deleteWhere(`NOT EXISTS (${staged})`);
  if (deleteTags.length === 0) return 0;
  await deleteWhere(`EXISTS (${staged} AND s.${TAG} IN (${deleteTags}))`);
  return connection.store(`DELETE FROM ${from} WHERE ${TAG} IN (${deleteTags})`);
}

/** ON CONFLICT would need a unique index on the key, and values for the NOT NULL columns of rows that it only updates. */
async function upsert(connection: PostgresConnection, copy: Copy): Promise<number> {
  const { from, into, target, insert, columns, key } = copy;
  const matches = key.map((name) => `t.${quoted(name)} = s.${quoted(name)}`).join(' AND ');
  const values = columns.filter((name) => !key.includes(name));
  for (const { child, columns: referred, onUpdate } of await referencesTo(connection, into)) {
    const changed = referred.filter((name) => values.includes(name));
    if (!onUpdate || changed.length === 0) continue;
    const differs = changed.map(
      (name) =>
        `t.${quoted(name)} <> s.${quoted(name)} OR (t.${quoted(name)} IS NOT NULL AND s.${quoted(name)} IS NULL)`,
    );
    if (
      (await countOf(connection, `${target} AS t JOIN ${from} AS s ON ${matches} WHERE ${differs.join(' OR ')}`)) > 0
    ) {
      throw new RunError(
        `The upsert into ${connection.endpoint.location} would also change ${child} (ON UPDATE ${onUpdate}).`,
        {
          hint: `Drop ${changed.join(' and ')} from the rows, or change the foreign key.`,
        },
      );
    }
  }
  const isPresent = `EXISTS (SELECT FROM ${target} AS t WHERE ${matches})`;
  const present = await countOf(connection, `${from} AS s WHERE ${isPresent}`);
  const insertion = `${insert} WHERE NOT ${isPresent}`;
  if (present === 0 || values.length === 0) return present + (await connection.store(insertion));
  // A new row may take a unique value that an old one gives up, and an old row may refer to a new one. So the update
  // goes first, but in the same statement.
  const changes = values.map((name) => `${quoted(name)} = s.${quoted(name)}`).join(', ');
  const update = `UPDATE ${target} AS t SET ${changes} FROM ${from} AS s WHERE ${matches} RETURNING 1`;
  const [row] = await connection.all<[string, boolean]>(
    `WITH updated AS (${update}), inserted AS (${insertion} AND (SELECT count(*) FROM updated) >= 0 RETURNING 1)
    SELECT (SELECT count(*) FROM inserted), (SELECT count(*) FROM updated) < ${present} AND row_security_active(${connection.oidOf(into)})`,
  );
  if (row![1]) throw new RunError(`The row security of ${connection.endpoint.location} forbids some of the updates.`);
  return present + Number(row![0]);
}

/** A serial or identity column that is given values would otherwise hand the same ones out again. */
async function advanceSequences(
  connection: PostgresConnection,
  { from, into, columns }: Copy,
  warn: ConnectorContext['warn'],
): Promise<void> {
  const sequences = await connection.all<[string, string, boolean]>(
    `SELECT attname, seqrelid::regclass, has_sequence_privilege(seqrelid, 'update') AND has_sequence_privilege(seqrelid, 'select')
    FROM pg_sequence JOIN pg_depend ON classid = 'pg_class'::regclass AND objid = seqrelid AND refclassid = classid
      JOIN pg_attribute ON attrelid = refobjid AND attnum = refobjsubid
    WHERE attrelid = ${connection.oidOf(into)} AND seqincrement > 0 AND atttypid IN ('int2'::regtype, 'int4'::regtype, 'int8'::regtype)`,
  );
  for (const [column, sequence, mayChange] of sequences.filter(([name]) => columns.includes(name))) {
    if (!mayChange) {
      warn?.(
        `the sequence ${sequence} may later repeat values that the rows give to "${column}". Grant SELECT and UPDATE on it to have it moved past them.`,
      );
      continue;
    }
    await connection.run(
      `SELECT setval(seqrelid, highest) FROM pg_sequence, ${sequence}, (SELECT max(${quoted(column)}) AS highest FROM ${from}) AS given
      WHERE seqrelid = ${textLiteral(sequence)}::regclass AND highest BETWEEN last_value AND seqmax`,
    );
  }
}

async function countOf(connection: PostgresConnection, rows: string): Promise<number> {
  const [row] = await connection.all<[string]>(`SELECT count(*) FROM ${rows}`);
  return Number(row![0]);
}
