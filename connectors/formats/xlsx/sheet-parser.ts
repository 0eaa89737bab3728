import { RunError } from '../../../core/kit.ts';
import { type Attributes, damaged, type PartListener } from './package.ts';
import { columnLetters, columnOf, MAX_COLUMNS, MAX_ROWS } from './references.ts';
import { TextGatherer } from './text-gatherer.ts';

const MAX_ROW_CHARACTERS = 64 * 2 ** 20;

/** As it stands in the sheet. */
export interface StoredCell {
  readonly column: number;
  readonly type: string;
  readonly style: number;
  text?: string;
  hasFormula: boolean;
}

export interface StoredRow {
  readonly number: number;
  /** From left to right, without those that have only a style. */
  readonly cells: StoredCell[];
}

/** A row or a cell with no reference follows the one before it. */
export class SheetParser implements PartListener {
  /** The rows that have ended, for the caller to take. */
  readonly rows: StoredRow[] = [];
  /** The highest number of a shared string so far. */
  lastString = -1;
  readonly #text = new TextGatherer();
  #row: StoredRow = { number: 0, cells: [] };
  #cell?: StoredCell;
  #before = 0;
  /** Otherwise its first cell may tell the row's number. */
  #isNumbered = false;
  #column = -1;
  #characters = 0;

  open(name: string, attributes: Attributes, parent: string | undefined): void {
    if (this.#cell) {
      if (name === 'f') this.#cell.hasFormula = true;
      // An inline string may stand beside a value that repeats it.
      if (name === 'is') this.#text.take();
      this.#text.open(name);
    } else if (name === 'c' && parent === 'row') this.#openCell(attributes);
    else if (name === 'row' && parent === 'sheetData') this.#openRow(attributes);
  }

  text(text: string): void {
    this.#text.add(text);
  }

  close(name: string): void {
    this.#text.close(name);
    if (name === 'c' && this.#cell) this.#closeCell(this.#cell);
    else if (name === 'row' && this.#row.cells.length > 0) {
      this.rows.push(this.#row);
      this.#row = { number: this.#row.number, cells: [] };
    }
  }

  #openRow({ r: reference }: Attributes): void {
    this.#before = this.#row.number;
    this.#isNumbered = reference !== undefined;
    this.#startRow(reference ?? String(this.#before + 1));
    this.#column = -1;
    this.#characters = 0;
  }

  #startRow(reference: string): void {
    const number = Number(reference);
    if (number > MAX_ROWS) throw new RunError(`it has a row ${reference}, past the limit of ${MAX_ROWS} rows.`);
    if (!(number > this.#before && Number.isInteger(number)))
      throw damaged(`the row ${reference} follows the row ${this.#before}`);
    this.#row = { number, cells: [] };
  }

  #openCell({ r: reference, t: type = 'n', s: style }: Attributes): void {
    if (!this.#isNumbered && this.#column < 0 && reference) this.#startRow(reference.replace(/^\D+/, ''));
    const column = reference === undefined ? this.#column + 1 : columnOf(reference);
    if (column <= this.#column || column >= MAX_COLUMNS)
      throw damaged(`the cell ${reference ?? columnLetters(column)} is out of place in the row ${this.#row.number}`);
    this.#column = column;
    this.#cell = { column, type, style: style === undefined ? 0 : Number(style), text: undefined, hasFormula: false };
  }

  #closeCell(cell: StoredCell): void {
    this.#cell = undefined;
    cell.text = this.#text.take();
    if (cell.text === undefined && !cell.hasFormula && cell.type !== 'inlineStr') return;
    this.#row.cells.push(cell);
    if (cell.type === 's' && Number(cell.text) > this.lastString) this.lastString = Number(cell.text);
    this.#characters += cell.text?.length ?? 0;
    if (this.#characters > MAX_ROW_CHARACTERS)
      throw new RunError(`the row ${this.#row.number} is over the limit of ${MAX_ROW_CHARACTERS / 2 ** 20} MB.`);
  }
}
