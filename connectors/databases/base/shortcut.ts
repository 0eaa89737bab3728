import { type Column, cellWidth, type DataType, formatDate, IN_PLACE, STRING_CELL } from '../../../core/kit.ts';
import type { LineBuffer } from './line-buffer.ts';

const [POINT, COLON, SPACE] = [0x2e, 0x3a, 0x20];
const MICROS_PER_DAY = 864e8;
const REMEMBERED_DAYS = 10_000;

/** The form of the common values that surely fit a column. */
export interface Form {
  readonly kind: 'none' | 'string' | 'number' | 'double' | 'date' | 'time';
  /** Of the fraction of a number or a time. */
  readonly digits?: number;
  /** Of a string. */
  readonly mostBytes?: number;
  readonly allowsNul?: boolean;
}

/** The cell of a column of integers that are so many bytes wide. It is exact if it is a safe integer. */
export function safeInteger(cells: DataView, width: number, row: number): number {
  const at = width * row;
  if (width <= 2) return width === 1 ? cells.getInt8(at) : cells.getInt16(at, true);
  if (width === 4) return cells.getInt32(at, true);
  const high = cells.getInt32(at + 4, true);
  const fits =
    width === 8 || (cells.getInt32(at + 8, true) === high >> 31 && cells.getInt32(at + 12, true) === high >> 31);
  return fits ? high * 2 ** 32 + cells.getUint32(at, true) : Infinity;
}

/** Writes a column's cells without making values of them. It is one class for all types, so that V8 inlines its calls. */
export class Shortcut {
  readonly #form: Form['kind'];
  readonly #mostBytes: number;
  readonly #allowsNul: boolean;
  readonly #digits: number;
  /** The microseconds in the last digit of a time. */
  readonly #step: number;
  readonly #width: number;
  readonly #lines: LineBuffer;
  readonly #dates = new Map<number, Buffer>();
  #column!: Column;
  #view!: DataView;

  constructor({ kind, digits = 0, mostBytes = Infinity, allowsNul = false }: Form, type: DataType, lines: LineBuffer) {
    this.#form = kind;
    this.#mostBytes = mostBytes;
    this.#allowsNul = allowsNul;
    this.#digits = digits;
    this.#step = (10 ** (6 - digits)) | 0;
    this.#width = cellWidth(type);
    this.#lines = lines;
  }

  moveTo(column: Column): void {
    this.#column = column;
    this.#view = new DataView(column.cells.buffer, column.cells.byteOffset, column.cells.length);
  }

  /** If it answers false, it has written nothing. */
  write(row: number): boolean {
    switch (this.#form) {
      case 'none':
        return false;
      case 'string':
        return this.#string(row * STRING_CELL);
      case 'number':
        return this.#number(safeInteger(this.#view, this.#width, row), this.#digits);
      case 'double':
        return this.#double(this.#view.getFloat64(8 * row, true));
      case 'date':
        return this.#date(this.#view.getInt32(4 * row, true));
      case 'time':
        return this.#time(safeInteger(this.#view, this.#width, row));
    }
  }

  #string(at: number): boolean {
    const size = this.#view.getUint32(at, true);
    const start = size <= IN_PLACE ? at + 4 : this.#view.getUint32(at + 8, true);
    const source = size <= IN_PLACE ? this.#column.cells : this.#column.heap;
    return size <= this.#mostBytes && this.#lines.addEscaped(source, start, start + size, this.#allowsNul);
  }

  #number(unscaled: number, scale: number): boolean {
    if (Math.abs(unscaled) > Number.MAX_SAFE_INTEGER) return false;
    this.#lines.addDecimal(unscaled, scale);
    return true;
  }

  /** Division and parsing both round correctly, so the double that thousandths divide to is what their text parses to. */
  #double(value: number): boolean {
    const thousandths = Math.round(value * 1000);
    return thousandths / 1000 === value && !Object.is(value, -0) && this.#number(thousandths, 3);
  }

  #date(days: number): boolean {
    if (Math.abs(days) >= 700_000) return false;
    const dates = this.#dates;
    if (dates.size > REMEMBERED_DAYS) dates.clear();
    const text = dates.get(days) ?? dates.set(days, Buffer.from(formatDate(days))).get(days)!;
    this.#lines.addEscaped(text, 0, text.length);
    return true;
  }

  #time(micros: number): boolean {
    if (Math.abs(micros) > Number.MAX_SAFE_INTEGER) return false;
    const lines = this.#lines;
    const days = Math.floor(micros / MICROS_PER_DAY) | 0;
    const time = micros - days * MICROS_PER_DAY;
    const seconds = Math.floor(time / 1e6) | 0;
    const fraction = (time - seconds * 1e6) | 0;
    if (time < 0 || fraction % this.#step !== 0 || !this.#date(days)) return false;
    lines.addPair(SPACE, (seconds / 3600) | 0);
    lines.addPair(COLON, ((seconds / 60) | 0) % 60);
    lines.addPair(COLON, seconds % 60);
    if (fraction === 0) return true;
    lines.addByte(POINT);
    lines.addDigits((fraction / this.#step) | 0, this.#digits);
    return true;
  }
}
