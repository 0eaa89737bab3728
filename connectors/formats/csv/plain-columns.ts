// The columns of a CSV file that DuckDB's reader can convert with no guard, once every line is proven to spell them plainly.

import { type DataType, toInstant } from '../../../core/kit.ts';
import type { LineShape } from '../../files/read/line-check.ts';
import { OPEN_COST } from '../../files/read/line-proofs.ts';
import type { LocalFile } from '../../files/read/local-files.ts';
import { bytePattern, plainSpellings } from '../conversion/plain-spellings.ts';
import type { Conversion } from '../conversion/text-duckdb.ts';
import { type CsvLayout, CsvRows, type GridColumn } from './layout.ts';
import { type CsvReading, nullTexts } from './options.ts';
import type { CsvDialect, CsvRecord } from './parser.ts';

export interface PlainColumn {
  readonly type: DataType;
  /** For each of its texts. */
  readonly pattern: string;
  /** SQL for its value. */
  readonly value: string;
}

/** A longer pattern takes too long to compile. */
const MAX_POSITION = 400;

/** A guard takes about as long as the proof of this many bytes. */
const GUARD_COSTS: Partial<Record<DataType['kind'], number>> = {
  boolean: 15,
  double: 55,
  decimal: 55,
  date: 45,
  timestamp: 120,
  timestamp_ntz: 120,
};
const INTEGER_GUARD_COST = 30;

/** The columns whose first values are plain, by position. Undefined where guards would cost less than a proof. */
export async function plainColumns(
  wanted: readonly GridColumn[],
  layout: CsvLayout,
  locals: readonly LocalFile[],
  reading: CsvReading,
  conversion: Conversion,
): Promise<{ columns: Map<number, PlainColumn>; shape: LineShape } | undefined> {
  const { dialect, hasHeader } = layout;
  const candidates = wanted.filter(
    ({ position, type }) => position >= 0 && position < MAX_POSITION && type.kind !== 'string',
  );
  // A separator such as "." or "-" would let a value's pattern run on into the next field.
  const isClear = dialect.escape === dialect.quote && !/[\w.:+ -]/.test(dialect.separator + dialect.quote);
  if (candidates.length === 0 || !isClear || conversion.origin === 'verified') return undefined;
  const rows = await firstRows(layout, reading);
  const columns = new Map<number, PlainColumn>();
  let checksDigits = false;
  for (const { position, type } of candidates) {
    const plain = plainSpellings(type, conversion).find(({ pattern }) => {
      const whole = new RegExp(`^(?:${pattern})$`);
      const fits = ({ fields }: CsvRecord) => fields[position] === null || whole.test(fields[position] ?? '');
      return rows.every(fits) && !nullTexts(reading.options).some((text) => whole.test(text));
    });
    if (!plain) continue;
    checksDigits ||= plain.checksDigits === true;
    const value = plain.isLocal ? toInstant(`f${position}`, conversion.emit) : `f${position}`;
    columns.set(position, { type, pattern: plain.pattern, value });
  }

  const bytes = locals.reduce((sum, { file }) => sum + file.size, 0);
  const rowBytes = rows.reduce((sum, { fields }) => sum + fields.join().length + 1, 0) / rows.length;
  const guardCost = [...columns.values()].reduce(
    (sum, { type }) => sum + (GUARD_COSTS[type.kind] ?? INTEGER_GUARD_COST),
    0,
  );
  // A guard prints a long fraction back, which takes far longer than all else.
  const pays = checksDigits || (bytes / rowBytes) * guardCost > bytes + (locals.length - 1) * OPEN_COST;
  return pays ? { columns, shape: { pattern: linePattern(columns, dialect), hasHeader, checksDigits } } : undefined;
}

/** A fault in them is left for the reader to report. */
async function firstRows(layout: CsvLayout, reading: CsvReading): Promise<CsvRecord[]> {
  const batches = new CsvRows(layout, reading)[Symbol.asyncIterator]();
  const first = await batches.next().catch(() => undefined);
  await batches.return(undefined);
  return first?.value ?? [];
}

/** Every row starts on a line, and has its plain columns on that line. What follows the last of them may be anything. */
function linePattern(columns: ReadonlyMap<number, PlainColumn>, dialect: CsvDialect): string {
  const [separator, quote] = [bytePattern(dialect.separator), bytePattern(dialect.quote)];
  const [bare, inner] = [String.raw`[^${separator}${quote}\r\n]*`, String.raw`[^${quote}\r\n]*`];
  const fields = Array.from({ length: Math.max(...columns.keys()) + 1 }, (_, position) => {
    const pattern = columns.get(position)?.pattern;
    const quoted = pattern ? `(?:${pattern})` : `${inner}(?:${quote}${quote}${inner})*`;
    return `(?:${[pattern ?? bare, ...(quote ? [quote + quoted + quote] : []), ...(pattern ? [''] : [])].join('|')})`;
  });
  // V8 passes over the rest more quickly in strides.
  return `${fields.join(separator)}(?:${separator}(?:....)*.?.?.?)?`;
}
