import type { Value } from '../../../core/kit.ts';
import { MALFORMED, RunError } from '../../../core/kit.ts';
import type { FileSplit } from '../../files/read/element-splits.ts';
import { type Decoding, FileText, unreadable } from '../../files/read/file-text.ts';
import { hasInvalidBytes, INVALID_BYTES } from '../../files/read/invalid-bytes.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { MAX_RECORD_CHARACTERS } from '../../files/read/reader.ts';
import { type RecordParser, RecordStream } from '../../files/read/record-stream.ts';
import type { Rejected } from '../../files/read/rejects.ts';
import { openTaskFile } from '../../files/read/task-file.ts';
import type { ByteRange } from '../../stores/file-system.ts';

const [LF, CR] = [0x0a, 0x0d];

/** No encoding takes more than four bytes for a character, so a line of this many is surely over the limit. */
const OVERLONG_BYTES = 4 * (MAX_RECORD_CHARACTERS + 1);

export interface TextSplit extends FileSplit {
  readonly encoding?: string;
  readonly wholetext?: boolean;
  /** If set, lines with invalid bytes have been rejected already, and are left out. */
  readonly rejects?: string;
}

/** As in Hadoop, a line ends at LF, CR or both. */
class LineParser implements RecordParser<string> {
  line = 1;
  readonly overlongHint = 'Check that the file is text, with LF or CR at the end of each line.';

  parse(text: string, last: boolean): { records: string[]; consumed: number } {
    const end = !last && text.endsWith('\r') ? text.length - 1 : text.length;
    const records = splitLines(text.slice(0, end));
    const rest = records.pop()!;
    if (last && rest !== '') records.push(rest);
    this.line += records.length;
    return { records, consumed: last ? end : end - rest.length };
  }
}

const splitLines = (text: string) => text.split(text.includes('\r') ? /\r\n?|\n/ : '\n');

/** A file's lines in batches, or those in a range that is bounded by the starts of lines. */
export function readLines(file: DataFile, reading: Decoding, range?: ByteRange): AsyncIterable<string[]> {
  const batches = allLines(file, reading, range);
  return reading.options.rejects ? validLines(batches) : batches;
}

const allLines = (file: DataFile, reading: Decoding, range?: ByteRange) =>
  new RecordStream(file, new FileText(file, reading, range), new LineParser());

async function* validLines(batches: AsyncIterable<string[]>): AsyncGenerator<string[]> {
  for await (const lines of batches) yield lines.filter((line) => !hasInvalidBytes(line));
}

/** Tells of the lines that `readLines` leaves out. */
export async function rejectLines(
  file: DataFile,
  reading: Decoding,
  reject: (rejected: Rejected) => void,
): Promise<void> {
  let line = 0;
  for await (const lines of allLines(file, reading)) {
    for (const record of lines) {
      line++;
      if (hasInvalidBytes(record)) reject({ line, reason: INVALID_BYTES, record });
    }
  }
}

export async function wholeText(file: DataFile, reading: Decoding): Promise<string> {
  let text = '';
  for await (const piece of new FileText(file, reading)) {
    text += piece;
    if (text.length > MAX_RECORD_CHARACTERS) {
      throw new RunError(`${file.shown} is over the limit of ${MAX_RECORD_CHARACTERS / 2 ** 20} MB for one value.`, {
        hint: 'Read it by lines, without `wholetext`.',
      });
    }
  }
  return text;
}

export async function* readTextSplit(split: TextSplit): AsyncGenerator<readonly Value[]> {
  const { encoding, rejects, range } = split;
  const file = await openTaskFile(split);
  // A task is stopped from outside, between batches.
  const reading = { options: { encoding, rejects }, context: { signal: new AbortController().signal } };
  if (split.wholetext) yield [[file.fileSystem.prefix + file.path, await wholeText(file, reading)]];
  else yield* range ? linesStartingIn(range, file, reading) : readLines(file, reading);
}

/** Neighbours move their common boundary to the same start of a line, so no line is lost or read twice. */
async function* linesStartingIn(range: ByteRange, file: DataFile, reading: Decoding): AsyncGenerator<string[]> {
  const start = await nextLineStart(file, range.start, range.end ?? Infinity);
  if (start >= (range.end ?? Infinity)) return;
  const end = range.end && (await nextLineStart(file, range.end, range.end + OVERLONG_BYTES));
  try {
    yield* readLines(file, reading, { start, end });
  } catch (error) {
    // Only a reading from the top knows the number of the line at fault.
    if (error instanceof RunError && error.diagnostics[0]?.errorClass === MALFORMED) {
      for await (const _ of readLines(file, reading));
    }
    throw error;
  }
}

/** The first position at or after `from` where a line starts, or `limit` if there is none before it. */
async function nextLineStart(file: DataFile, from: number, limit: number): Promise<number> {
  if (from === 0) return 0;
  let position = from - 1;
  let afterReturn = false;
  try {
    for await (const block of file.fileSystem.read(file.path, { start: position }, file) as AsyncIterable<Buffer>) {
      if (afterReturn) return block[0] === LF ? position + 1 : position;
      const at = Math.min(...[LF, CR].map((byte) => block.indexOf(byte)).filter((index) => index >= 0));
      if (block[at] === LF) return position + at + 1;
      if (at < block.length - 1) return position + at + (block[at + 1] === LF ? 2 : 1);
      afterReturn = block[at] === CR;
      position += block.length;
      if (position > limit && !afterReturn) break;
    }
  } catch (error) {
    throw unreadable(file, error);
  }
  return limit;
}
