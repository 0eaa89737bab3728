import { isUtf8 } from 'node:buffer';
import {
  ColumnBuilder,
  type DataType,
  type DecimalType,
  datumText,
  daysOfMicros,
  formatDecimal,
  formatTimestamp,
  isFloating,
  MICROS_PER_DAY,
  magnitude,
  microsOfDays,
  parseDatum,
  powerOfTen,
} from '../../../core/kit.ts';
import { Clock } from '../../clock.ts';
import { type Cells, cellsOf, type RowCollector, rowCollector } from '../base/row-collector.ts';
import { int16, int32 } from './copy-out.ts';
import type { Endpoint } from './endpoint.ts';
import { type ResultColumn, selected, type Wire } from './result-columns.ts';
import { EPOCH_DAYS, EPOCH_MICROS } from './types.ts';

export type SelectedColumn = Pick<ResultColumn, 'name' | 'stored'>;

/** Adds the value between two offsets to its column. */
type CellDecoder = (packet: Buffer, start: number, end: number) => void;

/** An integer of 64 bits whose upper half is smaller is a safe one, even after `EPOCH_MICROS` is added. */
const SAFE_HIGH = 2 ** 20;
const SAFE_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: SAFE_DIGITS + 1 }, (_, exponent) => Number(`1e${exponent}`));
const NEGATIVE = 0x40;
/** By the first byte of a numeric's sign. */
const NOT_NUMBERS: Readonly<Record<number, string>> = { 192: 'NaN', 208: 'Infinity', 240: '-Infinity' };
const NOT_FINITE =
  'Spark has no such value. Read the column as a string in "schema", or replace the value in a "query".';

/** Decodes the rows of a binary COPY straight into column blocks. */
export function rowDecoder(
  columns: readonly (SelectedColumn | null)[],
  types: readonly DataType[],
  endpoint: Pick<Endpoint, 'location' | 'timeZone'>,
): RowCollector {
  const builders = types.map((type) => new ColumnBuilder(type));
  const decoders = builders.map((builder, index) => {
    const column = columns[index];
    return column && cellDecoder(column, builder, endpoint);
  });
  // A row is the number of its fields, and then each with its length, which is -1 for NULL.
  return rowCollector(builders, (packet, offset) => {
    let at = offset + 2;
    for (let index = 0; index < decoders.length; index++) {
      const size = int32(packet, at);
      at += 4;
      if (size < 0) builders[index]!.addNull();
      else {
        decoders[index]!(packet, at, at + size);
        at += size;
      }
    }
    return at;
  });
}

function cellDecoder(
  column: SelectedColumn,
  builder: ColumnBuilder,
  endpoint: Pick<Endpoint, 'location' | 'timeZone'>,
): CellDecoder {
  const { wire } = selected(column, builder.type);
  const levels: ColumnBuilder[] = [];
  let leaf = builder;
  for (; leaf.type.kind === 'array'; leaf = leaf.children[0]!) levels.push(leaf);
  const decode = leafDecoder(wire, column, cellsOf(column.name, leaf, endpoint), endpoint.timeZone);
  return levels.length === 0 ? decode : arrayDecoder(levels, decode, cellsOf(column.name, builder, endpoint));
}

/** An array is its number of dimensions, a flag, a type, each dimension's length and first index, and then its elements. */
function arrayDecoder(levels: readonly ColumnBuilder[], decode: CellDecoder, { builder, misfit }: Cells): CellDecoder {
  const leaf = levels.at(-1)!.children[0]!;
  return (packet, start) => {
    const dimensions = int32(packet, start);
    if (dimensions === 0) return builder.addList(0);
    const lengthOf = (depth: number) => int32(packet, start + 12 + 8 * depth);
    if (dimensions !== levels.length) {
      const shape = Array.from({ length: dimensions }, (_, depth) => `[${lengthOf(depth)}]`).join('');
      throw misfit(
        `array${shape}`,
        'In "schema", give the column one array<...> for each dimension, or read it as a string.',
      );
    }
    let at = start + 12 + 8 * dimensions;
    const addElement = () => {
      const size = int32(packet, at);
      if (size < 0) leaf.addNull();
      else decode(packet, at + 4, at + 4 + size);
      at += 4 + Math.max(size, 0);
    };
    const addList = (depth: number) => {
      for (let left = lengthOf(depth); left > 0; left--) depth + 1 < dimensions ? addList(depth + 1) : addElement();
      levels[depth]!.addList(lengthOf(depth));
    };
    addList(0);
  };
}

function leafDecoder(wire: Wire, { stored }: SelectedColumn, cells: Cells, timeZone: string): CellDecoder {
  const { builder, convert, misfit } = cells;
  const { type } = builder;
  switch (wire) {
    case 'boolean':
      return (packet, start) => builder.addInteger(packet[start]!);
    case 'integer':
      return (packet, start, end) => {
        if (end - start === 2) return builder.addInteger(int16(packet, start));
        const high = int32(packet, start);
        if (end - start === 4) builder.addInteger(high);
        else if (Math.abs(high) < SAFE_HIGH) builder.addInteger(high * 2 ** 32 + (int32(packet, start + 4) >>> 0));
        else builder.addDatum(packet.readBigInt64BE(start));
      };
    case 'float':
      return (packet, start) => builder.addFloating(packet.readFloatBE(start));
    case 'double':
      return (packet, start) => builder.addFloating(packet.readDoubleBE(start));
    case 'numeric':
      return numericDecoder(type as DecimalType, cells);
    case 'date':
    case 'localTime':
    case 'instant':
      return timeDecoder(wire, cells, timeZone);
    case 'interval':
      return intervalDecoder(cells);
    default:
      if (type.kind === 'binary' || (type.kind === 'string' && wire === 'text'))
        return (packet, start, end) => builder.addByteRange(packet, start, end);
      return (packet, start, end) => {
        const bytes = packet.subarray(start, end);
        if (!isUtf8(bytes)) throw misfit(`0x${bytes.toString('hex')}`, 'It is not UTF-8. Read the column as binary.');
        const text = bytes.toString();
        // Whoever declares a floating type for a numeric asks for the nearest value.
        const isNearest = isFloating(type) && (stored.name === 'numeric' || /^(?:NaN|-?Infinity)$/.test(text));
        if (isNearest) builder.addDatum(parseDatum(text, type, timeZone)!);
        else convert(text);
      };
  }
}

/** A numeric is the count of its digits to the base 10,000, the exponent of the first, a sign, a scale, and the digits. */
function numericDecoder({ precision, scale }: DecimalType, { builder, misfit }: Cells): CellDecoder {
  const safeLimit = POWERS_OF_TEN[Math.min(precision, SAFE_DIGITS)]!;
  const limit = powerOfTen(precision);
  return (packet, start, end) => {
    const sign = packet[start + 4]!;
    if (sign > NEGATIVE) throw misfit(NOT_NUMBERS[sign]!, NOT_FINITE);
    const ownScale = 4 * (int16(packet, start) - 1 - int16(packet, start + 2));
    const shift = scale - ownScale;
    let digits = 0;
    for (let at = start + 8; at < end; at += 2) digits = digits * 10_000 + int16(packet, at);
    if (digits < POWERS_OF_TEN[SAFE_DIGITS]! && Math.abs(shift) <= SAFE_DIGITS) {
      const unscaled = shift < 0 ? digits / POWERS_OF_TEN[-shift]! : digits * POWERS_OF_TEN[shift]!;
      if (unscaled < safeLimit && Number.isInteger(unscaled)) return builder.addInteger(sign ? -unscaled : unscaled);
    }

    let exact = 0n;
    for (let at = start + 8; at < end; at += 2) exact = exact * 10_000n + BigInt(int16(packet, at));
    if (sign) exact = -exact;
    const factor = powerOfTen(Math.abs(shift));
    const unscaled = shift < 0 ? exact / factor : exact * factor;
    if (magnitude(unscaled) < limit && (shift >= 0 || exact % factor === 0n)) return builder.addDatum(unscaled);
    throw misfit(
      ownScale > 0 ? formatDecimal(exact, ownScale).replace(/0+$/, '') : String(exact * powerOfTen(-ownScale)),
      'In "schema", give the column another decimal type, double or string. Or round it in a "query".',
    );
  };
}

/** A date is days in 32 bits, and a time is microseconds in 64. The greatest and the least stand for the infinities. */
function timeDecoder(
  wire: 'date' | 'localTime' | 'instant',
  { builder, misfit }: Cells,
  timeZone: string,
): CellDecoder {
  const { kind } = builder.type;
  const clock = new Clock(timeZone);
  const isInstant = wire === 'instant';
  const isAlike =
    wire === 'date' ? kind === 'date' : kind !== 'date' && (clock.isUtc || isInstant === (kind === 'timestamp'));
  return (packet, start) => {
    const high = int32(packet, start);
    if (high === 2 ** 31 - 1 || high === -(2 ** 31)) throw misfit(high > 0 ? 'infinity' : '-infinity', NOT_FINITE);
    if (isAlike && wire === 'date') return builder.addInteger(high + EPOCH_DAYS);
    if (isAlike && Math.abs(high) < SAFE_HIGH)
      return builder.addInteger(high * 2 ** 32 + (int32(packet, start + 4) >>> 0) + EPOCH_MICROS);

    const micros = (wire === 'date' ? microsOfDays(high) : packet.readBigInt64BE(start)) + BigInt(EPOCH_MICROS);
    if (micros !== BigInt.asIntN(64, micros)) throw misfit('after the year 294247');
    if (kind === 'timestamp') return builder.addDatum(isInstant ? micros : clock.instant(micros));
    const local = isInstant ? clock.local(micros) : micros;
    if (kind === 'timestamp_ntz') builder.addDatum(local);
    else if (local % MICROS_PER_DAY === 0n) builder.addInteger(daysOfMicros(local));
    else throw misfit(formatTimestamp(local));
  };
}

/** An interval is microseconds, days and months. Spark's ANSI intervals have either the last or the others. */
function intervalDecoder({ builder, misfit }: Cells): CellDecoder {
  const { type } = builder;
  return (packet, start) => {
    const [micros, days, months] = [packet.readBigInt64BE(start), int32(packet, start + 8), int32(packet, start + 12)];
    if (months === 2 ** 31 - 1 || months === -(2 ** 31))
      throw misfit(months > 0 ? 'infinity' : '-infinity', NOT_FINITE);
    if (type.kind === 'interval') return builder.addDatum([months, days, micros]);
    const time = microsOfDays(days) + micros;
    const datum = type.kind === 'yearMonth' ? months : time;
    const isWhole = type.kind === 'yearMonth' ? time === 0n : months === 0 && time === BigInt.asIntN(64, time);
    // The text has only the fields of the type, so it gives the value back only if nothing finer is there.
    if (isWhole && parseDatum(datumText(datum, type, 'UTC'), type, 'UTC') === datum) return builder.addDatum(datum);
    throw misfit(datumText([months, days, micros], { kind: 'interval' }, 'UTC'));
  };
}
