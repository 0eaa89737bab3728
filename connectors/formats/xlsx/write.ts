import type { DataType, Datum } from '../../../core/kit.ts';
import { datumText, isTimestamp, localFromInstant, RunError } from '../../../core/kit.ts';
import type { LocalWriter } from '../../files/write/writer.ts';
import { writeZip } from '../../stores/zip/write.ts';
import { DOUBLE_DIGITS } from '../conversion/value-profile.ts';
import { serialOf } from './dates.ts';
import { escapeText } from './escapes.ts';
import type { XlsxSettings } from './options.ts';
import { columnLetters, MAX_ROWS } from './references.ts';
import { NAMESPACE, PROLOGUE, SHEET_PART, STYLE, skeleton } from './skeleton.ts';

const MAX_CHARACTERS = 32_767;
const PIECE_CHARACTERS = 256 * 1024;
const AS_STRING = 'Cast the column to string.';

/** Gives what follows a cell's reference, up to its end tag. */
type CellWriter = (value: Datum) => string;

/** A value that Excel would change. The message ends a sentence. */
class Unfit extends Error {
  constructor(
    message: string,
    readonly hint = AS_STRING,
  ) {
    super(message);
  }
}

export const localWriter: LocalWriter = (columns, settings: XlsxSettings, database) => {
  const { header = true, sheet = 'Sheet1', path } = settings;
  const types = columns.map(({ type }) => type);
  const letters = columns.map((_, position) => columnLetters(position));
  const writers = types.map((type) => cellWriter(type, database.emit.timeZone));
  const widths = columns.map(({ name, type }, position) => {
    const width = Math.min(Math.max(name.length + 2, isTimestamp(type) || type.kind === 'bigint' ? 23 : 12), 60);
    return `<col min="${position + 1}" max="${position + 1}" width="${width}" customWidth="1"/>`;
  });

  function rowXml(values: readonly Datum[], number: number, cellWriters: readonly CellWriter[]): string {
    if (number > MAX_ROWS) {
      throw new RunError(`${path} would have more than the ${MAX_ROWS} rows that a sheet holds.`, {
        hint: 'Write CSV or Parquet, or share the rows between several sinks.',
      });
    }
    let [cells, position] = ['', 0];
    try {
      for (; position < values.length; position++) {
        const value = values[position]!;
        if (value !== null) cells += `<c r="${letters[position]}${number}"${cellWriters[position]!(value)}</c>`;
      }
    } catch (error) {
      if (!(error instanceof Unfit)) throw error;
      const place = `${path}, cell ${letters[position]}${number}`;
      throw new RunError(`${place}: the column ${columns[position]!.name} has ${error.message}.`, { hint: error.hint });
    }
    // A row of NULLs keeps a cell with no value, as pandas writes it, or it could not be told from a gap.
    return `<row r="${number}">${cells || `<c r="A${number}" t="inlineStr"/>`}</row>`;
  }

  return async (from, file) => {
    let number = 0;
    async function* sheetXml(): AsyncGenerator<string> {
      let xml = `${PROLOGUE}<worksheet ${NAMESPACE}><cols>${widths.join('')}</cols><sheetData>`;
      if (header) {
        const names = columns.map(({ name }) => name);
        xml += rowXml(names, ++number, Array(names.length).fill(headerCell));
      }
      for await (const rows of database.read(
        `SELECT ${columns.map(({ sql }) => sql).join(', ')} FROM ${from}`,
        types,
      )) {
        for (const row of rows) {
          xml += rowXml(row, ++number, writers);
          if (xml.length < PIECE_CHARACTERS) continue;
          yield xml;
          xml = '';
        }
      }
      yield `${xml}</sheetData></worksheet>`;
    }
    await writeZip(file, { ...skeleton(sheet), [SHEET_PART]: sheetXml() });
    return number - Number(header);
  };
};

function cellWriter(type: DataType, timeZone: string): CellWriter {
  const text = (value: Datum) => datumText(value, type, timeZone);
  switch (type.kind) {
    case 'boolean':
      return (value) => ` t="b"><v>${Number(value)}</v>`;
    case 'tinyint':
    case 'smallint':
    case 'int':
      return (value) => `><v>${value}</v>`;
    case 'bigint':
      return (value) => ` s="${STYLE.whole}"><v>${exactNumber(String(value))}</v>`;
    case 'decimal':
      return (value) => `><v>${exactNumber(text(value))}</v>`;
    case 'float':
      return (value) => `><v>${finiteNumber(Number(text(value)))}</v>`;
    case 'double':
      return (value) => `><v>${finiteNumber(value as number)}</v>`;
    case 'date':
      return (value) => ` s="${STYLE.date}"><v>${serialOf((value as number) * 86_400_000) ?? noDay(text(value))}</v>`;
    case 'timestamp':
    case 'timestamp_ntz':
      return (value) => {
        const micros = type.kind === 'timestamp' ? localFromInstant(value as bigint, timeZone) : (value as bigint);
        if (micros % 1000n !== 0n) {
          const hint = "Cut it with date_trunc('MILLISECOND', ...), or cast the column to string.";
          throw new Unfit(`${text(value)}, which is finer than the milliseconds that Excel keeps`, hint);
        }
        const style = micros % 1_000_000n === 0n ? STYLE.seconds : STYLE.milliseconds;
        return ` s="${style}"><v>${serialOf(Number(micros / 1000n)) ?? noDay(text(value))}</v>`;
      };
    default:
      return type.kind === 'string' ? (textCell as CellWriter) : (value) => textCell(text(value));
  }
}

/** An inline string is never a formula, whatever it starts with. */
function textCell(text: string): string {
  if (text.length <= MAX_CHARACTERS) return ` t="inlineStr"><is><t xml:space="preserve">${escapeText(text)}</t></is>`;
  const hint = `Cut it with left(..., ${MAX_CHARACTERS}), or write CSV or Parquet.`;
  throw new Unfit(`a text of ${text.length} characters, and a cell holds ${MAX_CHARACTERS}`, hint);
}

const headerCell: CellWriter = (name) => ` s="${STYLE.header}"${textCell(name as string)}`;

function exactNumber(text: string): string {
  if (text.length <= DOUBLE_DIGITS || text.replace(/E.*|\D/g, '').replace(/^0+|0+$/g, '').length <= DOUBLE_DIGITS)
    return text;
  const hint = 'Cast the column to string to keep every digit, or round it.';
  throw new Unfit(`${text}, which Excel would round to ${DOUBLE_DIGITS} digits`, hint);
}

/** Excel has no NaN or infinity, and takes a subnormal number for 0. */
function finiteNumber(value: number): number {
  if (value === 0 || (Number.isFinite(value) && Math.abs(value) >= 2 ** -1022)) return value;
  throw new Unfit(`${value}, which is no number to Excel`, 'Make such values NULL, or cast the column to string.');
}

function noDay(text: string): never {
  throw new Unfit(`${text}, and Excel has only the years 1900 to 9999`);
}
