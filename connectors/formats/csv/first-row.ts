import { isNumeric } from '../../../core/kit.ts';
import { ValueProfile } from '../conversion/value-profile.ts';
import { type CsvReading, nullTexts } from './options.ts';
import type { CsvRecord } from './parser.ts';

export const SETTLE_HEADER = 'Set `header: false` if the first row is data, or `header: true` if it names the columns.';

type Kind = 'number' | 'time' | 'truth' | 'text' | 'none';

export function kindOf(texts: readonly (string | null | undefined)[]): Kind {
  const profile = new ValueProfile();
  // A code such as 007, or a decimal comma, is no name either.
  for (const text of texts) if (text) profile.add(/^ *[-+]?\d[\d.,]* *$/.test(text) ? '0' : text);
  const { type } = profile;
  if (type.kind === 'void' || type.kind === 'string') return type.kind === 'void' ? 'none' : 'text';
  return isNumeric(type) ? 'number' : type.kind === 'boolean' ? 'truth' : 'time';
}

const isYear = (text?: string | null) => /^ *(?:1[89]|2[01])\d\d *$/.test(text ?? '');

/** Numbers do name columns: years over other numbers, the positions that pandas writes, or a rising series. */
function areLabels(
  columns: readonly { top: string; below: readonly (string | null | undefined)[] }[],
  width: number,
): boolean {
  if (columns.every(({ top, below }) => isYear(top) && (below.length === 0 || !below.every(isYear)))) return true;
  const numbers = columns.map(({ top }) => Number(top));
  if (numbers.length === width && numbers.every((number, position) => number === position)) return width > 1;
  return (
    numbers.length > 2 &&
    numbers.length < width &&
    numbers.every((number, index) => index === 0 || number > numbers[index - 1]!)
  );
}

/** What the first row is, as far as the values below it tell: a name stands over numbers, and data stands over its like. */
export function judgeFirstRow(
  top: CsvRecord,
  body: readonly CsvRecord[],
  { options }: CsvReading,
): 'header' | 'data' | 'unknown' {
  const nulls = nullTexts(options);
  const columns = top.fields.flatMap((cell, position) => {
    const below = body.map(({ fields }) => fields[position]).filter((text) => text && !nulls.includes(text));
    const [own, others] = [kindOf([cell]), kindOf(below)];
    return cell && !nulls.includes(cell) && own !== 'none' ? [{ top: cell, below, own, others }] : [];
  });
  if (columns.some(({ own, others }) => others !== 'none' && others !== 'text' && own !== others)) return 'header';
  const alike = columns.filter(({ own, others }) => own !== 'text' && others !== 'text');
  if (alike.length === 0) return 'unknown';
  return alike.every(({ own }) => own === 'number') && areLabels(alike, top.fields.length) ? 'header' : 'data';
}
