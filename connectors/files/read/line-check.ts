import { closeSync, openSync, readSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import type { Row } from '../../../core/kit.ts';
import { DOUBLE_DIGITS, fitsDouble } from '../../formats/conversion/value-profile.ts';

/** So small that its text stays in the processor's cache, and dies young. */
const PIECE = 64 * 1024;
const LONGEST_LINE = 2 ** 20;
const BYTES_IN_A_TURN = 4 * 2 ** 20;

export interface LineShape {
  /**
   * A regular expression for a line's bytes, each as the character of its code. It must match no CR or LF, and no text in two
   * ways, which V8 would all try on a line that fails.
   */
  readonly pattern: string;
  /** A file's first line may be any. */
  readonly hasHeader?: boolean;
  /** A double must also keep every digit of each long fraction, wherever in a line it stands. */
  readonly checksDigits?: boolean;
}

/** The lines that start in a range of a plain file on this machine. */
export interface LineRange {
  readonly path: string;
  readonly size: number;
  readonly start: number;
  readonly end: number;
}

/** Plain JSON. */
export interface LineCheck extends LineShape {
  readonly ranges: readonly LineRange[];
}

/** Gives a row if some line has another shape. */
export async function* checkLines(check: LineCheck): AsyncGenerator<Row[]> {
  if (!(await allLinesFit(check))) yield [[true]];
}

/** Whether every line is blank or has the shape, and ends in LF or CRLF. */
export async function allLinesFit(
  { pattern, hasHeader, checksDigits, ranges }: LineCheck,
  signal?: AbortSignal,
): Promise<boolean> {
  const lines = new RegExp(String.raw`(?:(?:${pattern})?\r?\n)*`, 'y');
  const buffer = Buffer.allocUnsafe(LONGEST_LINE);
  let inTurn = 0;
  for (const { path, size, start, end } of ranges) {
    // The line that reaches into a range belongs to the range before it.
    let skipped = start > 0 ? /^[^\n]*\n/ : hasHeader ? /^.*\r?\n/ : undefined;
    const handle = openSync(path, 'r');
    try {
      for (let position = Math.max(0, start - 1), length = PIECE; position < end; ) {
        const count = readSync(handle, buffer, 0, length, position);
        const isLast = position + count >= size;
        let text = buffer.toString('latin1', 0, count);
        if (isLast && !/[\r\n]/.test(text.at(-1) ?? '')) text += '\n';
        const passed = skipped ? (skipped.exec(text)?.[0].length ?? 0) : matchedLength(lines, text);
        if (passed === 0 && (length === LONGEST_LINE || text.includes('\n'))) return false;
        if (checksDigits && !skipped && !keepsDigits(text.slice(0, passed))) return false;
        if (passed > 0) skipped = undefined;
        length = passed > 0 ? PIECE : LONGEST_LINE;
        position += passed;
        inTurn += Math.max(count, PIECE / 4);
        if (inTurn < BYTES_IN_A_TURN) continue;
        inTurn = 0;
        await setImmediate();
        signal?.throwIfAborted();
      }
    } finally {
      closeSync(handle);
    }
  }
  return true;
}

const LONG_NUMBERS = new RegExp(String.raw`${String.raw`[\d.]`.repeat(DOUBLE_DIGITS + 1)}+(?:e-\d+)?`, 'g');

const keepsDigits = (text: string) =>
  text
    .match(LONG_NUMBERS)
    ?.every((number) => !number.includes('.') || String(Number(number)) === number || fitsDouble(number)) ?? true;

function matchedLength(sticky: RegExp, text: string): number {
  sticky.lastIndex = 0;
  sticky.test(text);
  return sticky.lastIndex;
}
