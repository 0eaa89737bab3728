// A sheet's cells as the texts that CSV would have for them.

import { RunError } from '../../../core/kit.ts';
import { MAX_RECORD_CHARACTERS, malformed } from '../../files/read/reader.ts';
import { isoText, serialText } from './dates.ts';
import type { CellRange } from './references.ts';
import { SharedStrings } from './shared-strings.ts';
import { SheetParser, type StoredCell, type StoredRow } from './sheet-parser.ts';
import type { Sheet } from './workbook.ts';

const BATCH_CHARACTERS = 2 ** 20;
/** Each use of a shared string expands it again. A sheet's text may be so long, or so many times the file's size. */
const [FREE_TEXT, MAX_TEXT_RATIO] = [2 ** 30, 1000];

const NUMBER = /^\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?\s*$/;
const INTEGER = /^-?[1-9]\d*$/;

export interface Cell {
  readonly column: number;
  /** Null for a cell that is there only to keep its row. */
  readonly text: string | null;
  /** A `result` is the text of a formula. A `flaw` is no value at all. */
  readonly kind: 'value' | 'text' | 'result' | 'flaw';
  /** Of a flaw: what the cell holds, to end a sentence. */
  readonly flaw?: string;
}

export interface SheetRow {
  readonly number: number;
  readonly cells: readonly Cell[];
}

/** The rows that have cells within the range. */
export async function* readRows(sheet: Sheet, range: CellRange, signal: AbortSignal): AsyncGenerator<SheetRow[]> {
  const { top = 1, bottom = Infinity, left = 0, right = Infinity } = range;
  const { file } = sheet.parts;
  const parser = new SheetParser();
  const strings = new SharedStrings(sheet);
  const reader = new CellReader(sheet, strings);
  const limit = Math.max(FREE_TEXT, MAX_TEXT_RATIO * file.size);
  let [total, batched] = [0, 0];

  function rowOf({ number, cells: stored }: StoredRow): SheetRow {
    const cells: Cell[] = [];
    let characters = 0;
    for (const each of stored) {
      if (each.column < left || each.column > right) continue;
      const cell = reader.read(each);
      cells.push(cell);
      characters += cell.text?.length ?? 0;
      if (characters > MAX_RECORD_CHARACTERS)
        throw malformed(file, number, `the row is over the limit of ${MAX_RECORD_CHARACTERS / 2 ** 20} MB.`);
    }
    total += characters;
    if (total <= limit) return { number, cells };
    throw new RunError(`Cannot read ${file.shown}: its text is over the limit of ${Math.round(limit / 2 ** 20)} MB.`);
  }

  try {
    // The rows below a range are parsed too, since the checksum comes after them.
    for await (const _ of sheet.parts.parse(sheet.part, parser)) {
      signal.throwIfAborted();
      await strings.reach(parser.lastString);
      let batch: SheetRow[] = [];
      for (const stored of parser.rows.splice(0)) {
        const row = stored.number >= top && stored.number <= bottom ? rowOf(stored) : undefined;
        if (row?.cells.length) batch.push(row);
        if (total - batched < BATCH_CHARACTERS) continue;
        yield batch;
        [batch, batched] = [[], total];
      }
      if (batch.length > 0) yield batch;
    }
    if (parser.lastString >= 0) await strings.reach(Infinity);
  } finally {
    await strings.close();
  }
}

class CellReader {
  /** Some formula has shown that its writer did store results. */
  #hasResults = false;

  constructor(
    private readonly sheet: Sheet,
    private readonly strings: SharedStrings,
  ) {}

  read(cell: StoredCell): Cell {
    const { column, type, text, hasFormula } = cell;
    if (hasFormula && this.#lacksResult(cell)) return flawed(cell, 'a formula that was never computed', '');
    switch (type) {
      case 'n':
        return this.#number(cell);
      case 's': {
        const index = Number(text);
        if (!(Number.isInteger(index) && index >= 0 && index < this.strings.count))
          return flawed(cell, `the shared string ${text}, which the workbook lacks`, '');
        return { column, text: this.strings.at(index), kind: 'text' };
      }
      case 'inlineStr':
        return { column, text: text ?? null, kind: 'text' };
      case 'str':
        return { column, text: text ?? '', kind: hasFormula ? 'result' : 'text' };
      case 'b':
        if (!/^(?:[01]|true|false)$/i.test(text!)) return flawed(cell, `"${text}" as a truth value`);
        return { column, text: String(/^[1t]/i.test(text!)), kind: 'value' };
      case 'd':
        return valueOr(isoText(text!, this.sheet.styles[cell.style] ?? 'number'), cell, 'as a date');
      case 'e':
        return flawed(cell, `the error ${text}`);
      default:
        return flawed(cell, `a value of the unknown type "${type}"`);
    }
  }

  /** openpyxl stores no result. XlsxWriter stores 0 unless it is told one, and asks Excel to compute them all. */
  #lacksResult({ type, text }: StoredCell): boolean {
    if (text === undefined) return type !== 'str' || (this.sheet.uncomputed && !this.#hasResults);
    this.#hasResults ||= text !== '0' || type !== 'n';
    return this.sheet.uncomputed && !this.#hasResults;
  }

  #number(cell: StoredCell): Cell {
    const { column, style, text = '' } = cell;
    const shown = this.sheet.styles[style] ?? 'number';
    // Other writers than Excel store whole numbers that no double holds.
    if (shown === 'number' && INTEGER.test(text)) return { column, text, kind: 'value' };
    const number = NUMBER.test(text) ? Number(text) : Number.NaN;
    if (!Number.isFinite(number)) return flawed(cell, `"${text.slice(0, 200)}" as a number`);
    if (shown === 'number') return { column, text: String(number), kind: 'value' };
    return valueOr(serialText(number, shown, this.sheet.from1904), cell, 'as a date, which no calendar has');
  }
}

const flawed = ({ column, text: stored = '' }: StoredCell, flaw: string, text = stored): Cell => ({
  column,
  text,
  kind: 'flaw',
  flaw,
});

const valueOr = (text: string | undefined, cell: StoredCell, fault: string): Cell =>
  text === undefined
    ? flawed(cell, `${cell.text?.slice(0, 200)} ${fault}`)
    : { column: cell.column, text, kind: 'value' };
