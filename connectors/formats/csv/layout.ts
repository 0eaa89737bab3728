import { type Details, type Field, RunError } from '../../../core/kit.ts';
import type { Cut } from '../../files/read/file-parts.ts';
import { type Decoding, FileText } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { faultOf, malformed } from '../../files/read/reader.ts';
import { badCut, RecordStream } from '../../files/read/record-stream.ts';
import type { Origin } from '../conversion/text-rules.ts';
import { judgeFirstRow, SETTLE_HEADER } from './first-row.ts';
import { continuesHeader, isBlank, joinedHeader, withoutFooter } from './margins.ts';
import { type CsvOptions, type CsvReading, usualSeparator } from './options.ts';
import { type CsvDialect, CsvParser, type CsvRecord } from './parser.ts';
import { chooseSeparator } from './separator.ts';
import { checkTitle, titleRows } from './title.ts';

/** How one CSV file is laid out. */
export interface CsvLayout {
  readonly file: DataFile;
  readonly encoding: string;
  readonly dialect: CsvDialect;
  /** Lines above the header: a `sep=` line, a title, blank lines. */
  readonly skippedLines: number;
  readonly hasHeader: boolean;
  /** The values below it show that it is no data. */
  readonly isHeaderCertain?: boolean;
  /** Zero without a header. */
  readonly headerRows: number;
  /** Distinct whatever their case. A file with no rows at all has none. */
  readonly names: readonly string[];
}

/** A file's records from its header down. It ends early, with `cut` set, past a limit. */
export type Records = AsyncIterable<CsvRecord[]> & { readonly cut: boolean };

/** A column that a scan uses, and where a file has it. */
export type GridColumn = Field & { readonly position: number };

/** Files that hold cells, and not text to be cut into them. CSV's rules apply to their records all the same. */
export interface Grid<Layout extends CsvLayout = CsvLayout> {
  layoutOf(file: DataFile): Promise<Layout>;
  recordsOf(layout: Layout, limit?: number): Records;
  /** Finds the rows with a cell that cannot be a value of its column, whatever its text. */
  checked(
    rows: AsyncIterable<CsvRecord[]>,
    layout: Layout,
    columns: readonly GridColumn[],
    origin: Origin,
  ): AsyncIterable<CsvRecord[]>;
  describe(layouts: readonly Layout[]): Details;
}

export type GridReading = CsvReading & { readonly grid?: Grid };

export const SEPARATORS = [',', ';', '\t', '|'];
const SNIFFED_CHARACTERS = 16 * 1024;

/** Gives the layout of a file that starts with this text, if that is plain to see. */
export type LayoutShortcut = (file: DataFile, head: string, encoding: string) => CsvLayout | undefined;

export async function findLayout(file: DataFile, reading: GridReading, shortcut?: LayoutShortcut): Promise<CsvLayout> {
  const { options, grid } = reading;
  if (grid) return grid.layoutOf(file);
  const text = new FileText(file, reading);
  const head = await readHead(text);
  const known = shortcut?.(file, head, text.encoding);
  if (known) return known;
  const announced = /^"?sep=(.)"?[\r\n]/i.exec(head)?.[1];
  const above = options.skipRows ?? (announced ? 1 : 0);
  const given = options.sep ?? options.delimiter ?? announced;
  const usual = usualSeparator(file.path);
  const separators = given
    ? [given]
    : [usual, ...SEPARATORS.filter((other) => other !== usual && head.includes(other))];
  const trials = separators.map((separator) => tryDialect(file, head, dialectOf(separator, options), above, options));
  const { dialect, title, top, body } = chooseSeparator(trials, file, reading);
  if (top) checkTitle(title, top, file, reading);

  const skippedLines = top ? top.line - 1 : above;
  const headerRows = options.headerRows ?? 1;
  const first =
    top && headerRows <= 1
      ? [top]
      : await firstRecords(file, reading, new CsvParser(file, dialect, skippedLines), headerRows);
  return settleHeader({ file, encoding: text.encoding, dialect, skippedLines }, { top, body, first }, reading);
}

/** `top` and `body` are the first rows below any title, and `first` is as many of them as a header would take. */
export function settleHeader(
  start: Pick<CsvLayout, 'file' | 'encoding' | 'dialect' | 'skippedLines'>,
  { top, body, first }: { top?: CsvRecord; body: readonly CsvRecord[]; first: readonly CsvRecord[] },
  reading: CsvReading,
): CsvLayout {
  const { options } = reading;
  const { file, dialect } = start;
  const hasHeader = options.header ?? true;
  const headerRows = hasHeader ? (options.headerRows ?? 1) : 0;
  const unsettled = hasHeader && !options.headerRows && !options.schema && options.inferSchema !== false;
  if (unsettled && top && continuesHeader(top, body)) {
    throw new RunError(
      `${file.shown}, line ${body[0]!.line}: this may be a second row of the header: ${rowText(body[0]!, dialect)}`,
      {
        hint: 'Set `headerRows: 2` if it is, or `headerRows: 1` if it is data.',
      },
    );
  }
  const verdict = hasHeader && top ? judgeFirstRow(top, body, reading) : 'unknown';
  if (verdict === 'data' && options.header === undefined && !options.headerRows && !options.schema) {
    const fault = `this is taken for the header, but looks like data: ${rowText(top!, dialect)}`;
    throw new RunError(`${file.shown}, line ${top!.line}: ${fault}`, { hint: SETTLE_HEADER });
  }
  const names = columnNames(joinedHeader(first).map((name) => (hasHeader ? name : null)));
  return { ...start, hasHeader, isHeaderCertain: verdict === 'header', headerRows, names };
}

export const rowText = ({ fields }: CsvRecord, { separator }: CsvDialect): string =>
  fields.join(separator).slice(0, 200);

async function readHead(text: FileText): Promise<string> {
  let head = '';
  for await (const piece of text) {
    head += piece;
    if (head.length >= SNIFFED_CHARACTERS) return head;
  }
  return `${head}\n`;
}

/** For a header that has several rows, is longer than the head, or is at fault. */
async function firstRecords(
  file: DataFile,
  reading: CsvReading,
  parser: CsvParser,
  count: number,
): Promise<CsvRecord[]> {
  const first: CsvRecord[] = [];
  for await (const records of new RecordStream(file, new FileText(file, reading), parser)) {
    if (first.push(...records.filter((record) => !isBlank(record)).slice(0, count - first.length)) === count) break;
  }
  return first;
}

export function dialectOf(separator: string, options: CsvOptions): CsvDialect {
  const { quote = '"', escape: escaper, comment = '', ignoreLeadingWhiteSpace, ignoreTrailingWhiteSpace } = options;
  return {
    separator,
    quote,
    escape: escaper || quote,
    comment,
    trimsStart: ignoreLeadingWhiteSpace,
    trimsEnd: ignoreTrailingWhiteSpace,
  };
}

function tryDialect(file: DataFile, head: string, dialect: CsvDialect, above: number, options: CsvOptions) {
  const { records, isBroken } = recordsBeforeFault(head, () => new CsvParser(file, dialect, above));
  const rows = records.filter((record) => !isBlank(record));
  const seeksTitle = options.skipRows === undefined && options.header !== false;
  const title = rows.slice(0, seeksTitle ? titleRows(rows, records) : 0);
  const [top, ...body] = rows.slice(title.length);
  return { dialect, title, top, body, isBroken };
}

/** A fault is reported when the file is read. Here the lines before it still tell of the dialect. */
function recordsBeforeFault(head: string, newParser: () => CsvParser) {
  const parser = newParser();
  try {
    return { records: parser.parse(head, false).records, isBroken: false };
  } catch (error) {
    if (!(error instanceof RunError)) throw error;
    const lines = head.split(/(?<=\n|\r(?!\n))/, parser.line - 1);
    return { records: newParser().parse(lines.join(''), true).records, isBroken: true };
  }
}

/** As in Spark, an empty name becomes `_c` and its position, and a repeated one takes its position at its end. */
function columnNames(cells: readonly (string | null)[]): string[] {
  const written = cells.map((cell, index) => cell?.trim() || `_c${index}`);
  const uses = new Map<string, number>();
  for (const name of written) uses.set(name.toLowerCase(), (uses.get(name.toLowerCase()) ?? 0) + 1);
  return written.map((name, index) => {
    if (uses.get(name.toLowerCase()) === 1) return name;
    let unique = `${name}${index}`;
    while (uses.has(unique.toLowerCase())) unique += '_';
    uses.set(unique.toLowerCase(), 1);
    return unique;
  });
}

/** The rows below the header, each with a field for every name or, under `rejects`, with a `fault`. */
export class CsvRows implements AsyncIterable<CsvRecord[]> {
  private readonly stream: Records;
  private readonly tolerant: boolean;
  private openQuote: unknown;
  private readonly footerRows: number;

  constructor(
    private readonly layout: CsvLayout,
    reading: Decoding & { readonly options: Pick<CsvOptions, 'skipFooter'>; readonly grid?: Grid },
    limit?: number,
    private readonly part?: Cut,
  ) {
    const { file, dialect, skippedLines } = layout;
    this.tolerant = reading.options.rejects !== undefined;
    const parser = new CsvParser(file, dialect, skippedLines, this.tolerant);
    const goesOn = part?.end !== undefined;
    parser.line = part?.line ?? 1;
    this.stream =
      reading.grid?.recordsOf(layout, limit) ??
      new RecordStream(file, new FileText(file, reading, part), parser, limit, goesOn);
    this.footerRows = goesOn ? 0 : (reading.options.skipFooter ?? 0);
  }

  get cut(): boolean {
    return this.stream.cut;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<CsvRecord[]> {
    const width = this.layout.names.length;
    let headerRows = this.part?.start ? 0 : this.layout.headerRows;
    let hasRows = false;
    // In a file of one column a blank line is a NULL, but only if a row follows.
    let blankLines = 0;
    for await (const records of this.footerRows > 0 ? withoutFooter(this.stream, this.footerRows) : this.stream) {
      const rows: CsvRecord[] = [];
      for (const record of records) {
        if ((width !== 1 || headerRows > 0) && isBlank(record)) continue;
        if (headerRows > 0 && record.fault) throw malformed(this.layout.file, record.line, record.fault);
        if (headerRows > 0) headerRows--;
        else if (record.fields.length === 1 && record.fields[0] === null) blankLines++;
        else {
          for (; blankLines > 0; blankLines--) rows.push({ line: record.line - blankLines, fields: [null] });
          rows.push(
            this.tolerant ? this.judged(record) : record.fields.length === width ? record : this.fitted(record),
          );
        }
      }
      hasRows ||= rows.length > 0;
      if (rows.length > 0) yield rows;
    }
    // Only a row shows that a part holds all of the header, or of the footer. The next row would judge an open quote.
    if (this.part && (!hasRows || (this.openQuote && this.part.end !== undefined))) throw badCut(this.layout.file);
  }

  /** Only a whole row below an open quote shows that the quoted value does not go on there. */
  private judged(record: CsvRecord): CsvRecord {
    const { file, names } = this.layout;
    const whole = record.fields.length === names.length;
    if (this.openQuote && !(whole && names.length > 1) && !record.openQuote) throw this.openQuote;
    this.openQuote = record.openQuote;
    if (whole || record.fault) return record;
    try {
      return { ...record, ...this.fitted(record) };
    } catch (error) {
      return { ...record, fault: faultOf(error, file) };
    }
  }

  /** Separators at the end of a line hold no value, so they are let pass. */
  private fitted({ line, fields }: CsvRecord): CsvRecord {
    const { file, names, dialect, hasHeader } = this.layout;
    if (fields.length > names.length && fields.slice(names.length).every((field) => field === null)) {
      return { line, fields: fields.slice(0, names.length) };
    }
    const count = `${fields.length} ${fields.length === 1 ? 'field' : 'fields'}`;
    const row = fields.join(dialect.separator).slice(0, 200);
    throw malformed(
      file,
      line,
      `the row has ${count}, but the ${hasHeader ? 'header' : 'first row'} has ${names.length}: ${row}`,
      `Quote a value that holds ${JSON.stringify(dialect.separator)}. ` +
        'Set `sep` if that is not the separator, `skipRows` for lines above the header, or `skipFooter` for notes below the data.',
    );
  }
}
