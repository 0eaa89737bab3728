import { compactJson, type JsonDialect, JsonFault, JsonObject, JsonParser } from '../../../core/kit.ts';
import { countLineFeeds } from '../../files/read/file-text.ts';
import { hasInvalidBytes, INVALID_BYTES } from '../../files/read/invalid-bytes.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { malformed } from '../../files/read/reader.ts';
import type { Candidate } from '../../files/read/record-check.ts';
import type { RecordParser } from '../../files/read/record-stream.ts';

export interface JsonRecord extends Candidate {
  readonly value: JsonObject;
}

/** No more than DuckDB's reader and the patterns of conversion/json-spark.ts take too. */
const FILE_DIALECT: JsonDialect = {
  singleQuotes: false,
  controlCharacters: false,
  nonNumbers: ['NaN', 'Infinity', '-Infinity'],
  maxDepth: 100,
};

const ARRAY_OF_RECORDS = /\[\s*(?:[{\]]|$)/y;
const LINE_AND_NEXT = /([^\r\n]*)[\r\n]*(.?)/sy;

const ENDED = new JsonFault('ended', 'the file ends in the middle of the JSON.');

const reasonOf = (fault: JsonFault) => (fault.kind === 'ended' ? ENDED : fault).reason;

/** Where the parser stands between records: outside any array, or in one that holds records. */
type Position = 'outside' | 'arrayStart' | 'afterRecord' | 'afterComma';

/** Reads objects that follow one another, on one line each or on many, and arrays of them. */
export class JsonRecordParser implements RecordParser<JsonRecord> {
  line = 1;
  /** Some object has a key twice. As in Spark, the last value counts. */
  repeatsKeys = false;
  private position: Position = 'outside';
  private json = new JsonParser('', FILE_DIALECT);
  private consumed = 0;

  constructor(
    private readonly file: DataFile,
    /** Gives each record with its text, and one that is at fault with the reason. */
    private readonly tolerant = false,
  ) {}

  parse(text: string, last: boolean): { records: JsonRecord[]; consumed: number } {
    const records: JsonRecord[] = [];
    this.json = new JsonParser(text, FILE_DIALECT, !last);
    this.consumed = 0;
    try {
      for (this.consumeSpace(); this.json.at < text.length; this.consumeSpace()) {
        if (!this.punctuation()) records.push(this.tolerant ? this.candidate() : this.record());
      }
      if (last && this.position !== 'outside') throw ENDED;
    } catch (error) {
      if (!(error instanceof JsonFault)) throw error;
      if (!this.needsMore(error)) throw this.placed(error);
    }
    this.repeatsKeys ||= this.json.repeatsKeys;
    return { records, consumed: this.consumed };
  }

  private consumeSpace(): void {
    const { json } = this;
    json.skipSpace();
    // Counting in a slice keeps the search from running on to the end of a file that is one long line.
    this.line += countLineFeeds(json.text.slice(this.consumed, json.at));
    this.consumed = json.at;
  }

  private punctuation(): boolean {
    const { json, position } = this;
    const mark = json.text[json.at];
    if (mark === '[' && position === 'outside' && this.opensRecords()) this.position = 'arrayStart';
    else if (mark === ']' && (position === 'arrayStart' || position === 'afterRecord')) this.position = 'outside';
    else if (mark === ',' && position === 'afterRecord') this.position = 'afterComma';
    else if (position === 'afterRecord') throw json.expected('"," or "]"');
    else return false;
    json.at++;
    return true;
  }

  /** A line such as `[INFO] started` is one bad record, and not the start of an array. */
  private opensRecords(): boolean {
    if (!this.tolerant) return true;
    const { text, at, partial } = this.json;
    ARRAY_OF_RECORDS.lastIndex = at;
    const opens = ARRAY_OF_RECORDS.test(text);
    if (partial && ARRAY_OF_RECORDS.lastIndex === text.length) throw ENDED;
    return opens;
  }

  private candidate(): JsonRecord {
    const { json, line } = this;
    const start = json.at;
    const inArray = this.position !== 'outside';
    try {
      const value = json.value();
      const text = json.text.slice(start, json.at);
      if (inArray) this.position = 'afterRecord';
      else this.checkLineEnd();
      if (value instanceof JsonObject)
        return { line, value, text, fault: hasInvalidBytes(text) ? INVALID_BYTES : undefined };
      return { line, value: new JsonObject(), text, fault: 'a record must be a JSON object.' };
    } catch (error) {
      if (inArray || !(error instanceof JsonFault) || this.needsMore(error)) throw error;
      LINE_AND_NEXT.lastIndex = start;
      const [, text = '', next = ''] = LINE_AND_NEXT.exec(json.text)!;
      if (next === '' && json.partial) throw ENDED;
      // The later lines of a record that is spread over many could pass for records of their own.
      if (/^[ \t"}\]]/.test(next) || (next !== '' && /^[{[]\s*$/.test(text))) throw error;
      json.at = start + text.length;
      return { line, value: new JsonObject(), text, fault: reasonOf(error) };
    }
  }

  /** What is followed by anything but another record is only a part of a bad line. */
  private checkLineEnd(): void {
    const { json } = this;
    while (json.text[json.at] === ' ' || json.text[json.at] === '\t') json.at++;
    const next = json.text[json.at];
    if (next === undefined && json.partial) throw ENDED;
    if (next !== undefined && !'\r\n{['.includes(next)) throw json.expected('the end of the line');
  }

  private record(): JsonRecord {
    const value = this.json.value();
    if (!(value instanceof JsonObject)) {
      const fault = `a record must be a JSON object, but this is ${compactJson(value).slice(0, 200)}.`;
      throw malformed(this.file, this.line, fault, 'To take each line as it is, set `format: text`.');
    }
    if (this.position !== 'outside') this.position = 'afterRecord';
    return { line: this.line, value };
  }

  /** The record is read again once the next piece of the file has come. */
  private needsMore(fault: JsonFault): boolean {
    return fault.kind === 'ended' && this.json.partial;
  }

  /** A fault of syntax has a line of its own. The others are told at the start of their record. */
  private placed(fault: JsonFault): Error {
    const below = fault.kind === 'syntax' ? countLineFeeds(this.json.text, this.consumed, this.json.at) : 0;
    const hint = below > 0 ? `The record starts on line ${this.line}.` : undefined;
    return malformed(this.file, this.line + below, reasonOf(fault), hint);
  }
}
