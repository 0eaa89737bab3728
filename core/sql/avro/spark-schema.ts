import { powerOfTen } from '../decimal.ts';
import { type DataType, type Schema, typeName } from '../types.ts';
import { SPARK_TYPE } from './schema.ts';

/** The Avro schema under which Spark writes such rows. */
export const avroSchemaOf = (columns: Schema): string => JSON.stringify(recordOf(columns, ['topLevelRecord']));

/** `path` leads from the row to the value. It makes the names of records and decimals unique. */
function schemaOf(type: DataType, path: readonly string[]): unknown {
  switch (type.kind) {
    case 'void':
      return 'null';
    case 'boolean':
    case 'float':
    case 'double':
    case 'string':
      return type.kind;
    case 'tinyint':
    case 'smallint':
    case 'int':
      return 'int';
    case 'bigint':
      return 'long';
    case 'binary':
      return 'bytes';
    case 'date':
      return { type: 'int', logicalType: 'date' };
    case 'timestamp':
      return { type: 'long', logicalType: 'timestamp-micros' };
    case 'timestamp_ntz':
      return { type: 'long', logicalType: 'local-timestamp-micros' };
    case 'yearMonth':
      return { type: 'int', [SPARK_TYPE]: typeName(type) };
    case 'dayTime':
      return { type: 'long', [SPARK_TYPE]: typeName(type) };
    case 'decimal': {
      const { precision, scale } = type;
      const size = Math.ceil((powerOfTen(precision).toString(2).length + 1) / 8);
      return {
        type: 'fixed',
        name: 'fixed',
        namespace: path.join('.'),
        size,
        logicalType: 'decimal',
        precision,
        scale,
      };
    }
    case 'array':
      return { type: 'array', items: nullable(type.element, path) };
    case 'map':
      return { type: 'map', values: nullable(type.value, path) };
    case 'struct':
      return recordOf(type.fields, path);
    case 'interval':
    case 'variant':
      throw new Error(`A value of type ${type.kind} reached the Avro writer.`);
  }
}

const nullable = (type: DataType, path: readonly string[]): unknown =>
  type.kind === 'void' ? 'null' : [schemaOf(type, path), 'null'];

/** A named type cannot take the name of a built-in one, though a column can. */
const BUILT_IN = /^_*(?:null|boolean|int|long|float|double|bytes|string|record|enum|array|map|union|fixed|error)$/;

function recordOf(fields: Schema, path: readonly string[]): unknown {
  const name = path.at(-1)!;
  return {
    type: 'record',
    name: BUILT_IN.test(name) ? `_${name}` : name,
    namespace: path.slice(0, -1).join('.') || undefined,
    fields: fields.map((field) => ({ name: field.name, type: nullable(field.type, [...path, field.name]) })),
  };
}
