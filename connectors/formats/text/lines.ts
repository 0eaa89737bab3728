import type { Value } from '../../../core/kit.ts';
import { MALFORMED, RunError } from '../../../core/kit.ts';
import type { FileSplit } from '../../files/read/element-splits.ts';
import { type Decoding, FileText } from '../../files/read/file-text.ts';
import { hasInvalidBytes, INVALID_BYTES } from '../../files/read/invalid-bytes.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { MAX_RECORD_CHARACTERS } from '../../files/read/reader.ts';
import { type RecordParser, RecordStream } from '../../files/read/record-stream.ts';
import type { Rejected } from '../../files/read/rejects.ts';
import { openTaskFile } from '../../files/read/task-file.ts';
import type { ByteRange } from '../../stores/file-system.ts';
import { linesStartingIn } from './line-range.ts';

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

/** A file's lines in batches, or those that start in a range. */
export function readLines(file: DataFile, reading: Decoding, range?: ByteRange): AsyncIterable<string[]> {
  const batches = allLines(file, reading, range);
  return reading.options.rejects ? validLines(batches) : batches;
}

function allLines(file: DataFile, reading: Decoding, range?: ByteRange): AsyncIterable<string[]> {
  const blocks = range && linesStartingIn(range, file, reading.context.signal);
  return new RecordStream(file, new FileText(file, reading, range, blocks), new LineParser());
}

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
  if (split.wholetext) return yield [[file.fileSystem.prefix + file.path, await wholeText(file, reading)]];

  try {
    yield* readLines(file, reading, range);
  } catch (error) {
    // Only a reading from the top knows the number of the line at fault.
    if (range && error instanceof RunError && error.diagnostics[0]?.errorClass === MALFORMED) {
      for await (const _ of readLines(file, reading));
    }
    throw error;
  }
}
