import {
  type Column,
  cellWidth,
  type DataType,
  formatDate,
  IN_PLACE,
  integerReader,
  isIntegral,
  STRING_CELL,
  wordsOf,
} from '../../../core/kit.ts';
import type { LineBuffer } from './line-buffer.ts';

/** Writes a row's cell without making a value of it. If it answers false, it has written nothing. */
export type Shortcut = (cells: Column) => (row: number) => boolean;

const [MINUS, POINT, COLON, SPACE] = [0x2d, 0x2e, 0x3a, 0x20];
const MICROS_PER_DAY = 864e8;
const REMEMBERED_DAYS = 10_000;

/** The quick way to write the common values that surely fit a column, if there is one. */
export function shortcutFor(
  columnType: string,
  type: DataType,
  isUtc: boolean,
  lines: LineBuffer,
): Shortcut | undefined {
  if (type.kind === 'string' && /^(?:varchar|\w*text)\b/.test(columnType)) return strings(lines);
  if (isIntegral(type) || type.kind === 'decimal') {
    const scale = type.kind === 'decimal' ? type.scale : 0;
    const exact = /^(?:(?:tiny|small|medium|big)?int\b|decimal\(\d+,(\d+))/.exec(columnType);
    return exact && scale <= Math.min(Number(exact[1] ?? 0), 15) ? numbers(cellWidth(type), scale, lines) : undefined;
  }
  if (type.kind === 'date' && columnType === 'date') return dates(lines);
  const time = /^(datetime|timestamp)(?:\((\d)\))?/.exec(columnType);
  if (!time || (type.kind !== 'timestamp' && type.kind !== 'timestamp_ntz')) return undefined;
  const sameClock = isUtc || (time[1] === 'timestamp') === (type.kind === 'timestamp');
  return sameClock ? times(Number(time[2] ?? 0), lines) : undefined;
}

const strings =
  (lines: LineBuffer): Shortcut =>
  ({ cells, heap }) => {
    const words = wordsOf(cells);
    return (row) => {
      const size = words[4 * row]!;
      const start = size <= IN_PLACE ? row * STRING_CELL + 4 : words[4 * row + 2]!;
      lines.addEscaped(size <= IN_PLACE ? cells : heap, start, start + size);
      return true;
    };
  };

function numbers(width: number, scale: number, lines: LineBuffer): Shortcut {
  const unit = 10 ** scale;
  return whole(width, (value) => {
    if (value < 0) lines.addByte(MINUS);
    const fraction = scale > 0 ? Math.abs(value) % unit : 0;
    lines.addDigits((Math.abs(value) - fraction) / unit, 1);
    if (fraction === 0) return true;
    lines.addByte(POINT);
    lines.addDigits(fraction, scale);
    return true;
  });
}

function dates(lines: LineBuffer): Shortcut {
  const addDate = dateWriter(lines);
  return whole(4, (days) => Math.abs(days) < 700_000 && addDate(days));
}

function times(digits: number, lines: LineBuffer): Shortcut {
  const addDate = dateWriter(lines);
  const step = 10 ** (6 - digits);
  return whole(8, (micros) => {
    const days = Math.floor(micros / MICROS_PER_DAY);
    const time = micros - days * MICROS_PER_DAY;
    const seconds = Math.floor(time / 1e6) | 0;
    const fraction = (time - seconds * 1e6) | 0;
    if (time < 0 || fraction % step !== 0) return false;
    addDate(days);
    lines.addByte(SPACE);
    lines.addDigits((seconds / 3600) | 0, 2);
    lines.addByte(COLON);
    lines.addDigits(((seconds / 60) | 0) % 60, 2);
    lines.addByte(COLON);
    lines.addDigits(seconds % 60, 2);
    if (fraction === 0) return true;
    lines.addByte(POINT);
    lines.addDigits(fraction / step, digits);
    return true;
  });
}

/** For the cells that hold a safe integer. */
const whole =
  (width: number, write: (value: number) => boolean): Shortcut =>
  (cells) => {
    const read = integerReader(cells, width);
    return (row) => {
      const value = read(row);
      return Number.isSafeInteger(value) && write(value);
    };
  };

function dateWriter(lines: LineBuffer): (days: number) => true {
  const texts = new Map<number, string>();
  return (days) => {
    if (texts.size > REMEMBERED_DAYS) texts.clear();
    lines.addText(texts.get(days) ?? texts.set(days, formatDate(days)).get(days)!);
    return true;
  };
}
