import type { Datum } from '../../core/kit.ts';
import {
  type DataType,
  type DecimalType,
  datumText,
  fitDecimal,
  isFloating,
  parseDatum,
  parseExact,
  rescale,
} from '../../core/kit.ts';
import { type Bytes, bufferOf, bytesOfText, textOfBytes } from './bytes.ts';

export interface Encoding {
  readonly values: 'text' | 'binary';
  readonly timeZone: string;
}

/** Between a value that is not NULL and its bytes. Each way gives nothing rather than change the value. */
export interface Codec {
  encode(datum: Datum): Bytes | undefined;
  decode(bytes: Bytes): Datum | undefined;
  /** Set if a value has one spelling, and the bytes sort as the values do; if `signed`, with the negative ones last. */
  readonly order?: 'plain' | 'signed';
}

export function codecOf(type: DataType, { values, timeZone }: Encoding): Codec {
  if (type.kind === 'string') return STRING;
  if (type.kind === 'binary') return RAW;
  return values === 'text' ? textCodec(type, timeZone) : binaryCodec(type);
}

const STRING: Codec = { encode: (datum) => bytesOfText(datum as string), decode: textOfBytes, order: 'plain' };

const RAW: Codec = {
  encode: (datum) => Buffer.from(datum as Uint8Array).toString('latin1'),
  decode: bufferOf,
  order: 'plain',
};

function textCodec(type: DataType, timeZone: string): Codec {
  return {
    encode(datum) {
      const text = datumText(datum, type, timeZone);
      // When clocks go back, a local time names two instants.
      const ambiguous = type.kind === 'timestamp' && parseDatum(text, type, timeZone) !== datum;
      return ambiguous ? `${datumText(datum, type, 'UTC')}Z` : text;
    },
    decode: (bytes) => parseUnchanged(bytes, type, timeZone),
  };
}

/** Spark's cast from a string, except where that would round, overflow or drop a time of day. */
export function parseUnchanged(text: string, type: DataType, timeZone: string): Datum | undefined {
  if (type.kind === 'decimal') {
    const exact = parseExact(text.trim());
    return exact && unrounded(exact.unscaled, exact.scale, type);
  }
  if (type.kind === 'date' && /\d[ T].*[1-9]/.test(text)) return undefined;
  const datum = parseDatum(text, type, timeZone);
  return isFloating(type) && !Number.isFinite(datum) && /\d/.test(text) ? undefined : datum;
}

/** Keeps a stray exponent from asking for a huge power of ten. */
const LARGEST_SCALE = 1000;

function unrounded(unscaled: bigint, scale: number, type: DecimalType): bigint | undefined {
  if (Math.abs(scale) > LARGEST_SCALE) return undefined;
  const fitted = fitDecimal({ unscaled, scale }, type);
  return fitted !== undefined && rescale(fitted, type.scale, scale) === unscaled ? fitted : undefined;
}

const MILLIS_PER_DAY = 86_400_000n;

function binaryCodec(type: DataType): Codec {
  switch (type.kind) {
    case 'boolean':
      return {
        encode: (datum) => (datum ? '\xff' : '\0'),
        decode: (bytes) => (bytes.length === 1 ? bytes !== '\0' : undefined),
      };
    case 'tinyint':
      return integer(1);
    case 'smallint':
      return integer(2);
    case 'int':
      return integer(4);
    case 'bigint':
      return LONG;
    case 'float':
      return fixed(
        4,
        (buffer, value: number) => buffer.writeFloatBE(value),
        (buffer) => buffer.readFloatBE(),
      );
    case 'double':
      return fixed(
        8,
        (buffer, value: number) => buffer.writeDoubleBE(value),
        (buffer) => buffer.readDoubleBE(),
      );
    case 'decimal':
      return bigDecimal(type);
    case 'date':
      return milliseconds(
        (days) => BigInt(days as number) * MILLIS_PER_DAY,
        (millis) => Number(BigInt.asIntN(32, millis / MILLIS_PER_DAY)),
      );
    case 'timestamp':
    case 'timestamp_ntz':
      return milliseconds(
        (micros) => (micros as bigint) / 1000n,
        (millis) => BigInt.asIntN(64, millis * 1000n),
      );
    default:
      throw new Error(`HBase has no encoding for ${type.kind}.`);
  }
}

function fixed<Value extends Datum>(
  width: number,
  write: (buffer: Buffer, value: Value) => void,
  read: (buffer: Buffer) => Value,
): Codec {
  const buffer = Buffer.alloc(width);
  return {
    encode(datum) {
      write(buffer, datum as Value);
      return buffer.toString('latin1');
    },
    decode(bytes) {
      if (bytes.length !== width) return undefined;
      buffer.write(bytes, 'latin1');
      return read(buffer);
    },
  };
}

const integer = (width: number): Codec => ({
  ...fixed(
    width,
    (buffer, value: number) => buffer.writeIntBE(value, 0, width),
    (buffer) => buffer.readIntBE(0, width),
  ),
  order: 'signed',
});

const LONG: Codec = {
  ...fixed(
    8,
    (buffer, value: bigint) => buffer.writeBigInt64BE(value),
    (buffer) => buffer.readBigInt64BE(),
  ),
  order: 'signed',
};

/** A long of milliseconds since 1970, as Java's `getTime` gives. What does not convert back does not fit. */
function milliseconds(toMillis: (datum: Datum) => bigint, fromMillis: (millis: bigint) => Datum): Codec {
  return {
    encode: (datum) => (fromMillis(toMillis(datum)) === datum ? LONG.encode(toMillis(datum)) : undefined),
    decode(bytes) {
      const millis = LONG.decode(bytes) as bigint | undefined;
      return millis !== undefined && toMillis(fromMillis(millis)) === millis ? fromMillis(millis) : undefined;
    },
    order: 'signed',
  };
}

/** The scale as an int, then the unscaled value in the fewest bytes of two's complement. */
function bigDecimal(type: DecimalType): Codec {
  const scale = integer(4);
  return {
    encode(datum) {
      let bits = 8;
      while (BigInt.asIntN(bits, datum as bigint) !== datum) bits += 8;
      const hex = BigInt.asUintN(bits, datum as bigint)
        .toString(16)
        .padStart(bits / 4, '0');
      return scale.encode(type.scale) + Buffer.from(hex, 'hex').toString('latin1');
    },
    decode(bytes) {
      if (bytes.length < 5) return undefined;
      const digits = bufferOf(bytes.slice(4));
      const unscaled = BigInt.asIntN(8 * digits.length, BigInt(`0x${digits.toString('hex')}`));
      return unrounded(unscaled, scale.decode(bytes.slice(0, 4)) as number, type);
    },
  };
}
