import { countLineFeeds } from '../../files/read/file-text.ts';
import { hasInvalidBytes, INVALID_BYTES } from '../../files/read/invalid-bytes.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { faultOf, malformed } from '../../files/read/reader.ts';
import type { Candidate } from '../../files/read/record-check.ts';
import type { RecordParser } from '../../files/read/record-stream.ts';

/** A number as it was written. `JSON.parse` would round it, and would not tell `1.0` from `1`. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

export type JsonObject = Map<string, JsonValue>;
export type JsonValue = null | boolean | string | JsonNumber | JsonValue[] | JsonObject;

export interface JsonRecord extends Candidate {
  readonly value: JsonObject;
}

export const MAX_JSON_DEPTH = 100;

export function jsonText(value: JsonValue): string {
  if (value instanceof JsonNumber) return value.text;
  if (Array.isArray(value)) return `[${value.map(jsonText).join(',')}]`;
  if (!(value instanceof Map)) return JSON.stringify(value);
  return `{${Array.from(value, ([key, member]) => `${JSON.stringify(key)}:${jsonText(member)}`).join(',')}}`;
}

const NUMBER = /^(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|NaN|-?Infinity)$/;
const WORD = /[\w.+-]*/y;
const WORDS = new Map<string, JsonValue>([
  ['null', null],
  ['true', true],
  ['false', false],
  ['-0', new JsonNumber('0')],
]);
const ARRAY_OF_RECORDS = /\[\s*(?:[{\]]|$)/y;
const LINE_AND_NEXT = /([^\r\n]*)[\r\n]*(.?)/sy;
const QUOTE = 34;
const BACKSLASH = 92;

/** Unwinds the parser when the text ends within a record. */
const NEEDS_MORE = Symbol('needs more text');

/** Where the parser stands between records: outside any array, or in one that holds records. */
type Position = 'outside' | 'arrayStart' | 'afterRecord' | 'afterComma';

/** Reads objects that follow one another, on one line each or on many, and arrays of them. */
export class JsonParser implements RecordParser<JsonRecord> {
  line = 1;
  /** Some object has a key twice. As in Spark, the last value counts. */
  repeatsKeys = false;
  private position: Position = 'outside';
  private text = '';
  private last = false;
  private at = 0;
  private consumed = 0;

  constructor(
    private readonly file: DataFile,
    /** Gives each record with its text, and one that is at fault with the reason. */
    private readonly tolerant = false,
  ) {}

  parse(text: string, last: boolean): { records: JsonRecord[]; consumed: number } {
    const records: JsonRecord[] = [];
    this.text = text;
    this.last = last;
    this.at = 0;
    this.consumed = 0;
    try {
      for (this.consumeSpace(); this.at < text.length; this.consumeSpace()) {
        if (!this.punctuation()) records.push(this.tolerant ? this.candidate() : this.record());
      }
      if (last && this.position !== 'outside') throw this.ended();
    } catch (error) {
      if (error !== NEEDS_MORE) throw error;
    }
    return { records, consumed: this.consumed };
  }

  private consumeSpace(): void {
    this.skipSpace();
    // Counting in a slice keeps the search from running on to the end of a file that is one long line.
    this.line += countLineFeeds(this.text.slice(this.consumed, this.at));
    this.consumed = this.at;
  }

  private punctuation(): boolean {
    const mark = this.text[this.at];
    const { position } = this;
    if (mark === '[' && position === 'outside' && this.opensRecords()) this.position = 'arrayStart';
    else if (mark === ']' && (position === 'arrayStart' || position === 'afterRecord')) this.position = 'outside';
    else if (mark === ',' && position === 'afterRecord') this.position = 'afterComma';
    else if (position === 'afterRecord') throw this.expected('"," or "]"');
    else return false;
    this.at++;
    return true;
  }

  /** A line such as `[INFO] started` is one bad record, and not the start of an array. */
  private opensRecords(): boolean {
    if (!this.tolerant) return true;
    ARRAY_OF_RECORDS.lastIndex = this.at;
    const opens = ARRAY_OF_RECORDS.test(this.text);
    if (ARRAY_OF_RECORDS.lastIndex === this.text.length && !this.last) throw NEEDS_MORE;
    return opens;
  }

  private candidate(): JsonRecord {
    const { line, at: start } = this;
    const inArray = this.position !== 'outside';
    try {
      const value = this.value(0);
      const text = this.text.slice(start, this.at);
      if (inArray) this.position = 'afterRecord';
      else this.checkLineEnd();
      if (value instanceof Map) return { line, value, text, fault: hasInvalidBytes(text) ? INVALID_BYTES : undefined };
      return { line, value: new Map(), text, fault: 'a record must be a JSON object.' };
    } catch (error) {
      if (inArray) throw error;
      const fault = faultOf(error, this.file);
      LINE_AND_NEXT.lastIndex = start;
      const [, text = '', next = ''] = LINE_AND_NEXT.exec(this.text)!;
      if (next === '' && !this.last) throw NEEDS_MORE;
      // The later lines of a record that is spread over many could pass for records of their own.
      if (/^[ \t"}\]]/.test(next) || (next !== '' && /^[{[]\s*$/.test(text))) throw error;
      this.at = start + text.length;
      return { line, value: new Map(), text, fault };
    }
  }

  /** What is followed by anything but another record is only a part of a bad line. */
  private checkLineEnd(): void {
    while (this.text[this.at] === ' ' || this.text[this.at] === '\t') this.at++;
    const next = this.text[this.at];
    if (next === undefined && !this.last) throw NEEDS_MORE;
    if (next !== undefined && !'\r\n{['.includes(next)) throw this.expected('the end of the line');
  }

  private record(): JsonRecord {
    const value = this.value(0);
    if (!(value instanceof Map)) {
      const fault = `a record must be a JSON object, but this is ${jsonText(value).slice(0, 200)}.`;
      throw malformed(this.file, this.line, fault, 'To take each line as it is, set `format: text`.');
    }
    if (this.position !== 'outside') this.position = 'afterRecord';
    return { line: this.line, value };
  }

  private skipSpace(): void {
    for (;;) {
      const code = this.text.charCodeAt(this.at);
      if (code !== 32 && code !== 10 && code !== 13 && code !== 9) return;
      this.at++;
    }
  }

  /** The next character that is not a space. */
  private peek(): string {
    this.skipSpace();
    if (this.at >= this.text.length) throw this.ended();
    return this.text[this.at]!;
  }

  private take(mark: string): boolean {
    if (this.peek() !== mark) return false;
    this.at++;
    return true;
  }

  private value(depth: number): JsonValue {
    const mark = this.peek();
    if (mark === '"') return this.string();
    if (mark !== '{' && mark !== '[') return this.word();
    if (depth >= MAX_JSON_DEPTH) {
      throw malformed(this.file, this.line, `the JSON is nested deeper than the limit of ${MAX_JSON_DEPTH} levels.`);
    }
    this.at++;
    return mark === '{' ? this.object(depth + 1) : this.array(depth + 1);
  }

  private object(depth: number): JsonObject {
    const members: JsonObject = new Map();
    if (this.take('}')) return members;
    let count = 0;
    do {
      if (this.peek() !== '"') throw this.expected('a name in double quotes');
      const key = this.string();
      if (!this.take(':')) throw this.expected('":"');
      members.set(key, this.value(depth));
      count++;
    } while (this.take(','));
    if (!this.take('}')) throw this.expected('"," or "}"');
    this.repeatsKeys ||= count > members.size;
    return members;
  }

  private array(depth: number): JsonValue[] {
    const elements: JsonValue[] = [];
    if (this.take(']')) return elements;
    do elements.push(this.value(depth));
    while (this.take(','));
    if (!this.take(']')) throw this.expected('"," or "]"');
    return elements;
  }

  private string(): string {
    const { text, at: start } = this;
    let escapes = false;
    for (let at = start + 1; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) {
        const value = escapes ? this.unescaped(text.slice(start, at + 1)) : text.slice(start + 1, at);
        this.at = at + 1;
        return value;
      }
      if (code < 32) throw this.fault('a string is not closed, or holds a control character that is not escaped.');
      if (code === BACKSLASH) {
        escapes = true;
        at++;
      }
    }
    throw this.ended();
  }

  private unescaped(literal: string): string {
    try {
      return JSON.parse(literal);
    } catch {
      throw this.fault(`the string ${literal.slice(0, 200)} has an escape that JSON does not know.`);
    }
  }

  private word(): JsonValue {
    WORD.lastIndex = this.at;
    WORD.test(this.text);
    if (WORD.lastIndex >= this.text.length && !this.last) throw NEEDS_MORE;
    const word = this.text.slice(this.at, WORD.lastIndex);
    const known = WORDS.get(word);
    const value = known === undefined ? new JsonNumber(word) : known;
    if (value instanceof JsonNumber && !NUMBER.test(word)) throw this.expected('a value');
    this.at += word.length;
    return value;
  }

  private ended(): unknown {
    return this.last ? malformed(this.file, this.line, 'the file ends in the middle of the JSON.') : NEEDS_MORE;
  }

  private expected(what: string): Error {
    const found = this.text.slice(this.at, this.at + 40).split(/[\r\n]/)[0];
    return this.fault(`the JSON is not valid: expected ${what}, but found ${found}`);
  }

  private fault(fault: string): Error {
    const below = countLineFeeds(this.text, this.consumed, this.at);
    const hint = below > 0 ? `The record starts on line ${this.line}.` : undefined;
    return malformed(this.file, this.line + below, fault, hint);
  }
}
