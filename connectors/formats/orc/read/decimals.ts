import { cellWidth, type DecimalType, fitDecimal, formatDecimal, typeName } from '../../../../core/kit.ts';
import { Damage } from '../faults.ts';
import type { Input } from './chunks.ts';
import { type Decoding, denseColumn, narrowed } from './decoding.ts';
import { IntegerRuns, numberAt } from './integer-runs.ts';
import type { Decoder } from './stripe.ts';
import type { OrcColumn } from './types.ts';

/** Of a varint of 128 bits. */
const MOST_BYTES = 19;
/** Of a varint that a number holds exactly. */
const SAFE_BYTES = 7;
const MAX_SCALE = 1000;
const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, power) => 10 ** power);

/** Each value is a varint with a scale of its own, since writers drop trailing zeros. */
export function decimalDecoder(column: OrcColumn, { streams, dialect }: Decoding): Decoder {
  const type = column.type as DecimalType;
  const width = cellWidth(type);
  const data = streams.input(column, 'data');
  const columnOf = (count: number, words: Int32Array) => denseColumn(count, width < 8 ? narrowed(words, width) : words);
  if (dialect.decimalRuns && width <= 8) {
    const runs = new IntegerRuns(data, 2, true);
    return (count) => columnOf(count, runs.read(count));
  }
  const scales = streams.integers(column, 'secondary', 'signed');
  return (count) => columnOf(count, readDecimals(data, scales.read(count), type));
}

/** Gives two words for each value, or four where the type has more than 18 digits. */
function readDecimals(input: Input, scales: Int32Array, type: DecimalType): Int32Array {
  const count = scales.length / 2;
  const step = cellWidth(type) > 8 ? 4 : 2;
  const words = new Int32Array(step * count);
  const limit = Math.min(10 ** type.precision, 2 ** 53);
  const { scale } = type;
  input.want(count * MOST_BYTES);
  const { bytes } = input;
  let at = input.position;
  for (let row = 0; row < count; row++) {
    const start = at;
    let zigzag = 0;
    let byte = 0x80;
    for (let weight = 1; byte >= 0x80; weight *= 0x80) {
      if (at === bytes.length || at - start === MOST_BYTES) throw new Damage('a decimal has no end');
      byte = bytes[at++]!;
      zigzag += (byte & 0x7f) * weight;
    }
    const zeros = scale - numberAt(scales, row);
    const isNegative = bytes[start]! & 1;
    const isEasy = at - start <= SAFE_BYTES && zeros >= 0 && zeros < POWERS_OF_TEN.length;
    const size = isEasy ? (zigzag + isNegative) * 0.5 * POWERS_OF_TEN[zeros]! : limit;
    if (size >= limit) {
      setLarge(words, step * row, step, exactDecimal(bytes.subarray(start, at), scale - zeros, type));
      continue;
    }
    const value = isNegative ? -size : size;
    words[step * row] = value | 0;
    words[step * row + 1] = size < 2 ** 31 ? -isNegative : Math.floor(value / 2 ** 32);
    if (step === 4) words[4 * row + 2] = words[4 * row + 3] = -isNegative;
  }
  input.moveTo(at);
  return words;
}

/** As in Spark, digits beyond the type's scale are rounded. Only a type with no declared scale has any. */
function exactDecimal(varint: Uint8Array, scale: number, type: DecimalType): bigint {
  if (Math.abs(scale) > MAX_SCALE) throw new Damage(`a decimal has the scale ${scale}`);
  const zigzag = varint.reduceRight((high, byte) => (high << 7n) | BigInt(byte & 0x7f), 0n);
  const unscaled = (zigzag >> 1n) ^ -(zigzag & 1n);
  const fitted = fitDecimal({ unscaled, scale }, type);
  if (fitted !== undefined) return fitted;
  const text = scale < 0 ? `${unscaled}E${-scale}` : formatDecimal(unscaled, scale);
  throw new Error(`the value ${text} does not fit in ${typeName(type)}`);
}

function setLarge(words: Int32Array, at: number, count: number, value: bigint): void {
  for (let index = 0; index < count; index++)
    words[at + index] = Number(BigInt.asIntN(32, value >> BigInt(32 * index)));
}
