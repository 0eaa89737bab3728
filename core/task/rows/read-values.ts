import { RunError } from '../../errors.ts';
import type { Datum } from '../../sql/datum.ts';
import { datumText } from '../../sql/datum-text.ts';
import { type DataType, type DecimalType, quoteName, type Schema } from '../../sql/types.ts';
import { literalKey } from '../codec-shapes.ts';
import type { Value } from '../operation.ts';
import { unpackBlock } from './block.ts';
import { type Column, cellWidth } from './column.ts';
import { cellReader, columnOfDatums, integerReader, listReader, orNull, type Reader, readRange } from './datums.ts';
import { isoDate, isoTimestamp } from './iso-text.ts';
import { decimalValue, floatValue, POWERS_OF_TEN, SHORT_DECIMAL } from './numbers.ts';

/** The rows of a column block, as functions see them. No value depends on a time zone. */
export function readRows(block: Uint8Array, schema: Schema, as: 'object' | 'array' | 'value'): Value[] {
  const { length, columns } = unpackBlock(block);
  return readRange(recordReader(columns, schema, as), 0, length);
}

export function valueOfDatum(datum: Datum, type: DataType): Value {
  return valueReader(columnOfDatums([datum], type), type)(0);
}

const valueReader = (column: Column, type: DataType): Reader<Value> => orNull(column, presentReader(column, type));

function presentReader(column: Column, type: DataType): Reader<Value> {
  switch (type.kind) {
    case 'bigint':
      return longReader(column, type);
    case 'decimal':
      return decimalReader(column, type);
    case 'float': {
      const read = cellReader(column, type);
      return (row) => floatValue(read(row) as number);
    }
    case 'date': {
      const read = integerReader(column, cellWidth(type));
      return (row) => isoDate(read(row));
    }
    case 'timestamp':
    case 'timestamp_ntz': {
      const read = longReader(column, type);
      const instant = type.kind === 'timestamp';
      return (row) => isoTimestamp(read(row), instant);
    }
    case 'yearMonth':
    case 'dayTime':
    case 'interval': {
      const read = cellReader(column, type);
      return (row) => datumText(read(row), type, 'UTC');
    }
    case 'array':
      return listReader(column, valueReader(column.children[0]!, type.element));
    case 'map': {
      const [keys, values] = column.children[0]!.children;
      const [key, value] = [valueReader(keys!, type.key), valueReader(values!, type.value)];
      const entries = listReader(column, (row) => [key(row), value(row)] as const);
      return (row) => new Map(entries(row));
    }
    case 'struct':
      return recordReader(column.children, type.fields, 'object');
    default:
      return cellReader(column, type);
  }
}

function longReader(column: Column, type: DataType): Reader<number | bigint> {
  const [quick, exact] = [integerReader(column, 8), cellReader(column, type)];
  return (row) => {
    const value = quick(row);
    return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : (exact(row) as bigint);
  };
}

function decimalReader(column: Column, type: DecimalType): Reader<Value> {
  const [quick, exact] = [integerReader(column, cellWidth(type)), cellReader(column, type)];
  const unit = POWERS_OF_TEN[type.scale];
  return (row) => {
    const unscaled = quick(row);
    if (unit !== undefined && Math.abs(unscaled) < SHORT_DECIMAL) return unscaled / unit;
    return decimalValue(exact(row) as bigint, type.scale);
  };
}

type RecordFactory = (fields: readonly Reader<Value>[]) => Reader<Value>;

const factories = {
  object: new WeakMap<Schema, RecordFactory>(),
  array: new WeakMap<Schema, RecordFactory>(),
  value: new WeakMap<Schema, RecordFactory>(),
};

function recordReader(columns: readonly Column[], schema: Schema, as: 'object' | 'array' | 'value'): Reader<Value> {
  if (!factories[as].has(schema)) factories[as].set(schema, compileRecord(schema, as));
  return factories[as].get(schema)!(schema.map(({ type }, index) => valueReader(columns[index]!, type)));
}

/** A literal makes an object many times faster than a loop over its names. */
function compileRecord(schema: Schema, as: 'object' | 'array' | 'value'): RecordFactory {
  const readers = schema.map((_, index) => `read${index}`);
  const values = readers.map((read) => `${read}(row)`);
  if (as === 'value') return new Function(`[${readers}]`, `return ${readers[0]};`) as RecordFactory;
  const literal =
    as === 'array' ? `[${values}]` : `{${keysOf(schema).map((key, index) => `${key}: ${values[index]}`)}}`;
  return new Function(`[${readers}]`, `return (row) => (${literal});`) as RecordFactory;
}

function keysOf(schema: Schema): string[] {
  const seen = new Set<string>();
  return schema.map(({ name }) => {
    if (seen.has(name)) {
      throw new RunError(`Two columns or fields are named ${quoteName(name)}, and an object can hold only one.`, {
        hint: 'Rename or drop one of them before the function.',
      });
    }
    seen.add(name);
    return literalKey(name);
  });
}
