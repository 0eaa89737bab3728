// Rows of an upsert that are not all written as they are: some delete their key, or have columns that the table lacks.

import { backticks, RunError, type Schema, sameName, type Table, type Workspace } from '../../../core/kit.ts';
import { type ChangeOptions, isAmong, markedRows, showValues } from '../../upsert.ts';

export interface Changes {
  /** With the columns that the table gets. */
  readonly written: Table;
  /** The keys to delete. */
  readonly deleted?: Table;
}

interface Setting {
  readonly key: readonly string[];
  readonly location: string;
  readonly timeZone: string;
}

export async function changesOf(workspace: Workspace, options: ChangeOptions, setting: Setting): Promise<Changes> {
  const { schema } = workspace.rows.table;
  const marked = markedRows(workspace, options);
  const slot = (field: Schema[number]) => `r${schema.indexOf(field)}`;
  const select = (columns: Schema, condition: string) =>
    workspace.query(
      `SELECT ${columns.map((field) => `${slot(field)} AS ${backticks(field.name)}`).join(', ')} FROM marked WHERE ${condition}`,
      { marked },
    );
  const kept = schema.filter(({ name }) => !isAmong(name, options.exceptColumns));
  const written = select(kept, 'NOT gone');
  if (!options.applyAsDeletes) return { written };

  // The deletes for a new table are not staged, so its server would not see a key that is both written and deleted.
  const key = setting.key.map((part) => kept.find(({ name }) => sameName(name, part))!);
  const keys = key.map(slot).join(', ');
  const [repeated] = await workspace.all(
    workspace.query(`SELECT ${keys}, count(*) FROM marked GROUP BY ${keys} HAVING count(*) > 1 LIMIT 1`, { marked }),
  );
  if (!repeated) return { written, deleted: select(key, 'gone') };
  throw new RunError(
    `${repeated.at(-1)} rows for ${setting.location} have the duplicate key (${showValues(key, repeated, setting.timeZone)}).`,
    { hint: "Keep only each key's last event first, as with row_number() over its sequence column." },
  );
}
