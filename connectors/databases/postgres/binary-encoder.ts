// Rows in COPY's binary format, which neither side has to print or parse. A row is the number of its fields, and then
// each with its length, which is -1 for NULL. Only values that surely fit are written here. The text format takes all
// others, and refuses those that do not.

import {
  type Column,
  cellWidth,
  type DataType,
  IN_PLACE,
  isIntegral,
  isValid,
  STRING_CELL,
  unpackBlock,
  wordsOf,
} from '../../../core/kit.ts';
import type { TableColumn } from '../base/dialect.ts';
import { safeInteger } from '../base/shortcut.ts';
import type { EncodedRows } from '../base/writer.ts';
import { formOf } from './row-encoder.ts';
import { EPOCH_DAYS, EPOCH_MICROS, INTEGER_BYTES, isInteger, type StoredType, storedType } from './types.ts';

/** A signature, no flags and no extension. */
const HEADER = Buffer.from('PGCOPY\n\xff\r\n\0\0\0\0\0\0\0\0\0', 'latin1');
const TRAILER = Buffer.from([0xff, 0xff]);
const LENGTH_BYTES = 4;
const TAG_BYTES = 8;
/** A safe integer has no more. */
const SAFE_DIGITS = 16;
const NEGATIVE = 0x4000;
/** Past this many bytes, a native call copies faster than a loop. */
const LONGEST_LOOP = 64;
/** Their binary form is their text. */
const TEXTS = ['text', 'character varying', 'character'];

/** The bytes of a block's rows, which are filled a column at a time. */
interface Rows {
  readonly bytes: Buffer;
  readonly view: DataView;
  /** For each row, where its next field goes. */
  readonly places: Uint32Array;
}

interface Field {
  /** Of each value. Absent if that is the size of its string. */
  readonly size?: number;
  /** Writes each value after the length at its row's place. Answers false if one may not fit. */
  write(column: Column, rows: Rows): boolean;
}

/**
 * Undefined if one of the columns has no binary form here. The encoder gives undefined for a block with a value that may
 * not fit. Each row ends with a field for `TAG`, which `binaryLoad` fills.
 */
export function binaryEncoder(
  columns: readonly TableColumn[],
  types: readonly DataType[],
  isUtc: boolean,
): ((block: Uint8Array) => EncodedRows | undefined) | undefined {
  const fields = columns.flatMap((column, index) => fieldOf(column, types[index]!, isUtc) ?? []);
  if (fields.length < columns.length) return undefined;
  return (block) => {
    const { columns: cells, length } = unpackBlock(block);
    const sizes = fields.map((field, index) => sizesOf(cells[index]!, field));
    if (sizes.some((each, index) => !columns[index]!.takesNull && each.includes(-1))) return undefined;
    const rows = emptyRows(sizes, length);
    for (const [index, field] of fields.entries()) {
      if (!field.write(cells[index]!, rows)) return undefined;
      endFields(sizes[index]!, rows);
    }
    endFields(new Int32Array(length).fill(TAG_BYTES), rows);
    return { lines: rows.bytes, count: length, isBinary: true };
  };
}

/** Gives every row this tag, and answers with all that COPY is to be sent. */
export function binaryLoad(pieces: readonly Buffer[], tag: number): Buffer[] {
  for (const rows of pieces) setTags(rows, tag);
  return [HEADER, ...pieces, TRAILER];
}

function setTags(rows: Buffer, tag: number): void {
  const view = viewOf(rows);
  const [high, low] = [Math.floor(tag / 2 ** 32), tag | 0];
  for (let at = 0; at < rows.length; ) {
    let fields = view.getInt16(at);
    for (at += 2; fields > 0; fields--) at += LENGTH_BYTES + Math.max(view.getInt32(at), 0);
    view.setInt32(at - TAG_BYTES, high);
    view.setInt32(at - 4, low);
  }
}

const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

function sizesOf({ length, validity, cells }: Column, { size }: Field): Int32Array {
  const sizes = new Int32Array(length);
  const words = wordsOf(cells);
  for (let row = 0; row < length; row++) sizes[row] = isValid(validity, row) ? (size ?? words[4 * row]!) : -1;
  return sizes;
}

function emptyRows(sizes: readonly Int32Array[], length: number): Rows {
  const fields = sizes.length + 1;
  const places = new Uint32Array(length).fill(2 + fields * LENGTH_BYTES + TAG_BYTES);
  for (const column of sizes) for (let row = 0; row < length; row++) places[row]! += Math.max(column[row]!, 0);
  let total = 0;
  for (let row = 0; row < length; row++) {
    const size = places[row]!;
    places[row] = total + 2;
    total += size;
  }
  const bytes = Buffer.allocUnsafe(total);
  const view = viewOf(bytes);
  for (let row = 0; row < length; row++) view.setInt16(places[row]! - 2, fields);
  return { bytes, view, places };
}

function endFields(sizes: Int32Array, { view, places }: Rows): void {
  for (let row = 0; row < sizes.length; row++) {
    view.setInt32(places[row]!, sizes[row]!);
    places[row]! += LENGTH_BYTES + Math.max(sizes[row]!, 0);
  }
}

function fieldOf(column: TableColumn, type: DataType, isUtc: boolean): Field | undefined {
  const stored = storedType(column.type);
  const { name } = stored;
  const width = cellWidth(type);
  // The server's refusal of a binary value would not show it.
  if (stored.isArray || column.isDomain) return undefined;
  if (type.kind === 'binary' && name === 'bytea') return stringField(Infinity, true);
  if ((type.kind === 'boolean' && name === 'boolean') || (type.kind === 'float' && name === 'real'))
    return reversedField(width);
  const { kind, digits = 0, mostBytes = Infinity } = formOf(stored, type, isUtc);
  switch (kind) {
    case 'string':
      return TEXTS.includes(name) ? stringField(mostBytes, false) : undefined;
    case 'number':
      if (!isInteger(name)) return numericField(width, digits, stored);
      return isIntegral(type) && width === INTEGER_BYTES[name]
        ? reversedField(width)
        : integerField(width, INTEGER_BYTES[name]!);
    case 'double':
      return reversedField(width);
    case 'date':
      return DATE_FIELD;
    case 'time':
      return timeField(10 ** (6 - digits));
    case 'none':
      return undefined;
  }
}

/** For a value that is its cell with the bytes in the other order. */
const reversedField = (size: number): Field => ({
  size,
  write({ length, validity, cells }, { view, places }) {
    const given = viewOf(cells);
    for (let row = 0; row < length; row++) {
      if (!isValid(validity, row)) continue;
      const [from, at] = [size * row, places[row]! + LENGTH_BYTES];
      if (size === 8) {
        view.setInt32(at, given.getInt32(from + 4, true));
        view.setInt32(at + 4, given.getInt32(from, true));
      } else if (size === 4) view.setInt32(at, given.getInt32(from, true));
      else if (size === 2) view.setInt16(at, given.getInt16(from, true));
      else view.setInt8(at, given.getInt8(from));
    }
    return true;
  },
});

const integerField = (width: number, size: number): Field => ({
  size,
  write({ length, validity, cells }, { view, places }) {
    const given = viewOf(cells);
    const limit = Math.min(2 ** (8 * size - 1), Number.MAX_SAFE_INTEGER);
    for (let row = 0; row < length; row++) {
      if (!isValid(validity, row)) continue;
      const value = safeInteger(given, width, row);
      const at = places[row]! + LENGTH_BYTES;
      if (Math.abs(value) >= limit) return false;
      if (size === 8) view.setInt32(at, Math.floor(value / 2 ** 32));
      if (size === 2) view.setInt16(at, value);
      else view.setInt32(at + size - 4, value | 0);
    }
    return true;
  },
});

/**
 * A numeric is the count of its digits to the base 10,000, the exponent of the first, a sign, a scale, and the digits.
 * The server drops zeros at either end, so all of a column's values have as many.
 */
function numericField(width: number, scale: number, stored: StoredType): Field {
  const room = Math.min((stored.size ?? Infinity) - (stored.scale ?? 0), SAFE_DIGITS - scale);
  const limit = Math.min(Number(`1e${room + scale}`), Number.MAX_SAFE_INTEGER);
  const wholeDigits = Math.max(Math.ceil(room / 4), 0);
  const fractionDigits = Math.ceil(scale / 4);
  const unit = Number(`1e${scale}`);
  const padding = 10 ** (4 * fractionDigits - scale);
  return {
    size: 8 + 2 * (wholeDigits + fractionDigits),
    write({ length, validity, cells }, { view, places }) {
      const given = viewOf(cells);
      for (let row = 0; row < length; row++) {
        if (!isValid(validity, row)) continue;
        const unscaled = safeInteger(given, width, row);
        const whole = Math.floor(Math.abs(unscaled) / unit);
        const fraction = (Math.abs(unscaled) - whole * unit) * padding;
        if (Math.abs(unscaled) >= limit || fraction > Number.MAX_SAFE_INTEGER) return false;
        const at = places[row]! + LENGTH_BYTES;
        view.setInt16(at, wholeDigits + fractionDigits);
        view.setInt16(at + 2, wholeDigits - 1);
        view.setInt16(at + 4, unscaled < 0 ? NEGATIVE : 0);
        view.setInt16(at + 6, fraction === 0 ? 0 : scale);
        writeDigits(view, at + 8, wholeDigits, whole);
        writeDigits(view, at + 8 + 2 * wholeDigits, fractionDigits, fraction);
      }
      return true;
    },
  };
}

function writeDigits(view: DataView, at: number, count: number, value: number): void {
  for (let index = count - 1, rest = value; index >= 0; index--) {
    const next = Math.floor(rest / 10_000);
    view.setInt16(at + 2 * index, rest - 10_000 * next);
    rest = next;
  }
}

/** Dates and times are taken from about the year 1 to the year 10000, far from the values that mean infinity. */
const DATE_FIELD: Field = {
  size: 4,
  write({ length, validity, cells }, { view, places }) {
    const given = viewOf(cells);
    for (let row = 0; row < length; row++) {
      if (!isValid(validity, row)) continue;
      const days = given.getInt32(4 * row, true);
      if (days < -800_000 || days > 3_000_000) return false;
      view.setInt32(places[row]! + LENGTH_BYTES, days - EPOCH_DAYS);
    }
    return true;
  },
};

/** `step` is the microseconds in the column's last digit. A time has too many for a double, so it is moved in halves. */
const timeField = (step: number): Field => ({
  size: 8,
  write({ length, validity, cells }, { view, places }) {
    const given = viewOf(cells);
    for (let row = 0; row < length; row++) {
      if (!isValid(validity, row)) continue;
      const [high, low] = [given.getInt32(8 * row + 4, true), given.getUint32(8 * row, true)];
      if (high < -(2 ** 24) || high > 2 ** 26) return false;
      if (step > 1 && ((high % step) * 2 ** 32 + low) % step !== 0) return false;
      const carry = Math.floor((low - EPOCH_MICROS) / 2 ** 32);
      const at = places[row]! + LENGTH_BYTES;
      view.setInt32(at, high + carry);
      view.setUint32(at + 4, low - EPOCH_MICROS - carry * 2 ** 32);
    }
    return true;
  },
});

const stringField = (mostBytes: number, allowsNul: boolean): Field => ({
  write({ length, validity, cells, heap }, { bytes, places }) {
    const words = wordsOf(cells);
    for (let row = 0; row < length; row++) {
      if (!isValid(validity, row)) continue;
      const size = words[4 * row]!;
      if (size > mostBytes) return false;
      const source = size <= IN_PLACE ? cells : heap;
      const start = size <= IN_PLACE ? row * STRING_CELL + 4 : words[4 * row + 2]!;
      const at = places[row]! + LENGTH_BYTES;
      if (size > LONGEST_LOOP) {
        bytes.set(source.subarray(start, start + size), at);
        if (!allowsNul && bytes.subarray(at, at + size).includes(0)) return false;
        continue;
      }
      for (let index = 0; index < size; index++) {
        const byte = source[start + index]!;
        if (byte === 0 && !allowsNul) return false;
        bytes[at + index] = byte;
      }
    }
    return true;
  },
});
