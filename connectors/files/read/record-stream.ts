import { RunError } from '../../../core/kit.ts';
import type { DataFile } from './listing.ts';
import { MAX_RECORD_CHARACTERS, malformed } from './reader.ts';

/** A parser that is given a file's text a piece at a time. */
export interface RecordParser<Record> {
  /** The line on which the text that is not yet consumed starts. */
  readonly line: number;
  /** What to do about a record that is over the limit. */
  readonly overlongHint?: string;
  /** Takes the whole records at the start of the text, and tells how many characters they used. */
  parse(text: string, last: boolean): { records: Record[]; consumed: number };
}

export const badCut = ({ shown }: DataFile): RunError => new RunError(`${shown} cannot be read in these parts.`);

/** A file's records in batches. It ends early, with `cut` set, at the first batch past `limit` characters. */
export class RecordStream<Record> implements AsyncIterable<Record[]> {
  cut = false;

  constructor(
    private readonly file: DataFile,
    private readonly text: AsyncIterable<string>,
    private readonly parser: RecordParser<Record>,
    private readonly limit = Infinity,
    /** The file goes on after this text, which must therefore end between records. */
    private readonly goesOn = false,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<Record[]> {
    let pending = '';
    let taken = 0;
    // A long record is parsed anew only when its text has doubled, which keeps the work linear.
    let awaited = 0;
    for await (const piece of this.text) {
      this.cut = taken >= this.limit;
      if (this.cut) return;
      pending += piece;
      if (pending.length < awaited) continue;
      const { records, consumed } = this.parser.parse(pending, false);
      pending = pending.slice(consumed);
      taken += consumed;
      awaited = Math.min(pending.length * 2, MAX_RECORD_CHARACTERS + 1);
      if (pending.length > MAX_RECORD_CHARACTERS) {
        const fault = `the record is longer than the limit of ${MAX_RECORD_CHARACTERS / 2 ** 20} MB.`;
        const { line, overlongHint = 'Look for a quote or a bracket that is never closed.' } = this.parser;
        throw malformed(this.file, line, fault, overlongHint);
      }
      if (records.length > 0) yield records;
    }
    if (this.goesOn) {
      const { records, consumed } = this.parser.parse(pending, false);
      if (consumed < pending.length) throw badCut(this.file);
      if (records.length > 0) yield records;
      pending = '';
    }
    const { records } = this.parser.parse(pending, true);
    if (records.length > 0) yield records;
  }
}
