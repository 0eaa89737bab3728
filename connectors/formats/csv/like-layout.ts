import { kindOf } from './first-row.ts';
import { type CsvLayout, type LayoutShortcut, SEPARATORS } from './layout.ts';
import type { CsvReading } from './options.ts';

const MAX_COLUMNS = 1000;

const literal = (text: string) =>
  text.replace(/[^\w\u0080-\uffff]/g, (mark) => `\\x${mark.charCodeAt(0).toString(16).padStart(2, '0')}`);

/**
 * Tells with one regular expression that another file is laid out like the model, where `findLayout` could find nothing
 * else: the same names, all of them words, stand over rows as wide, of which the first holds a number, and no other
 * separator is in sight. So there is no title, no second row of the header, and no doubt to warn of.
 */
export function likeLayout(model: CsvLayout, { options }: CsvReading): LayoutShortcut | undefined {
  const { names, dialect, skippedLines, headerRows } = model;
  const { separator, quote, comment, trimsStart, trimsEnd } = dialect;
  const isUsual =
    SEPARATORS.includes(separator) && quote === '"' && dialect.escape === quote && !comment && !trimsStart && !trimsEnd;
  const isWord = (name: string) =>
    kindOf([name]) === 'text' && !/["\r\n]|^sep=/i.test(name) && !name.includes(separator);
  const fitsPattern = names.length > 1 && names.length <= MAX_COLUMNS && names.every(isWord);
  if (!isUsual || !fitsPattern || skippedLines > 0 || headerRows !== 1) return undefined;

  const between = literal(separator);
  const field = String.raw`(?:[^"\r\n${between}]*|"[^"]*(?:""[^"]*)*")`;
  const header = names.map(literal).map((name) => `(?:${name}|"${name}")`);
  const number = String.raw`-?\d[\d.:/ -]*`;
  const hasNumber = String.raw`(?=(?:${field}${between})*(?:${number}|"${number}")[\r\n${between}]|[\r\n]*$)`;
  const rows = String.raw`(?:(?:(?:${field}${between}){${names.length - 1}}${field})?\r?\n)*`;
  const start = new RegExp(String.raw`^${header.join(between)}\r?\n${hasNumber}${rows}[^\r\n]*\r?$`);
  const rivals = (options.sep ?? options.delimiter) ? [] : SEPARATORS.filter((other) => other !== separator);
  return (file, head, encoding) =>
    !rivals.some((rival) => head.includes(rival)) && start.test(head)
      ? { ...model, file, encoding, isHeaderCertain: undefined }
      : undefined;
}
