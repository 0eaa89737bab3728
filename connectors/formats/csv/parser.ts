import { hasInvalidBytes, INVALID_BYTES } from '../../files/read/invalid-bytes.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { faultOf, malformed } from '../../files/read/reader.ts';
import type { Candidate } from '../../files/read/record-check.ts';
import type { RecordParser } from '../../files/read/record-stream.ts';

export interface CsvDialect {
  readonly separator: string;
  /** Each of these is one character, or empty for none. */
  readonly quote: string;
  readonly escape: string;
  readonly comment: string;
  /** White space outside quotes is dropped, before or after a value. */
  readonly trimsStart?: boolean;
  readonly trimsEnd?: boolean;
}

export interface CsvRecord extends Candidate {
  /** The line on which it starts. */
  readonly line: number;
  /** An empty field without quotes is null, so a blank line is `[null]`. */
  readonly fields: (string | null)[];
  /** The positions of fields that stay text though they look like other values, as a sheet's text cells do. */
  readonly texts?: readonly number[];
  /** The error of a record that was cut off within quotes, so that the next line may yet be a part of it. */
  readonly openQuote?: unknown;
}

const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
const LINE_BREAKS = /\r\n?|\n/g;

/** RFC 4180 with any line ends. As in DuckDB, one space may stand before an opening quote, and many after a closing. */
export class CsvParser implements RecordParser<CsvRecord> {
  line = 1;
  private text = '';
  private last = false;
  private at = 0;
  private fieldStart = 0;
  /** Line breaks within the quotes of the current record. */
  private breaks = 0;
  private readonly separator: number;
  private readonly quote: number;

  constructor(
    private readonly file: DataFile,
    private readonly dialect: CsvDialect,
    /** Lines at the start that are not CSV. */
    private readonly skippedLines = 0,
    /** Gives each record with its text, and one that is at fault with the reason. */
    private readonly tolerant = false,
  ) {
    this.separator = dialect.separator.charCodeAt(0);
    this.quote = dialect.quote ? dialect.quote.charCodeAt(0) : -1;
  }

  parse(text: string, last: boolean): { records: CsvRecord[]; consumed: number } {
    const records: CsvRecord[] = [];
    let consumed = 0;
    this.text = text;
    this.last = last;
    this.at = 0;
    while (this.at < text.length) {
      this.breaks = 0;
      const skipped = this.line <= this.skippedLines || text[this.at] === this.dialect.comment;
      if (skipped) this.skipLine();
      const record = skipped ? undefined : this.tolerant ? this.candidate() : this.record();
      if (!(skipped || record) || !this.endLine()) break;
      if (record) records.push(record);
      this.line += this.breaks + 1;
      consumed = this.at;
    }
    return { records, consumed };
  }

  private record(): CsvRecord | undefined {
    const fields = this.fields();
    return fields && { line: this.line, fields };
  }

  /** A record with a faulty quote ends with the line on which that quote opens. */
  private candidate(): CsvRecord | undefined {
    const { line, at: start } = this;
    try {
      const fields = this.fields();
      const text = this.text.slice(start, this.at);
      return fields && { line, fields, text, fault: hasInvalidBytes(text) ? INVALID_BYTES : undefined };
    } catch (error) {
      this.at = this.fieldStart;
      this.skipLine();
      const text = this.text.slice(start, this.at);
      this.breaks = text.match(LINE_BREAKS)?.length ?? 0;
      const open = this.text.slice(this.fieldStart, this.at).split(this.dialect.quote).length % 2 === 0;
      return { line, fields: [], text, fault: faultOf(error, this.file), openQuote: open ? error : undefined };
    }
  }

  private skipLine(): void {
    while (this.at < this.text.length && !this.atLineBreak()) this.at++;
  }

  private atLineBreak(): boolean {
    const code = this.text.charCodeAt(this.at);
    return code === LINE_FEED || code === RETURN;
  }

  /** False if the line may go on in the next piece. */
  private endLine(): boolean {
    const { text } = this;
    if (text.charCodeAt(this.at) === RETURN) {
      this.at++;
      if (this.at < text.length && text.charCodeAt(this.at) !== LINE_FEED) return true;
    }
    if (this.at >= text.length) return this.last;
    this.at++;
    return true;
  }

  /** Undefined if the text ends within quotes. */
  private fields(): CsvRecord['fields'] | undefined {
    const { text } = this;
    const fields: CsvRecord['fields'] = [];
    for (;;) {
      this.fieldStart = this.at;
      if (this.dialect.trimsStart) this.skipWhiteSpace();
      const padded = text.charCodeAt(this.at) === SPACE && this.separator !== SPACE;
      const opening = padded ? this.at + 1 : this.at;
      const field = text.charCodeAt(opening) === this.quote ? this.quoted(opening + 1) : this.plain();
      if (field === undefined) return undefined;
      fields.push(field);
      if (this.at >= text.length || this.atLineBreak()) return fields;
      this.at += this.dialect.separator.length;
    }
  }

  private skipWhiteSpace(): void {
    const { text, dialect } = this;
    while (text.charCodeAt(this.at) <= SPACE && !this.atLineBreak() && !text.startsWith(dialect.separator, this.at))
      this.at++;
  }

  private plain(): string | null {
    const { text, at: start, separator } = this;
    const long = this.dialect.separator.length > 1;
    let at = start;
    for (; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === LINE_FEED || code === RETURN) break;
      if (code === separator && (!long || text.startsWith(this.dialect.separator, at))) break;
    }
    this.at = at;
    if (this.dialect.trimsEnd) while (at > start && text.charCodeAt(at - 1) <= SPACE) at--;
    return at > start ? text.slice(start, at) : null;
  }

  private quoted(start: number): string | undefined {
    const { text, quote } = this;
    const escaper = this.dialect.escape ? this.dialect.escape.charCodeAt(0) : -1;
    let value = '';
    let from = start;
    let hasBreaks = false;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === LINE_FEED || code === RETURN) hasBreaks = true;
      if (code !== quote && code !== escaper) continue;
      const next = text.charCodeAt(at + 1);
      if (code === escaper && (next === quote || next === escaper)) {
        value += text.slice(from, at);
        from = ++at;
      } else if (code === quote) {
        value += text.slice(from, at);
        if (hasBreaks) this.breaks += value.match(LINE_BREAKS)!.length;
        return this.closeQuote(at + 1) ? value : undefined;
      }
    }
    if (!this.last) return undefined;
    const hint = 'Close the quote. If quotes are ordinary text in this file, set `quote: ""`.';
    throw malformed(this.file, this.line + this.breaks, 'a quote is opened and never closed.', hint);
  }

  /** False if more text is needed to tell what follows. */
  private closeQuote(after: number): boolean {
    const { text, dialect } = this;
    this.at = after;
    if (dialect.trimsEnd) this.skipWhiteSpace();
    while (text.charCodeAt(this.at) === SPACE && !text.startsWith(dialect.separator, this.at)) this.at++;
    if (this.at >= text.length || this.atLineBreak() || text.startsWith(dialect.separator, this.at)) return true;
    if (!this.last && this.at + dialect.separator.length > text.length) return false;
    const rest = JSON.stringify(text.slice(this.at, this.at + 20).split(/[\r\n]/)[0]);
    throw malformed(
      this.file,
      this.line,
      `the text ${rest} follows a closing quote${this.breaks > 0 ? ` on line ${this.line + this.breaks}` : ''}.`,
      'A quote within quotes is written twice. Set `escape: \\` if the file has \\", or `quote: ""` if quotes are text.',
    );
  }
}
