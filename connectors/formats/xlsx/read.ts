// A sheet is read as CSV is, from records that its cells make.

import { type Details, isIntegral, type Schema } from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { malformed, type ReadPlanner } from '../../files/read/reader.ts';
import type { Origin } from '../conversion/text-rules.ts';
import { DOUBLE_DIGITS } from '../conversion/value-profile.ts';
import { namesIn as csvNamesIn } from '../csv/declared.ts';
import type { CsvLayout, Grid, GridColumn, Records } from '../csv/layout.ts';
import { nullTexts } from '../csv/options.ts';
import type { CsvRecord } from '../csv/parser.ts';
import { planRead as planCsv } from '../csv/read.ts';
import { readRows, type SheetRow } from './cells.ts';
import { findSheetLayout, type SheetLayout } from './layout.ts';
import type { XlsxReading } from './options.ts';
import { columnLetters } from './references.ts';
import { openSheet } from './workbook.ts';

/** The start of any text that CSV might take for a number, a date or a truth value. */
const LIKE_A_VALUE = /^ *(?:[-+.\d]|true|false|nan|inf)/i;
const BATCH_FIELDS = 64 * 1024;

export const planRead: ReadPlanner = (files, reading, extent) => planCsv(files, withGrid(reading), extent);

export const namesIn = (file: DataFile, reading: XlsxReading): Promise<Schema> => csvNamesIn(file, withGrid(reading));

const withGrid = (reading: XlsxReading) => ({ ...reading, grid: new SheetGrid(reading) });

/** Why a cell cannot be read. One with no position lies outside the table. */
interface Flaw {
  readonly position?: number;
  readonly fault: string;
  readonly hint: string;
}

interface SheetRecord extends CsvRecord {
  texts?: number[];
  flaws?: Flaw[];
}

class SheetGrid implements Grid<SheetLayout> {
  constructor(private readonly reading: XlsxReading) {}

  async layoutOf(file: DataFile): Promise<SheetLayout> {
    return findSheetLayout(await openSheet(file, this.reading.options.sheet), this.reading);
  }

  recordsOf(layout: SheetLayout, limit = Infinity): Records {
    return new SheetRecords(layout, this.reading, limit);
  }

  describe(layouts: readonly SheetLayout[]): Details {
    const each = (fact: (layout: SheetLayout) => string) => [...new Set(layouts.map(fact))].join(', ');
    const rangeOf = ({ left, names, range: { top, bottom } }: SheetLayout) =>
      `${columnLetters(left)}${top}:${columnLetters(left + names.length - 1)}${bottom ?? ''}`;
    return layouts.length === 0 ? {} : { sheet: each(({ sheet }) => sheet.name), range: each(rangeOf) };
  }

  async *checked(
    batches: AsyncIterable<SheetRecord[]>,
    { file }: CsvLayout,
    columns: readonly GridColumn[],
    origin: Origin,
  ): AsyncGenerator<CsvRecord[]> {
    const used = new Set(columns.map(({ position }) => position));
    const guessed = origin === 'guessed' ? columns.filter(({ type }) => type.kind !== 'string') : [];
    const exact =
      origin === 'declared' ? columns.filter(({ type }) => type.kind === 'decimal' || isIntegral(type)) : [];
    for await (const batch of batches) {
      yield batch.map((record) => {
        const { line, fields, texts, flaws } = record;
        const text = texts && guessed.find(({ position }) => texts.includes(position));
        if (text) throw malformed(file, line, `the column ${text.name} has a text cell among other values.`);
        for (const { position } of exact) {
          if (fields[position] && !texts?.includes(position)) fields[position] = asShown(fields[position]);
        }
        const flaw = flaws?.find(({ position }) => position === undefined || used.has(position));
        if (flaw && !this.reading.rejects) throw malformed(file, line, flaw.fault, flaw.hint);
        return flaw ? { ...record, fault: flaw.fault } : record;
      });
    }
  }
}

/** Excel shows 15 digits of a fraction. Those after them, as in 0.1 + 0.2, are the noise of its arithmetic. */
const asShown = (text: string) =>
  text.length > DOUBLE_DIGITS + 1 && /^-?\d{1,15}\.\d+$/.test(text)
    ? String(Number(Number(text).toPrecision(DOUBLE_DIGITS)))
    : text;

/** A rejected row is kept as its cells by their references. */
const rowText = ({ number, cells }: SheetRow) =>
  JSON.stringify(Object.fromEntries(cells.map(({ column, text }) => [columnLetters(column) + number, text])));

/** A record for each row from the header down, with a field for each name. */
class SheetRecords implements Records {
  cut = false;
  readonly #nulls: readonly string[];
  #characters = 0;

  constructor(
    private readonly layout: SheetLayout,
    private readonly reading: XlsxReading,
    private readonly limit: number,
  ) {
    this.#nulls = nullTexts(reading.options);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<SheetRecord[]> {
    const { sheet, range, names } = this.layout;
    let line = range.top!;
    for await (const rows of readRows(sheet, range, this.reading.context.signal)) {
      const batch: SheetRecord[] = [];
      for (const row of rows) {
        this.cut = this.#characters >= this.limit;
        if (this.cut) return yield batch;
        // Formulas that give "" are often filled down far below the data.
        if (row.cells.every(({ kind, text }) => kind === 'result' && text === '')) continue;
        // As in CSV, a gap in a table of one column is a NULL.
        for (; names.length === 1 && line < row.number; line++) {
          if (batch.push({ line, fields: [null] }) >= BATCH_FIELDS) yield batch.splice(0);
        }
        line = row.number + 1;
        if (batch.push(this.#recordOf(row)) * names.length >= BATCH_FIELDS) yield batch.splice(0);
      }
      yield batch;
    }
  }

  #recordOf({ number, cells }: SheetRow): SheetRecord {
    const { left, names } = this.layout;
    const fields: (string | null)[] = new Array(names.length).fill(null);
    const record: SheetRecord = {
      line: number,
      fields,
      text: this.reading.rejects && rowText({ number, cells }),
      texts: undefined,
      flaws: undefined,
    };
    for (const { column, text, kind, flaw } of cells) {
      const position = column - left;
      const isNull = text === null || this.#nulls.includes(text);
      this.#characters += (text?.length ?? 0) + 1;
      if (position < 0 || position >= names.length) {
        if (isNull || (!flaw && text.trim() === '')) continue;
        const fault = `the cell ${columnLetters(column)}${number} lies outside the columns of the table.`;
        record.flaws ??= [];
        record.flaws.push({ fault, hint: 'Set `range` to the columns that are to be read, such as A:F.' });
      } else if (flaw && !isNull) {
        fields[position] = '';
        const hint = text
          ? `Mend the cell, or set \`nullValue: "${text.slice(0, 200)}"\` to read it as NULL, or \`rejects\` to leave out such rows.`
          : 'Open the workbook in a spreadsheet, have it recalculated and save it.';
        record.flaws ??= [];
        record.flaws.push({ position, fault: `the cell ${columnLetters(column)}${number} holds ${flaw}.`, hint });
      } else {
        fields[position] = text;
        if (kind === 'value' || isNull || !LIKE_A_VALUE.test(text)) continue;
        record.texts ??= [];
        record.texts.push(position);
      }
    }
    // With a second field, which holds nothing, a row of one NULL is not taken for a blank line.
    if (names.length === 1 && fields[0] === null) fields.push(null);
    return record;
  }
}
