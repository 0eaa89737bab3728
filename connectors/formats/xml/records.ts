import { RunError, withoutPrefix } from '../../../core/kit.ts';
import { MARKED_BYTES } from '../../files/read/encoding-marks.ts';
import { type Decoding, FileText, readBytes } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { RecordStream } from '../../files/read/record-stream.ts';
import type { XmlOptions } from './options.ts';
import { type XmlRecord, XmlRecordParser } from './parser.ts';

const DECLARED_ENCODING = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']/;

export interface XmlDecoding extends Decoding {
  readonly options: XmlOptions;
}

/** The rows of a file, in batches. */
export class XmlRecords implements AsyncIterable<XmlRecord[]> {
  /** Known once the rows have been asked for. */
  encoding = 'UTF-8';
  readonly #parser: XmlRecordParser;

  constructor(
    private readonly file: DataFile,
    private readonly reading: XmlDecoding,
  ) {
    this.#parser = new XmlRecordParser(file, reading.options);
  }

  get otherNames(): ReadonlySet<string> {
    return this.#parser.otherNames;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<XmlRecord[]> {
    const { options, context } = this.reading;
    const encoding = options.encoding ?? (await declaredEncoding(this.file, context.signal));
    const text = new FileText(this.file, { options: { ...options, encoding }, context });
    let found = false;
    for await (const batch of new RecordStream(this.file, text, this.#parser)) {
      [found, this.encoding] = [true, text.encoding];
      yield batch;
    }
    if (!found) this.#checkRowTag();
  }

  /** A file may well have no rows, but not because their name has a prefix or other capitals. */
  #checkRowTag(): void {
    const { rowTag = '' } = this.reading.options;
    const bare = (name: string) => withoutPrefix(name).toLowerCase();
    const meant = [...this.otherNames].slice(1).find((name) => bare(name) === bare(rowTag));
    if (!meant) return;
    throw new RunError(`${this.file.shown} has no element <${rowTag}>, but has <${meant}>.`, {
      hint: `Set \`rowTag: "${meant}"\`. Capitals count, and so does a prefix unless \`ignoreNamespace\` is set.`,
    });
  }
}

/** A declaration that reads as ASCII is not in UTF-16, whatever it says. Other files show that by their bytes. */
async function declaredEncoding(file: DataFile, signal: AbortSignal): Promise<string | undefined> {
  for await (const block of readBytes(file, signal)) {
    const encoding = DECLARED_ENCODING.exec(block.toString('latin1', 0, MARKED_BYTES))?.[1];
    return /^(?:utf|ucs)-?(?:16|32|2|4)/i.test(encoding ?? '') ? undefined : encoding;
  }
  return undefined;
}
