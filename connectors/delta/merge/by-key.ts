// An upsert without `sequenceBy`: each row replaces, or deletes, the rows of its key.

import type { Table, Workspace } from '../../../core/kit.ts';
import { type Change, changeBetween } from './change.ts';
import { listOf, sameKey } from './clauses.ts';
import type { Roles, Slot } from './roles.ts';

export interface Merge {
  readonly workspace: Workspace;
  readonly roles: Roles;
  /** The key and the values, `gone` for a delete, and `seq` if there is a sequence. */
  readonly events: Table;
  /** The table's rows, each with its `file`. */
  readonly target: Table;
}

/** A row that is replaced keeps its values in the columns that the events lack. */
export async function mergeByKey(merge: Merge, lacking: readonly Slot[], deleteMissing: boolean): Promise<Change> {
  const { workspace, roles, events, target } = merge;
  const { columns, key } = roles;
  const items = columns.map((column) => `${lacking.includes(column) ? 'b' : 'a'}.${column.id}`).join(', ');
  const earlier = lacking.length > 0 ? `LEFT JOIN target b ON ${sameKey(roles)}` : '';
  const added = workspace.query(`SELECT ${items} FROM events a ${earlier} WHERE NOT gone`, { events, target });
  // Most rows of a snapshot are as they were, so it pays to compare all values. An upsert reads only the key.
  if (deleteMissing) return changeBetween(workspace, { before: target, after: added }, columns, key);
  const matched = `SELECT ${listOf(key, 'file')} FROM target a SEMI JOIN events b ON ${sameKey(roles)}`;
  const { table: removed } = await workspace.store(workspace.query(matched, { events, target }));
  return { identity: key, removed, added };
}
