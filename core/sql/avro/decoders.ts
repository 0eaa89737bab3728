import { FIRST_SETTLED_INSTANT, fromJulianDay, fromJulianInstant, hasFixedOffset } from '../datetime/julian.ts';
import type { Datum } from '../datum.ts';
import { magnitude, powerOfTen } from '../decimal.ts';
import {
  arrayOf,
  BIGINT,
  BINARY,
  BOOLEAN,
  DATE,
  type DataType,
  type DayTimeUnit,
  DOUBLE,
  decimal,
  FLOAT,
  INT,
  MAX_PRECISION,
  mapOf,
  STRING,
  structOf,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  VOID,
  type YearMonthUnit,
} from '../types.ts';
import type { ByteReader } from './bytes.ts';
import { type AvroField, type AvroType, SPARK_TYPE } from './schema.ts';

/** Spark's type for an Avro type, and how to read a value of it. */
export interface Decoder {
  readonly type: DataType;
  /** An array's element, a map's key and value, or a struct's fields. */
  readonly children?: readonly Omit<Decoder, 'read'>[];
  /** Set if no type can hold its values. */
  readonly obstacle?: string;
  readonly read: (reader: ByteReader) => Datum;
}

const MAX_LONG = 2n ** 63n - 1n;

export const TIMESTAMPS = new Map<unknown, readonly [type: DataType, microseconds: bigint]>([
  ['timestamp-millis', [TIMESTAMP, 1000n]],
  ['timestamp-micros', [TIMESTAMP, 1n]],
  ['local-timestamp-millis', [TIMESTAMP_NTZ, 1000n]],
  ['local-timestamp-micros', [TIMESTAMP_NTZ, 1n]],
]);

/** Set, with the writer's zone, for a file that counts ancient days as Spark 2 did. */
export type Julian = { readonly zone: string } | false;

export function decoderOf(avro: AvroType, julian: Julian): Decoder {
  switch (avro.kind) {
    case 'null':
      return { type: VOID, read: () => null };
    case 'boolean':
      return { type: BOOLEAN, read: (reader) => chosen([false, true], reader.byte()) };
    case 'int':
      if (avro.logicalType === 'date') return dateDecoder(julian);
      return { type: intervalType(avro) ?? INT, read: (reader) => reader.int() };
    case 'long':
      return timestampDecoder(avro, julian) ?? { type: intervalType(avro) ?? BIGINT, read: (reader) => reader.long() };
    case 'float':
      return { type: FLOAT, read: (reader) => reader.float() };
    case 'double':
      return { type: DOUBLE, read: (reader) => reader.double() };
    case 'string':
      return { type: STRING, read: (reader) => reader.string() };
    case 'enum':
      return { type: STRING, read: (reader) => chosen(avro.symbols, reader.int()) };
    case 'bytes':
      return bytesDecoder(avro, (reader) => reader.bytes());
    case 'fixed':
      return bytesDecoder(avro, (reader) => reader.fixed(avro.size));
    case 'array':
      return arrayDecoder(decoderOf(avro.item, julian));
    case 'map':
      return mapDecoder(decoderOf(avro.item, julian));
    case 'record':
      return recordDecoder(avro.fields, julian);
    case 'union':
      return unionDecoder(avro.branches, julian);
  }
}

function chosen<Choice>(choices: readonly Choice[], index: number): Choice {
  const choice = choices[index];
  if (choice === undefined) throw new Error(`a value is damaged: it takes choice ${index} of ${choices.length}`);
  return choice;
}

function dateDecoder(julian: Julian): Decoder {
  return { type: DATE, read: julian ? (reader) => fromJulianDay(reader.int()) : (reader) => reader.int() };
}

function timestampDecoder({ logicalType }: AvroType, julian: Julian): Decoder | undefined {
  const [type, unit] = TIMESTAMPS.get(logicalType) ?? [];
  if (!type || !unit) return undefined;
  return {
    type,
    read(reader) {
      const time = reader.long() * unit;
      if (magnitude(time) >= MAX_LONG) throw new Error('a timestamp is out of range');
      if (!julian || type !== TIMESTAMP || time >= FIRST_SETTLED_INSTANT) return time;
      if (hasFixedOffset(julian.zone)) return fromJulianInstant(time, julian.zone);
      throw new Error(
        `a timestamp before 1900 is in the calendar of Spark 2 and the zone ${julian.zone}. Only those in UTC can be read; rewrite the file with Spark 3 or later`,
      );
    },
  };
}

function intervalType(avro: AvroType): DataType | undefined {
  const units = avro.kind === 'int' ? 'year|month' : 'day|hour|minute|second';
  const [, start, end = start] =
    new RegExp(`^interval (${units})(?: to (${units}))?$`).exec(`${avro[SPARK_TYPE]}`) ?? [];
  if (!start) return undefined;
  return avro.kind === 'int'
    ? { kind: 'yearMonth', start: start as YearMonthUnit, end: end as YearMonthUnit }
    : { kind: 'dayTime', start: start as DayTimeUnit, end: end as DayTimeUnit };
}

const isCount = (value: unknown): value is number => Number.isInteger(value) && (value as number) >= 0;

/** Avro has readers ignore a logical type that is not valid. */
function bytesDecoder({ logicalType, precision, scale = 0 }: AvroType, read: (reader: ByteReader) => Buffer): Decoder {
  if (logicalType !== 'decimal' || !isCount(precision) || !isCount(scale) || precision < Math.max(1, scale)) {
    return { type: BINARY, read };
  }
  if (precision > MAX_PRECISION) return { type: BINARY, read, obstacle: `decimals of ${precision} digits` };
  const bound = powerOfTen(precision);
  return {
    type: decimal(precision, scale),
    read(reader) {
      const bytes = read(reader);
      const unscaled = BigInt.asIntN(bytes.length * 8, BigInt(`0x0${bytes.toString('hex')}`));
      if (magnitude(unscaled) >= bound) throw new Error(`a decimal has more than its ${precision} digits`);
      return unscaled;
    },
  };
}

function arrayDecoder(element: Decoder): Decoder {
  return {
    type: arrayOf(element.type),
    children: [element],
    read(reader) {
      const elements: Datum[] = [];
      reader.items(() => elements.push(element.read(reader)));
      return elements;
    },
  };
}

/** Of a repeated key, the last value counts. */
function mapDecoder(value: Decoder): Decoder {
  return {
    type: mapOf(STRING, value.type),
    children: [{ type: STRING }, value],
    read(reader) {
      const entries = new Map<string, Datum>();
      reader.items(() => entries.set(reader.string(), value.read(reader)));
      return [...entries];
    },
  };
}

function recordDecoder(fields: readonly AvroField[], julian: Julian): Decoder {
  const children = fields.map(({ type }) => decoderOf(type, julian));
  return {
    type: structOf(fields.map(({ name }, index) => ({ name, type: children[index]!.type }))),
    children,
    read: (reader) => children.map((child) => child.read(reader)),
  };
}

/** As in Spark: one type, the wider of two numbers, or else a struct of which one member is set. */
function unionDecoder(branches: readonly AvroType[], julian: Julian): Decoder {
  const members = branches.filter(({ kind }) => kind !== 'null');
  const decoders = members.map((member) => decoderOf(member, julian));
  const choosing = (readerOf: (member: number) => Decoder['read']): Decoder['read'] => {
    const reads = branches.map((branch) => (branch.kind === 'null' ? () => null : readerOf(members.indexOf(branch))));
    return (reader) => chosen(reads, reader.int())(reader);
  };
  const own = (member: number) => decoders[member]!.read;
  const kinds = members.map(({ kind }) => kind).sort();
  if (members.length <= 1) return { type: VOID, ...decoders[0], read: choosing(own) };
  if (kinds.join() === 'int,long') return { type: BIGINT, read: choosing(() => (reader) => reader.long()) };
  if (kinds.join() === 'double,float') return { type: DOUBLE, read: choosing(own) };
  return {
    type: structOf(decoders.map(({ type }, index) => ({ name: `member${index}`, type }))),
    children: decoders,
    read: choosing((member) => (reader) => decoders.map(({ read }, index) => (index === member ? read(reader) : null))),
  };
}
