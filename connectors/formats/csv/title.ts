import { RunError } from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { looksNumeric } from './margins.ts';
import type { CsvReading } from './options.ts';
import type { CsvRecord } from './parser.ts';

const MAX_TITLE_ROWS = 10;

const filled = ({ fields }: CsvRecord) => fields.filter((field) => field?.trim()).length;

/** It names all columns but one, as pandas leaves its index unnamed. A title starts in the first cell, and stands alone. */
const readsAsHeader = (row: CsvRecord, width: number) =>
  row.fields.length === width && filled(row) >= width - 1 && (filled(row) > 1 || !row.fields[0]?.trim());

/**
 * How many rows make a title. Rows of one cell may as well start a one-column file whose values hold commas, so it
 * takes more: a row of names below them, which either follows a blank line or stands over numbers.
 */
export function titleRows(rows: readonly CsvRecord[], records: readonly CsvRecord[]): number {
  const width = usualWidth(rows);
  const count = rows.findIndex((row) => row.fields.length === width && filled(row) > 1);
  if (count < 1 || count > MAX_TITLE_ROWS) return 0;
  const header = rows[count]!;
  const body = rows.slice(count + 1);
  if (header.fields.some(looksNumeric) || filled(header) < width - 1) return 0;
  if (rows.slice(0, count).some((row) => readsAsHeader(row, width))) return 0;
  const setApart = filled(records[records.indexOf(header) - 1]!) === 0;
  if (setApart) return rows.slice(0, count).every((row) => filled(row) < filled(header)) ? count : 0;
  const overNumbers = header.fields.some(
    (_, column) =>
      body.some(({ fields }) => fields[column]) &&
      body.every(({ fields }) => !fields[column] || looksNumeric(fields[column])),
  );
  return overNumbers && rows.slice(0, count).every((row) => filled(row) <= 1) ? count : 0;
}

function usualWidth(rows: readonly CsvRecord[]): number {
  const counts = new Map<number, number>();
  for (const { fields } of rows) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

/** A row that no blank line sets apart may be a header whose other columns have no names. */
export function checkTitle(title: readonly CsvRecord[], top: CsvRecord, file: DataFile, { context }: CsvReading): void {
  const last = title.at(-1);
  if (!last || filled(last) === 0 || last.line + 1 < top.line) return;
  const text = last.fields
    .find((field) => field?.trim())!
    .trim()
    .slice(0, 200);
  const settle = `Set \`skipRows: ${top.line - 1}\` if it is a title, or \`skipRows: 0\` if the first line is the header.`;
  if (title.length === 1 && top.fields.length === 2 && last.fields.length === 2 && !text.includes(' '))
    throw new RunError(`${file.shown}, line ${last.line}: "${text}" may be a title or a header.`, { hint: settle });
  context.warn?.(`${file.shown}, line ${last.line}: "${text}" is left out as a title. ${settle}`);
}
