// Shares text files out among tasks. A cut within a file is only a guess, which the task before it proves or refutes.

import { countLineEnds, countLineFeeds, readRange, splittableEncoding } from './file-text.ts';
import type { DataFile } from './listing.ts';
import { isRemote } from './spool.ts';

/** Text of up to this many bytes is no large object to V8. */
const WINDOW = 96 * 1024;

/** So many lines around a cut must each look like a whole record. */
const WITNESSES = 3;

/** The whole lines of a file from `start` on. Plain JSON. */
export interface Cut {
  readonly start: number;
  /** Undefined for the file's last part. */
  readonly end?: number;
  /** The number of its first line. */
  readonly line: number;
  readonly encoding: string;
}

export interface Cutting {
  /** Whether a line, given as its bytes and without its end, looks like a whole record. */
  isRecord(line: string): boolean;
  /** A CR alone ends a line too. */
  readonly countsReturns: boolean;
}

/** Cuts of about `size` bytes. There are none for a file that cannot be cut. */
export async function cutsOf(
  file: DataFile,
  size: number,
  cutting: Cutting,
  { encoding: stated, signal }: { readonly encoding?: string; readonly signal: AbortSignal },
): Promise<Cut[]> {
  // To count the lines of a remote file would fetch it twice.
  const encoding = file.size > 1.5 * size && !isRemote(file) && (await splittableEncoding(file, stated));
  if (!encoding) return [];
  const countLines = cutting.countsReturns ? countLineEnds : countLineFeeds;
  const cuts: Cut[] = [];
  let part = { start: 0, line: 1 };
  for (let [position, line] = [0, 1]; file.size - Math.max(position, part.start + size) > size / 2; ) {
    signal.throwIfAborted();
    const window = (await readRange(file, { start: position, end: position + WINDOW })).toString('latin1');
    const found = firstCutIn(window, part.start + size - position, cutting);
    // A CR waits for the LF that may follow it.
    const passed = found ?? window.length - Number(window.endsWith('\r'));
    if (passed === 0) break;
    position += passed;
    line += countLines(window.slice(0, passed));
    if (found === undefined) continue;
    cuts.push({ ...part, end: position, encoding });
    part = { start: position, line };
  }
  return cuts.length > 0 ? [...cuts, { ...part, encoding }] : [];
}

function firstCutIn(window: string, from: number, { isRecord }: Cutting): number | undefined {
  let start = window.indexOf('\n', from) + 1;
  for (let inRow = 0; start > 0; ) {
    const next = window.indexOf('\n', start) + 1;
    inRow = next > 0 && isRecord(window.slice(start, next).replace(/\r?\n$/, '')) ? inRow + 1 : 0;
    if (inRow === WITNESSES) return start;
    start = next;
  }
  return undefined;
}
