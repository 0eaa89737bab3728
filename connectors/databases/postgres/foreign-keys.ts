import type { PostgresConnection } from './connection.ts';

/** A foreign key to a table, or to one of its partitions. */
export interface Reference {
  readonly child: string;
  /** The rows that refer are the table's own. */
  readonly isOwn: boolean;
  /** Those that are referred to. */
  readonly columns: readonly string[];
  /** What it does to the child's rows. Undefined if it only forbids. */
  readonly onDelete?: string;
  readonly onUpdate?: string;
}

const ACTIONS: Readonly<Record<string, string>> = { c: 'CASCADE', n: 'SET NULL', d: 'SET DEFAULT' };

/** The catalog shows every user all of them. */
export async function referencesTo(connection: PostgresConnection, table: string): Promise<Reference[]> {
  const rows = await connection.all<[string, boolean, string, string, string]>(
    `WITH RECURSIVE family (member) AS (
      SELECT ${connection.oidOf(table)} UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = member)
    SELECT conrelid::regclass, conrelid IN (TABLE family), confdeltype, confupdtype,
      (SELECT json_agg(attname) FROM pg_attribute WHERE attrelid = confrelid AND attnum = ANY (confkey))
    FROM pg_constraint WHERE contype = 'f' AND confrelid IN (TABLE family) ORDER BY conname`,
  );
  return rows.map(([child, isOwn, onDelete, onUpdate, columns]) => ({
    child,
    isOwn,
    columns: JSON.parse(columns),
    onDelete: ACTIONS[onDelete],
    onUpdate: ACTIONS[onUpdate],
  }));
}
