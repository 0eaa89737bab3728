// Cells and ranges as Excel names them. Rows count from 1, as they are shown, and columns from 0.

export const MAX_ROWS = 1_048_576;
export const MAX_COLUMNS = 16_384;

/** Both ends belong to it. What it leaves open is found from the cells. */
export interface CellRange {
  readonly top?: number;
  readonly bottom?: number;
  readonly left?: number;
  readonly right?: number;
}

export function columnLetters(column: number): string {
  const last = String.fromCharCode(65 + (column % 26));
  return column < 26 ? last : columnLetters(Math.floor(column / 26) - 1) + last;
}

/** The column that a reference such as `AB12` starts with, or -1. */
export function columnOf(reference: string): number {
  let count = 0;
  for (let at = 0; at < reference.length; at++) {
    const letter = (reference.charCodeAt(at) | 0x20) - 96;
    if (letter < 1 || letter > 26) break;
    count = count * 26 + letter;
  }
  return count - 1;
}

/** Undefined for a text that is no range. */
export function parseRange(text: string): CellRange | undefined {
  const [, first, from, last, to] =
    /^([A-Z]{1,3})([1-9]\d*)?(?::([A-Z]{1,3})([1-9]\d*)?)?$/i.exec(text.replaceAll('$', '')) ?? [];
  if (!first || !(from || last)) return undefined;
  const [top, bottom] = [from, to].map((row) => (row ? Number(row) : undefined));
  const [left, right] = [columnOf(first), last ? columnOf(last) : undefined];
  const ordered = (top ?? 1) <= (bottom ?? Infinity) && left <= (right ?? left);
  return ordered && (right ?? left) < MAX_COLUMNS ? { top, bottom, left, right } : undefined;
}
