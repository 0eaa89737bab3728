// Where the table lies in a sheet. CSV's rules judge its title and its header.

import { RunError } from '../../../core/kit.ts';
import { type CsvLayout, dialectOf, settleHeader } from '../csv/layout.ts';
import type { CsvRecord } from '../csv/parser.ts';
import { checkTitle, titleRows } from '../csv/title.ts';
import { type Cell, readRows, type SheetRow } from './cells.ts';
import type { XlsxReading } from './options.ts';
import { type CellRange, columnLetters, parseRange } from './references.ts';
import type { Sheet } from './workbook.ts';

const HEAD_ROWS = 200;
const HEAD_CHARACTERS = 2 ** 20;

export interface SheetLayout extends CsvLayout {
  readonly sheet: Sheet;
  /** The cells that are looked at, from the header down. */
  readonly range: CellRange;
  /** The column of the first name. */
  readonly left: number;
}

const isFilled = ({ kind, text }: Cell) => kind === 'flaw' || Boolean(text?.trim());

export async function findSheetLayout(sheet: Sheet, reading: XlsxReading): Promise<SheetLayout> {
  const { options, context } = reading;
  const { file } = sheet.parts;
  const given = parseRange(options.range ?? '') ?? {};
  const start = given.top ?? (options.skipRows ?? 0) + 1;
  const { first, head } = await readHead(sheet, { ...given, top: start }, context.signal);
  const seeksTitle = given.top === undefined && options.skipRows === undefined && options.header !== false;
  const rows = head.slice(seeksTitle && head.length > 0 ? countTitleRows(head, sheet, reading) : 0);

  const used = usedColumns(rows);
  const left = given.left ?? used[0] ?? 0;
  const columns = Array.from({ length: (given.right ?? used.at(-1) ?? -1) + 1 - left }, (_, index) => left + index);
  const records = rows.map((row) => recordOf(row, columns));
  const [top, ...body] = records;
  if (options.sheet === undefined && sheet.others.length > 0 && (columns.length < 2 || body.length === 0)) {
    const others = sheet.others.slice(0, 20).join(', ');
    context.warn?.(
      `${file.shown}: the sheet ${sheet.name} is read, though it holds little. Set \`sheet\` to it, or to one of ${others}.`,
    );
  }
  const headerRows = options.header === false ? 0 : (options.headerRows ?? 1);
  for (const { number, cells } of rows.slice(0, headerRows)) {
    const { column = 0, flaw } = cells.find((cell) => cell.flaw) ?? {};
    if (flaw) throw new RunError(`${file.shown}: the header's cell ${columnLetters(column)}${number} holds ${flaw}.`);
  }
  const dialect = dialectOf(',', { ...options, quote: '' });
  const topRow = (headerRows > 0 ? top?.line : first) ?? start;
  const layout = settleHeader(
    { file, encoding: 'UTF-8', dialect, skippedLines: topRow - 1 },
    { top, body, first: records.slice(0, headerRows || 1) },
    reading,
  );
  return { ...layout, sheet, left, range: { ...given, top: topRow } };
}

/** The first rows that are not blank, without their blank cells, and the number of the first row of any kind. */
async function readHead(sheet: Sheet, range: CellRange, signal: AbortSignal) {
  const head: SheetRow[] = [];
  let first: number | undefined;
  let characters = 0;
  for await (const rows of readRows(sheet, range, signal)) {
    for (const { number, cells: all } of rows) {
      first ??= number;
      const cells = all.filter(isFilled);
      if (cells.length > 0) head.push({ number, cells });
      for (const { text } of cells) characters += text!.length;
      if (head.length === HEAD_ROWS || (characters > HEAD_CHARACTERS && head.length > 20)) return { first, head };
    }
  }
  return { first, head };
}

const usedColumns = (rows: readonly SheetRow[]): number[] =>
  [...new Set(rows.flatMap(({ cells }) => cells.map(({ column }) => column)))].sort((a, b) => a - b);

/** A row with a cell outside the columns is as ragged as a title is in CSV. */
function recordOf({ number, cells }: SheetRow, columns: readonly number[]): CsvRecord {
  const texts = new Map(cells.map(({ column, kind, text }) => [column, kind === 'flaw' ? null : text]));
  const within = columns.filter((column) => texts.has(column)).length === cells.length;
  return { line: number, fields: within ? columns.map((column) => texts.get(column) ?? null) : [...texts.values()] };
}

/** The table's columns are those from its fullest row down, since a title may stand to one side of them. */
function countTitleRows(head: readonly SheetRow[], { parts: { file } }: Sheet, reading: XlsxReading): number {
  const most = Math.max(...head.map(({ cells }) => cells.length));
  const columns = usedColumns(head.slice(head.findIndex(({ cells }) => cells.length === most)));
  const rows = head.map((row) => recordOf(row, columns));
  const withGaps = rows.flatMap((row, index) =>
    index > 0 && rows[index - 1]!.line < row.line - 1 ? [{ line: row.line - 1, fields: [null] }, row] : [row],
  );
  const count = titleRows(rows, withGaps);
  checkTitle(rows.slice(0, count), rows[count]!, file, reading);
  if (count > 0) return count;

  // CSV would fail at the first longer row. Here a title would pass for a header with few names.
  const [{ number, cells }, next] = head as [SheetRow, SheetRow?];
  const namesAllButIndex = cells.length === columns.length - 1 && cells[0]!.column === columns[1];
  const spansHeader = (reading.options.headerRows ?? 1) > 1 && next?.number === number + 1;
  if (cells.length * 2 > columns.length || namesAllButIndex || spansHeader) return 0;
  const text = cells.map((cell) => cell.text).join(', ');
  throw new RunError(`${file.shown}, line ${number}: this may be a title or a header: ${text.slice(0, 200)}`, {
    hint: `Set \`range\` to the table's cells, or \`skipRows\` to the number of rows above the header, which may be 0. If the header has two rows, set \`headerRows: 2\`.`,
  });
}
