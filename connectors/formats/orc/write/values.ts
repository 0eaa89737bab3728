import {
  type Column,
  cellReader,
  cellWidth,
  type DataType,
  formatTimestamp,
  IN_PLACE,
  integerReader,
  MICROS_PER_SECOND,
  STRING_CELL,
  wordsOf,
} from '../../../../core/kit.ts';
import type { Compress } from '../../../codecs/blocks.ts';
import { Unwritable } from '../faults.ts';
import { EPOCH_SECONDS, type STREAMS } from '../layout.ts';
import type { Statistics } from './statistics.ts';
import { BitOutput, ByteOutput, Output, SignedOutput, UnsignedOutput } from './streams.ts';

/** Past this many bytes, a native call copies faster than a loop. */
const LONGEST_LOOP = 16;

/** Writes the values of one column in one stripe. */
export interface ValueEncoder {
  /** In the order in which a row index tells their positions. */
  readonly streams: { readonly [Name in keyof typeof STREAMS]?: Output };
  /** None of the rows is NULL. For a nested type, it gives the rows of the children that belong to them. */
  write(column: Column, rows: readonly number[], statistics: Statistics): readonly number[] | undefined;
}

export function valueEncoder(type: DataType, compress: Compress | undefined): ValueEncoder {
  switch (type.kind) {
    case 'struct':
      return { streams: {}, write: (_, rows) => rows };
    case 'array':
    case 'map':
      return listEncoder(new UnsignedOutput(compress));
    case 'boolean':
      return booleanEncoder(new BitOutput(compress));
    case 'float':
    case 'double':
      return floatingEncoder(type, new Output(compress));
    case 'string':
    case 'binary':
      return stringEncoder(type, new Output(compress), new UnsignedOutput(compress));
    case 'decimal': {
      const [data, secondary] = [new Output(compress), new SignedOutput(compress)];
      return integerEncoder(type, { data, secondary }, (value) => {
        writeDecimal(data, value);
        secondary.add(type.scale);
      });
    }
    case 'timestamp': {
      const [data, secondary] = [new SignedOutput(compress), new UnsignedOutput(compress)];
      return integerEncoder(type, { data, secondary }, (micros) => writeTimestamp(data, secondary, micros));
    }
    default: {
      const data = type.kind === 'tinyint' ? new ByteOutput(compress) : new SignedOutput(compress);
      return integerEncoder(type, { data }, (value) => data.add(value));
    }
  }
}

function listEncoder(length: UnsignedOutput): ValueEncoder {
  return {
    streams: { length },
    write({ cells }, rows) {
      const words = wordsOf(cells);
      const items: number[] = [];
      for (const row of rows) {
        length.add(words[4 * row + 2]!);
        for (let index = 0; index < words[4 * row + 2]!; index++) items.push(words[4 * row]! + index);
      }
      return items;
    },
  };
}

function booleanEncoder(data: BitOutput): ValueEncoder {
  return {
    streams: { data },
    write({ cells }, rows, statistics): undefined {
      for (const row of rows) {
        data.addBit(cells[row] !== 0);
        if (cells[row] !== 0) statistics.sum++;
      }
    },
  };
}

function floatingEncoder(type: DataType, data: Output): ValueEncoder {
  return {
    streams: { data },
    write(column, rows, statistics): undefined {
      const read = cellReader(column, type);
      for (const row of rows) {
        const value = read(row) as number;
        if (type.kind === 'float') data.bytes.float(value);
        else data.bytes.double(value);
        statistics.addNumber(value);
        statistics.sum += value;
      }
    },
  };
}

function stringEncoder(type: DataType, data: Output, length: UnsignedOutput): ValueEncoder {
  return {
    streams: { data, length },
    write({ cells, heap }, rows, statistics): undefined {
      const words = wordsOf(cells);
      for (const row of rows) {
        const size = words[4 * row]!;
        const source = size > IN_PLACE ? heap : cells;
        const start = size > IN_PLACE ? words[4 * row + 2]! : STRING_CELL * row + 4;
        if (size > LONGEST_LOOP) data.bytes.fixed(source.subarray(start, start + size));
        else for (let index = 0; index < size; index++) data.bytes.byte(source[start + index]!);
        length.add(size);
        statistics.sum += size;
        if (type.kind === 'string') statistics.addText(source, start, start + size);
      }
    },
  };
}

/** For any type whose cells are integers. `add` gets a bigint only where a number would not do. */
function integerEncoder(
  type: DataType,
  streams: ValueEncoder['streams'],
  add: (value: number | bigint) => void,
): ValueEncoder {
  return {
    streams,
    write(column, rows, statistics): undefined {
      const [near, exact] = [integerReader(column, cellWidth(type)), cellReader(column, type)];
      for (const row of rows) {
        const number = near(row);
        const value = Math.abs(number) < 2 ** 52 ? number : (exact(row) as bigint);
        add(value);
        statistics.addNumber(value);
      }
    },
  };
}

function writeDecimal({ bytes }: Output, value: number | bigint): void {
  if (typeof value === 'number') {
    bytes.int(value);
    return;
  }
  let zigzag = value < 0n ? -2n * value - 1n : 2n * value;
  for (; zigzag >= 0x80n; zigzag >>= 7n) bytes.byte(Number(zigzag & 0x7fn) | 0x80);
  bytes.byte(Number(zigzag));
}

function writeTimestamp(seconds: SignedOutput, nanos: UnsignedOutput, micros: number | bigint): void {
  const isLarge = typeof micros === 'bigint';
  const remainder = isLarge ? Number(micros % MICROS_PER_SECOND) : micros % 1e6;
  const truncated = isLarge ? Number(micros / MICROS_PER_SECOND) : (micros - remainder) / 1e6;
  const fraction = remainder < 0 ? remainder + 1e6 : remainder;
  // Readers take a second off a negative time that has milliseconds. They cannot tell one whose seconds are zero.
  const whole = remainder < 0 && fraction < 1000 ? truncated - 1 : truncated;
  if (remainder < 0 && whole === 0) {
    const time = formatTimestamp(BigInt(micros));
    throw new Unwritable(
      `ORC cannot hold ${time} UTC: readers take a time in the last second of 1969 for a second later`,
    );
  }
  seconds.add(whole - EPOCH_SECONDS);
  let [digits, zeros] = [10 * fraction, 1];
  for (; digits > 0 && digits % 10 === 0 && zeros < 7; zeros++) digits /= 10;
  nanos.add(digits === 0 ? 0 : 8 * digits + zeros);
}
