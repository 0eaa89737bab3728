// Copy on write: a join finds the files that a change touches, and a second plan gives the rows that replace them.

import type { Table, Workspace } from '../../../core/kit.ts';
import { agree, listOf } from './clauses.ts';
import type { FileSet } from './file-set.ts';
import type { Slot } from './roles.ts';

export interface Change {
  /** The columns that tell which rows go. */
  readonly identity: readonly Slot[];
  /** The rows that go, with their `identity` and their `file`. It is read twice, so it should be stored. */
  readonly removed: Table;
  /** The rows that come, with all columns. */
  readonly added: Table;
}

/** The least change that turns the rows `before`, which have their `file`, into those `after`. */
export async function changeBetween(
  workspace: Workspace,
  { before, after }: { readonly before: Table; readonly after: Table },
  columns: readonly Slot[],
  identity: readonly Slot[],
): Promise<Change> {
  const rows = `SELECT ${listOf(identity, 'file')} FROM earlier a`;
  // An append may have repeated an identity. All its rows go, or one that is right would stay beside its replacement.
  const gone = `WITH repeated AS (SELECT ${listOf(identity)} FROM earlier GROUP BY ${listOf(identity)} HAVING count(*) > 1)
    ${rows} ANTI JOIN later b ON ${agree(columns)} UNION ALL ${rows} SEMI JOIN repeated b ON ${agree(identity)}`;
  const { table: removed } = await workspace.store(workspace.query(gone, { earlier: before, later: after }));
  const added = workspace.query(
    `WITH kept AS (SELECT ${listOf(identity)} FROM earlier a ANTI JOIN removed b ON ${agree(identity)})
     SELECT ${listOf(columns)} FROM later a ANTI JOIN kept b ON ${agree(identity)}`,
    { earlier: before, later: after, removed },
  );
  return { identity, removed, added };
}

export interface Rewrite {
  readonly changes: boolean;
  readonly files: readonly string[];
  /** What takes their place, with the columns by their ids. */
  readonly rows: Table;
}

/** If anything changes, the files `alongside` are rewritten too. */
export async function rewriteFor(
  workspace: Workspace,
  target: FileSet,
  { identity, removed, added }: Change,
  alongside: readonly string[] = [],
): Promise<Rewrite> {
  const touched = await workspace.all(workspace.query('SELECT DISTINCT file FROM removed', { removed }));
  const changes =
    touched.length > 0 || (await workspace.all(workspace.query('SELECT 1 FROM added LIMIT 1', { added }))).length > 0;
  const files = changes ? [...new Set([...touched.map(([file]) => file as string), ...alongside])] : [];
  const columns = listOf(target.columns);
  const brought = `SELECT ${columns} FROM added`;
  if (files.length === 0) return { changes, files, rows: workspace.query(brought, { added }) };
  const kept = `SELECT ${columns} FROM touched a ANTI JOIN removed b ON ${agree(identity)}`;
  const tables = { touched: await target.rows(files), removed, added };
  return { changes, files, rows: workspace.query(`${kept} UNION ALL ${brought}`, tables) };
}
