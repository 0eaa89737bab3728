// What the upserts of databases and of Delta tables have in common.

import * as z from 'zod';
import {
  columnNames,
  type Details,
  datumText,
  type Field,
  type PlacedText,
  type Row,
  type Schema,
  SpecError,
  sameName,
  sqlText,
  suggest,
  type Table,
  type Workspace,
} from '../core/kit.ts';

export const changeKeys = {
  applyAsDeletes: sqlText.optional().describe('For `upsert`: a condition. A row that meets it deletes its key.'),
  exceptColumns: columnNames.optional().describe('For `upsert`: columns of the rows that the table does not get.'),
  deleteMissing: z.boolean().optional().describe('For `upsert`: deletes the keys that the rows lack.'),
};

export type ChangeOptions = z.infer<z.ZodObject<typeof changeKeys>>;

/** Refuses any of these `keys` in another mode, where it would have no effect. */
export function requireUpsertFor(keys: object, options: { readonly mode: string }): void {
  const stray = Object.entries(options).find(([name, value]) => value && Object.hasOwn(keys, name));
  if (stray && options.mode !== 'upsert') throw new SpecError(`"${stray[0]}" needs "mode: upsert".`);
}

export const describeChanges = ({ applyAsDeletes, exceptColumns, deleteMissing }: ChangeOptions): Details => ({
  ...(applyAsDeletes && { applyAsDeletes: applyAsDeletes.text }),
  ...(exceptColumns && { exceptColumns: exceptColumns.map(({ text }) => text).join(', ') }),
  ...(deleteMissing && { deleteMissing: 'true' }),
});

export const isAmong = (name: string, names: readonly PlacedText[] = []): boolean =>
  names.some(({ text }) => sameName(text, name));

export const columnFault = (name: PlacedText, fault: string, hint?: string): SpecError =>
  new SpecError(`The column "${name.text}" ${fault}.`, { place: name.placeOf(0), hint });

export function requireColumns(rows: Schema, wanted: readonly PlacedText[]): void {
  const names = rows.map(({ name }) => name);
  const absent = wanted.find(({ text }) => !names.some((name) => sameName(name, text)));
  if (absent) throw columnFault(absent, "is not among the sink's rows", suggest(absent.text, names));
}

/** The columns of the rows that the table gets. */
export function keptColumns(
  rows: Schema,
  needed: readonly PlacedText[],
  { exceptColumns = [] }: ChangeOptions,
): Schema {
  requireColumns(rows, exceptColumns);
  const lost = needed.find(({ text }) => isAmong(text, exceptColumns));
  if (lost) throw columnFault(lost, 'is needed in the table, but is in "exceptColumns"');
  return rows.filter(({ name }) => !isAmong(name, exceptColumns));
}

/** A sink's rows with the columns r0, r1... and `gone`, which is true for a delete. */
export function markedRows(workspace: Workspace, { applyAsDeletes }: ChangeOptions): Table {
  const own = workspace.rows.table;
  const names = own.schema.map((_, index) => `r${index}`).join(', ');
  if (!applyAsDeletes) return workspace.query(`SELECT *, false AS gone FROM own AS own(${names})`, { own });
  return workspace.query(`SELECT ${names}, coalesce(met, false) AS gone FROM own AS own(${names}, met)`, {
    own: workspace.withCondition(own, applyAsDeletes),
  });
}

/** As in `id = 3, region = EU`. The row starts with the values of these columns. */
export const showValues = (columns: readonly Field[], row: Row, timeZone: string): string =>
  columns
    .map(({ name, type }, at) => `${name} = ${row[at] === null ? 'NULL' : datumText(row[at]!, type, timeZone)}`)
    .join(', ');
