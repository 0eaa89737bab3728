export const THOUSANDS_SEPARATORS = [',', '.', ' ', "'"] as const;

export type ThousandsSeparator = (typeof THOUSANDS_SEPARATORS)[number];

/** Spreadsheets write a space that does not break, and a curled apostrophe. */
const MARKS: Readonly<Record<ThousandsSeparator, string>> = {
  ',': ',',
  '.': '[.]',
  ' ': '[ \u00a0\u202f]',
  "'": "['\u2019]",
};

/**
 * Patterns that mean the same to JavaScript, DuckDB and Java. Marks are taken out only of a `number` that has them
 * in their places, as in 1,234,567 or the Indian 12,34,567. So 1,5 never becomes 15.
 */
export function thousandsPatterns(separator: ThousandsSeparator): { mark: string; number: string } {
  const mark = MARKS[separator];
  const decimalMark = separator === ',' ? '[.]' : separator === '.' ? ',' : '[.,]';
  const groups = String.raw`(?:\d{0,2}(?:${mark}\d{3})*|\d?(?:${mark}\d\d)+)${mark}\d{3}`;
  return { mark, number: String.raw` *[+-]?[1-9]${groups}(?:${decimalMark}\d*)? *` };
}

/** Leaves any other text as it is. */
export function thousandsRemover(separator: ThousandsSeparator): (text: string) => string {
  const { mark, number } = thousandsPatterns(separator);
  const [marks, grouped] = [new RegExp(mark, 'g'), new RegExp(`^${number}$`)];
  return (text) => (grouped.test(text) ? text.replace(marks, '') : text);
}
