import type { Datum, Row } from '../../../core/kit.ts';
import { type DataType, type DecimalType, powerOfTen, type Schema, typeName } from '../../../core/kit.ts';
import type { ByteWriter } from './bytes.ts';
import { SPARK_TYPE } from './schema.ts';

/** The Avro schema that Spark gives a type, and how to write a value of it. */
export interface Encoder<Value extends Datum = Datum> {
  readonly schema: unknown;
  write(writer: ByteWriter, value: Value): void;
}

const int = (schema: unknown): Encoder<number> => ({ schema, write: (writer, value) => writer.int(value) });
const long = (schema: unknown): Encoder<bigint> => ({ schema, write: (writer, value) => writer.long(value) });

export const rowEncoder = (schema: Schema): Encoder<Row> => recordEncoder(schema, ['topLevelRecord']);

/** `path` leads from the row to the value. It makes the names of records and decimals unique. */
function encoderOf(type: DataType, path: readonly string[]): Encoder {
  switch (type.kind) {
    case 'void':
      return { schema: 'null', write() {} };
    case 'boolean':
      return { schema: 'boolean', write: (writer, value) => writer.byte(value ? 1 : 0) };
    case 'tinyint':
    case 'smallint':
    case 'int':
      return int('int');
    case 'bigint':
      return long('long');
    case 'float':
      return { schema: 'float', write: (writer, value: number) => writer.float(value) };
    case 'double':
      return { schema: 'double', write: (writer, value: number) => writer.double(value) };
    case 'string':
      return { schema: 'string', write: (writer, value: string) => writer.string(value) };
    case 'binary':
      return { schema: 'bytes', write: (writer, value: Uint8Array) => writer.bytes(value) };
    case 'date':
      return int({ type: 'int', logicalType: 'date' });
    case 'timestamp':
      return long({ type: 'long', logicalType: 'timestamp-micros' });
    case 'timestamp_ntz':
      return long({ type: 'long', logicalType: 'local-timestamp-micros' });
    case 'yearMonth':
      return int({ type: 'int', [SPARK_TYPE]: typeName(type) });
    case 'dayTime':
      return long({ type: 'long', [SPARK_TYPE]: typeName(type) });
    case 'decimal':
      return decimalEncoder(type, path);
    case 'array': {
      const element = nullable(type.element, path);
      return itemsEncoder({ type: 'array', items: element.schema }, element.write);
    }
    case 'map': {
      const value = nullable(type.value, path);
      return itemsEncoder({ type: 'map', values: value.schema }, (writer, entry: Row) => {
        writer.string(entry[0] as string);
        value.write(writer, entry[1]!);
      });
    }
    case 'struct':
      return recordEncoder(type.fields, path);
    case 'interval':
    case 'variant':
      throw new Error(`A value of type ${type.kind} reached the Avro writer.`);
  }
}

function nullable(type: DataType, path: readonly string[]): Encoder {
  const present = encoderOf(type, path);
  if (type.kind === 'void') return present;
  return {
    schema: [present.schema, 'null'],
    write(writer, value) {
      writer.int(value === null ? 1 : 0);
      if (value !== null) present.write(writer, value);
    },
  };
}

/** A named type cannot take the name of a built-in one, though a column can. */
const BUILT_IN = /^_*(?:null|boolean|int|long|float|double|bytes|string|record|enum|array|map|union|fixed|error)$/;

function named(path: readonly string[]): { name: string; namespace?: string } {
  const name = path.at(-1)!;
  return { name: BUILT_IN.test(name) ? `_${name}` : name, namespace: path.slice(0, -1).join('.') || undefined };
}

function recordEncoder(fields: Schema, path: readonly string[]): Encoder<Row> {
  const encoders = fields.map(({ name, type }) => nullable(type, [...path, name]));
  return {
    schema: {
      type: 'record',
      ...named(path),
      fields: fields.map(({ name }, index) => ({ name, type: encoders[index]!.schema })),
    },
    write(writer, values) {
      for (let index = 0; index < encoders.length; index++) encoders[index]!.write(writer, values[index]!);
    },
  };
}

function itemsEncoder<Item extends Datum>(
  schema: unknown,
  writeItem: (writer: ByteWriter, item: Item) => void,
): Encoder<readonly Item[]> {
  return {
    schema,
    write(writer, items) {
      if (items.length > 0) writer.int(items.length);
      for (const item of items) writeItem(writer, item);
      writer.int(0);
    },
  };
}

/** Two's complement, in the fewest bytes that hold the precision. */
function decimalEncoder({ precision, scale }: DecimalType, path: readonly string[]): Encoder<bigint> {
  const size = Math.ceil((powerOfTen(precision).toString(2).length + 1) / 8);
  return {
    schema: { type: 'fixed', name: 'fixed', namespace: path.join('.'), size, logicalType: 'decimal', precision, scale },
    write(writer, unscaled) {
      const digits = BigInt.asUintN(size * 8, unscaled).toString(16);
      writer.fixed(Buffer.from(digits.padStart(size * 2, '0'), 'hex'));
    },
  };
}
