// The rows that a report has around its data: more header above, totals and notes below.
import type { CsvRecord } from './parser.ts';

export const isBlank = ({ fields }: CsvRecord): boolean => fields.length === 1 && !fields[0]?.trim();
export const looksNumeric = (field: string | null | undefined): boolean => /^ *-?\d[\d.,:/ -]*$/.test(field ?? '');

/** A column's cells from top to bottom, joined by `_`. A merged cell is saved in its first column, and spans the rest. */
export function joinedHeader(rows: readonly CsvRecord[]): string[] {
  const width = Math.max(0, ...rows.map(({ fields }) => fields.length));
  let left: string[] = [];
  return Array.from({ length: width }, (_, column) => {
    const cells = rows.map(({ fields }) => fields[column]?.trim() ?? '');
    const own = cells.findIndex(Boolean);
    left = cells.map((cell, row) => (row < own ? (left[row] ?? '') : cell));
    return left.filter(Boolean).join('_');
  });
}

const MISSING_VALUE = /^(?:n\/?a|nan|null|none|nil|unknown|inf|infinity)$/i;
const UNIT = /^(?:\(\D+\)|\[\D+\]|[%\p{Sc}])$/u;

/**
 * Whether the first row of the body reads as more header: it has a word above every column of numbers. One word may
 * be a stray value, so it takes two different ones, or a unit, or gaps in the header.
 */
export function continuesHeader(header: CsvRecord, [first, ...rest]: readonly CsvRecord[]): boolean {
  if (!first || rest.length < 2 || first.fields.some(looksNumeric)) return false;
  const words = first.fields.flatMap((cell, column) => {
    const values = rest.map(({ fields }) => fields[column]).filter(Boolean);
    return cell?.trim() && values.length > 1 && values.every(looksNumeric) ? [cell.trim()] : [];
  });
  if (words.some((word) => UNIT.test(word))) return true;
  if (words.length === 0 || words.some((word) => !/^\p{L}/u.test(word) || MISSING_VALUE.test(word))) return false;
  const hasGaps = header.fields.some((cell, column) => !cell?.trim() && first.fields[column]);
  return new Set(words).size > 1 || hasGaps;
}

/** As where files were joined end to end, each maybe with its byte-order mark. `trim` drops that too. */
export const repeatsHeader = ({ fields }: CsvRecord, names: readonly string[]): boolean =>
  names.length > 1 && names.every((name, position) => fields[position]?.trim() === name);

/** Holds back the last rows, until more follow them. Blank lines do not count. */
export async function* withoutFooter(batches: AsyncIterable<CsvRecord[]>, rows: number): AsyncGenerator<CsvRecord[]> {
  let held: CsvRecord[] = [];
  for await (const batch of batches) {
    const records = held.concat(batch);
    let end = records.length;
    for (let left = rows; left > 0 && end > 0; ) if (!isBlank(records[--end]!)) left--;
    held = records.splice(end);
    yield records;
  }
}

const TOTAL = /^(?:(?:grand )?totals?|sum|summe|gesamt|totale|totaal|итого|合计|总计|合計):?$/i;

/** Whatever its marks, and without its fraction. */
const wholePart = (field: string) => Number(field.replace(/[.,](?:\d{1,2}|\d{4,}) *$/, '').replace(/[^\d-]/g, ''));

/** The last row of these that is not all empty. */
export const lastFilled = (rows: readonly CsvRecord[]): CsvRecord | undefined =>
  rows.findLast(({ fields }) => fields.some(Boolean));

export const hasTotalLabel = ({ fields }: CsvRecord): boolean => TOTAL.test(fields.find(Boolean)?.trim() ?? '');

/** Whether one of the row's numbers is the sum of those above it, give or take their fractions. */
export async function sumsUp(total: CsvRecord, batches: AsyncIterable<CsvRecord[]>): Promise<boolean> {
  const sums = total.fields.map(() => ({ sum: 0, terms: 0, fractions: 0 }));
  for await (const batch of batches) {
    for (const { line, fields } of batch) {
      if (line >= total.line) break;
      sums.forEach((column, position) => {
        const field = fields[position];
        if (!field || !looksNumeric(field)) return;
        column.sum += wholePart(field);
        column.terms++;
        if (/[.,]/.test(field)) column.fractions++;
      });
    }
  }
  return sums.some(({ sum, terms, fractions }, position) => {
    const field = total.fields[position];
    return terms > 1 && looksNumeric(field) && Math.abs(wholePart(field!) - sum) <= fractions;
  });
}
