import type { Style } from './style.ts';

/** The columns of `numbers` are set to the right. A row is painted once it is padded. */
export function textTable(
  titles: readonly string[],
  rows: readonly (readonly string[])[],
  numbers: readonly number[],
  style: Style,
  paint = (cells: string[], _row: number) => cells,
): string {
  const widths = titles.map((title, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]!.length), title.length),
  );
  const padded = (row: readonly string[]) =>
    row.map((cell, column) => cell[numbers.includes(column) ? 'padStart' : 'padEnd'](widths[column]!));
  const line = (cells: readonly string[]) => cells.join('  ').trimEnd();
  const lines = [style.dim(line(padded(titles))), ...rows.map((row, index) => line(paint(padded(row), index)))];
  return `${lines.join('\n')}\n`;
}
