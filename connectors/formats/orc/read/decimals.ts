import {
  cellWidth,
  type DecimalType,
  formatDecimal,
  magnitude,
  powerOfTen,
  rescale,
  typeName,
} from '../../../../core/kit.ts';
import { Damage } from '../faults.ts';
import type { Input } from './chunks.ts';
import { type Decoding, denseColumn, narrowed } from './decoding.ts';
import { IntegerRuns, numberAt, setNumber } from './integer-runs.ts';
import type { Decoder } from './stripe.ts';
import type { OrcColumn } from './types.ts';

/** The bytes of a varint of 128 bits, and of one that a number holds exactly. */
const MOST_BYTES = 19;
const SAFE_BYTES = 7;
const MAX_SCALE = 1000;
/** The powers of ten that are safe integers, and those that have 32 bits. */
const TENS = Array.from({ length: 16 }, (_, power) => 10 ** power);
const SMALL_TENS = Int32Array.from(TENS.slice(0, 10));

/** Each value is a varint with a scale of its own, since writers drop trailing zeros. */
export function decimalDecoder(column: OrcColumn, { streams, dialect, arena }: Decoding): Decoder {
  const type = column.type as DecimalType;
  const width = cellWidth(type);
  const data = streams.input(column, 'data');
  const columnOf = (count: number, words: Int32Array) =>
    denseColumn(count, width < 8 ? narrowed(words, width, arena) : words);
  if (dialect.decimalRuns && width <= 8) {
    const runs = new IntegerRuns(data, 2, true);
    return (count) => columnOf(count, runs.read(count));
  }
  const scaleRuns = streams.integers(column, 'secondary', 'signed');
  const step = width > 8 ? 4 : 2;
  return (count) => {
    const [scales, words] = [scaleRuns.read(count), arena.words(step * count)];
    data.want(count * MOST_BYTES);
    const view = new DataView(data.bytes.buffer, data.bytes.byteOffset, data.bytes.length);
    for (let row = 0; row < count; row++) {
      row = readSmall(data, view, scales, row, words, step, type);
      if (row < count) readAny(data, numberAt(scales, 2 * row), words, step * row, type);
    }
    return columnOf(count, words);
  };
}

/** Reads values for as long as 32 bits are enough for them, and gives the row at which it stopped. */
function readSmall(
  input: Input,
  view: DataView,
  scales: Int32Array,
  first: number,
  words: Int32Array,
  step: number,
  type: DecimalType,
): number {
  const { scale } = type;
  const mostDigits = Math.min(type.precision, 9);
  const last = input.bytes.length - 4;
  let at = input.position;
  let row = first;
  for (const count = scales.length >> 1; row < count && at <= last; row++) {
    // The varint is taken from four bytes at once, since a loop over them would often be mispredicted.
    const four = view.getInt32(at, true);
    const ends = ~four & 0x80808080;
    const unused = Math.clz32(ends & ((0 - ends) | 0));
    const own = (four << unused) >>> unused;
    const zigzag = (own & 0x7f) | ((own >> 1) & 0x3f80) | ((own >> 2) & 0x1fc000) | ((own >> 3) & 0xfe00000);
    const zeros = (scale - scales[row << 1]!) | 0;
    if (ends === 0 || zeros < 0 || zeros > mostDigits || scales[(row << 1) + 1] !== 0) break;
    if ((zigzag + 1) >> 1 >= SMALL_TENS[mostDigits - zeros]!) break;
    const sign = (zigzag << 31) >> 31;
    const word = Math.imul(step, row);
    words[word] = Math.imul((zigzag >> 1) ^ sign, SMALL_TENS[zeros]!);
    words[word + 1] = sign;
    if (step === 4) words[word + 2] = words[word + 3] = sign;
    at += 4 - (unused >> 3);
  }
  input.position = at;
  return row;
}

function readAny(input: Input, scale: number, words: Int32Array, at: number, type: DecimalType): void {
  const { bytes, position: start } = input;
  let end = start;
  let zigzag = 0;
  for (let weight = 1, byte = 0x80; byte >= 0x80; weight *= 0x80) {
    if (end === bytes.length || end - start === MOST_BYTES) throw new Damage('a decimal has no end');
    byte = bytes[end++]!;
    zigzag += (byte & 0x7f) * weight;
  }
  input.position = end;
  const isWide = type.precision > 18;
  const sign = bytes[start]! & 1;
  const size = ((zigzag + sign) / 2) * (TENS[type.scale - scale] ?? Number.NaN);
  if (end - start <= SAFE_BYTES && size < (TENS[type.precision] ?? 2 ** 53)) {
    setNumber(words, at, sign ? -size : size);
    if (isWide) words[at + 2] = words[at + 3] = -sign;
    return;
  }
  const value = exactDecimal(bytes.subarray(start, end), scale, type);
  for (let word = 0; word < (isWide ? 4 : 2); word++) {
    words[at + word] = Number(BigInt.asIntN(32, value >> BigInt(32 * word)));
  }
}

/** As in Spark, digits beyond the type's scale are rounded. Only a type with no declared scale has any. */
function exactDecimal(varint: Uint8Array, scale: number, type: DecimalType): bigint {
  if (Math.abs(scale) > MAX_SCALE) throw new Damage(`a decimal has the scale ${scale}`);
  const zigzag = varint.reduceRight((high, byte) => (high << 7n) | BigInt(byte & 0x7f), 0n);
  const unscaled = (zigzag >> 1n) ^ -(zigzag & 1n);
  const rescaled = rescale(unscaled, scale, type.scale);
  if (magnitude(rescaled) < powerOfTen(type.precision)) return rescaled;
  const text = scale < 0 ? `${unscaled}E${-scale}` : formatDecimal(unscaled, scale);
  throw new Error(`the value ${text} does not fit in ${typeName(type)}`);
}
