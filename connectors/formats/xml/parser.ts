import { SaxesParser, type SaxesTagPlain } from 'saxes';
import { isXmlName, withoutPrefix, XmlElement, XmlRowBuilder } from '../../../core/kit.ts';
import { countLineEnds } from '../../files/read/file-text.ts';
import { hasInvalidBytes, INVALID_BYTES } from '../../files/read/invalid-bytes.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { malformed } from '../../files/read/reader.ts';
import type { Candidate } from '../../files/read/record-check.ts';
import type { RecordParser } from '../../files/read/record-stream.ts';
import { Entities, EntityFault } from './entities.ts';
import { namingOf, type XmlOptions } from './options.ts';

const MAX_DEPTH = 100;
const MAX_ROW_NODES = 1_000_000;
const NOTED_NAMES = 20;

const SMALLER_ROWS = 'Set `rowTag` to an element further in.';
const BARE_AMPERSAND = 'an & starts no entity. In XML it is written &amp;.';

/** From the end of some markup on: text, perhaps the start of a tag, and then an & that is no reference. */
const UP_TO_BARE_AMPERSAND = /[^<]*?(?:<[^!?<][^<]*?)??&(?=[^;&<\s"']*[&<\s"'])/y;

export interface XmlRecord extends Candidate {
  readonly text: string;
  readonly element: XmlElement;
}

/** The text is not well-formed. */
class SyntaxFault extends Error {
  constructor(
    message: string,
    readonly line: number,
  ) {
    super(message);
  }
}

/** A place in the document, in characters. */
interface Mark {
  at: number;
  line: number;
}

/** Finds the outermost elements named `rowTag`, at any depth, and checks that all around them is well-formed. */
export class XmlRecordParser implements RecordParser<XmlRecord> {
  readonly overlongHint = SMALLER_ROWS;
  /** Some of the elements that lie outside any row. */
  readonly otherNames = new Set<string>();

  readonly #entities = new Entities();
  readonly #builder: XmlRowBuilder;
  readonly #ancestors: string[] = [];
  #saxes: SaxesParser;
  #records: XmlRecord[] = [];
  /** The text that is not yet consumed, and where it starts. */
  #text = '';
  #textStart = 0;
  /** Where saxes counts from, and how far it has been fed. */
  #origin = 0;
  #fed = 0;
  /** The end of the last piece of markup. */
  readonly #mark: Mark = { at: 0, line: 1 };
  #row?: Mark & { readonly name: string };
  #lastClosed = '';
  /** A fault in a row whose end has not come yet. */
  #fault?: SyntaxFault;

  constructor(
    private readonly file: DataFile,
    private readonly options: XmlOptions,
  ) {
    this.#builder = new XmlRowBuilder({ ...options, ...namingOf(options) });
    this.#saxes = this.#startAt(this.#mark);
  }

  get line(): number {
    return (this.#row ?? this.#mark).line;
  }

  parse(text: string, last: boolean): { records: XmlRecord[]; consumed: number } {
    [this.#text, this.#records] = [text, []];
    if (this.#fed === this.#origin && this.#mark.at === this.#origin) this.#skipSpace();
    do this.#fault ??= this.#feed(last);
    while (this.#fault && this.#rejectRow(this.#fault, last));
    const consumed = (this.#row ?? this.#mark).at - this.#textStart;
    this.#textStart += consumed;
    return { records: this.#records, consumed };
  }

  /** Templates often leave a blank line above the XML declaration. */
  #skipSpace(): void {
    const [space] = /^[ \t\r\n]*/.exec(this.#slice(this.#fed))!;
    this.#saxes = this.#startAt({ at: this.#fed + space.length, line: this.#mark.line + countLineEnds(space) });
  }

  #feed(last: boolean): SyntaxFault | undefined {
    const fresh = this.#slice(this.#fed);
    this.#fed += fresh.length;
    try {
      this.#saxes.write(fresh);
      // saxes takes all up to the next semicolon for the name of an entity, however far that is.
      const stalled = this.#bareAmpersand();
      if (!stalled && last) this.#end();
      return stalled;
    } catch (error) {
      if (!(error instanceof SyntaxFault)) throw error;
      const earlier = this.#bareAmpersand();
      return earlier && earlier.line <= error.line ? earlier : error;
    }
  }

  #end(): void {
    const open = this.#row?.name ?? this.#ancestors.at(-1);
    if (open) throw new SyntaxFault(`the file ends before </${open}>, so it is cut short.`, this.#saxes.line);
    // Spark writes an empty file for no rows.
    if (this.#fed > this.#origin) this.#saxes.close();
  }

  #bareAmpersand(): SyntaxFault | undefined {
    UP_TO_BARE_AMPERSAND.lastIndex = this.#mark.at - this.#textStart;
    const [before] = UP_TO_BARE_AMPERSAND.exec(this.#text) ?? [];
    return before ? new SyntaxFault(BARE_AMPERSAND, this.#mark.line + countLineEnds(before)) : undefined;
  }

  /** With `rejects`, gives up the row that holds the fault, and goes on after it. False if its end is still to come. */
  #rejectRow(fault: SyntaxFault, last: boolean): boolean {
    const row = this.options.rejects === undefined ? undefined : (this.#row ?? this.#rowInItsTag());
    const length = row ? lengthOfBrokenRow(this.#slice(row.at), row.name) : 'unclear';
    if (length === 'unfinished' && !last) return false;
    if (!row || typeof length !== 'number') throw malformed(this.file, fault.line, fault.message);
    const text = this.#slice(row.at, row.at + length);
    const reason = hasInvalidBytes(text) ? INVALID_BYTES : fault.message;
    this.#records.push({ line: row.line, text, element: new XmlElement(0), fault: reason });
    this.#builder.clear();
    [this.#row, this.#fault] = [undefined, undefined];
    this.#saxes = this.#startAt({ at: row.at + length, line: row.line + countLineEnds(text) });
    return true;
  }

  /** The row whose start tag saxes has not got through. */
  #rowInItsTag(): (Mark & { name: string }) | undefined {
    // saxes tells of a comment before its last character.
    const [, space = '', name] = /^(>?\s*)<([^\s<>/]+)\s/.exec(this.#slice(this.#mark.at)) ?? [];
    if (name === undefined || !this.#isRow(name)) return undefined;
    return { name, at: this.#mark.at + space.length, line: this.#mark.line + countLineEnds(space) };
  }

  /** A parser for the text from this place on, which lies within the ancestors. */
  #startAt({ at, line }: Mark): SaxesParser {
    const saxes = new SaxesParser({ position: false, xmlns: false } as const);
    const opening = this.#ancestors.map((name) => `<${name}>`).join('');
    saxes.write(opening);
    saxes.line = line;
    [this.#origin, this.#fed, this.#mark.at, this.#mark.line] = [at - opening.length, at, at, line];
    saxes.ENTITIES = new Proxy({}, { get: (_, name: string) => this.#entity(name) });
    saxes.on('opentag', (tag) => this.#open(tag));
    saxes.on('closetag', (tag) => this.#close(tag));
    saxes.on('text', (text) => this.#builder.addText(text));
    saxes.on('cdata', (text) => {
      this.#builder.addText(text);
      this.#moveMark();
    });
    saxes.on('comment', () => this.#moveMark());
    saxes.on('doctype', (doctype) => {
      this.#entities.declare(doctype);
      this.#moveMark();
    });
    saxes.on('error', ({ message }) => this.#fail(message));
    return saxes;
  }

  #moveMark(): number {
    this.#mark.line = this.#saxes.line;
    this.#mark.at = this.#origin + this.#saxes.position;
    return this.#mark.at;
  }

  #open({ name, attributes }: SaxesTagPlain): void {
    const end = this.#moveMark();
    const { line } = this.#mark;
    if (this.#ancestors.length + this.#builder.depth >= MAX_DEPTH)
      throw malformed(this.file, line, `elements are nested deeper than the limit of ${MAX_DEPTH}.`);
    if (!this.#row && !this.#isRow(name)) {
      this.#ancestors.push(name);
      if (this.otherNames.size < NOTED_NAMES) this.otherNames.add(name);
      return;
    }
    if (!this.#row) {
      const at = this.#tagStart(end);
      this.#row = { name, at, line: line - countLineEnds(this.#slice(at, end)) };
    }
    this.#builder.open(name, attributes, end - this.#row.at);
    if (this.#builder.size <= MAX_ROW_NODES) return;
    const fault = `the row has more than the limit of ${MAX_ROW_NODES.toLocaleString('en')} elements and attributes.`;
    throw malformed(this.file, this.#row.line, fault, SMALLER_ROWS);
  }

  /** saxes tells of the end of the open element first, and only then that the tag has another name. */
  #close({ name, isSelfClosing }: SaxesTagPlain): void {
    const end = this.#moveMark();
    const row = this.#row;
    this.#lastClosed = name;
    if (!row) {
      this.#ancestors.pop();
      return;
    }
    const contentEnd = isSelfClosing ? end : this.#tagStart(end);
    const element = this.#builder.close(contentEnd - row.at);
    if (this.#builder.depth > 0) return;
    if (!isSelfClosing && this.#slice(contentEnd + 2, end - 1).trimEnd() !== name) this.#fail('unexpected close tag.');
    this.#records.push({ line: row.line, text: this.#slice(row.at, end), element });
    this.#builder.clear();
    this.#row = undefined;
  }

  #entity(name: string): string | undefined {
    try {
      return this.#entities.resolve(name, this.#fed);
    } catch (error) {
      if (!(error instanceof EntityFault)) throw error;
      if (error.endsRun) throw malformed(this.file, this.#saxes.line, error.message);
      throw new SyntaxFault(isXmlName(name) ? error.message : BARE_AMPERSAND, this.#saxes.line);
    }
  }

  #fail(message: string): void {
    // As in Spark, rows need no element around them.
    if (message === 'documents may contain only one root.') return;
    const reason = message === 'unexpected close tag.' ? `<${this.#lastClosed}> ends with another tag.` : message;
    throw new SyntaxFault(`the XML is not well-formed: ${reason}`, this.#saxes.line);
  }

  #isRow(name: string): boolean {
    const { rowTag, ignoreNamespace } = this.options;
    return name === rowTag || (ignoreNamespace === true && withoutPrefix(name) === rowTag);
  }

  #tagStart(end: number): number {
    return this.#textStart + this.#text.lastIndexOf('<', end - 1 - this.#textStart);
  }

  #slice(start: number, end = Infinity): string {
    return this.#text.slice(start - this.#textStart, end - this.#textStart);
  }
}

/** A row that is not well-formed ends at the first tag that could end it, unless another row starts before that. */
function lengthOfBrokenRow(text: string, name: string): number | 'unfinished' | 'unclear' {
  const [empty] = /^<[^<]*\/>(?=\s*<)/.exec(text) ?? [];
  if (empty) return empty.length;
  const tag = name.replaceAll('.', '\\.');
  const next = new RegExp(`(?!^)<${tag}[\\s/>]|</${tag}\\s*>`).exec(text);
  if (!next) return 'unfinished';
  return next[0].startsWith('</') ? next.index + next[0].length : 'unclear';
}
