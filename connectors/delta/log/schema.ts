// A table's schema as Spark's JSON, which has what the engine's types lack: nullability and the metadata of fields.

import {
  arrayOf,
  type DataType,
  mapOf,
  messageOf,
  parseType,
  placedText,
  RunError,
  type Schema,
  sparkSchemaJson,
  structOf,
} from '../../../core/kit.ts';
import type { Metadata } from './actions.ts';

export interface DeltaField {
  readonly name: string;
  readonly type: DeltaType;
  readonly nullable: boolean;
  readonly metadata: Readonly<Record<string, unknown>>;
}

export interface DeltaStruct {
  readonly type: 'struct';
  readonly fields: readonly DeltaField[];
}

export type DeltaType =
  | string
  | DeltaStruct
  | { readonly type: 'array'; readonly elementType: DeltaType; readonly containsNull: boolean }
  | {
      readonly type: 'map';
      readonly keyType: DeltaType;
      readonly valueType: DeltaType;
      readonly valueContainsNull: boolean;
    }
  | { readonly type: 'udt'; readonly sqlType: DeltaType };

export type ColumnMapping = 'none' | 'name' | 'id';

export const PHYSICAL_NAME = 'delta.columnMapping.physicalName';
export const FIELD_ID = 'delta.columnMapping.id';

export function deltaSchemaOf({ schemaString }: Metadata): DeltaStruct {
  try {
    if (schemaString === undefined) throw new Error('the metaData action has none');
    const schema: DeltaStruct = JSON.parse(schemaString);
    if (Array.isArray(schema.fields)) return schema;
    throw new Error('it is not a struct');
  } catch (cause) {
    throw new RunError(`The schema in the Delta table's log cannot be read: ${messageOf(cause)}`, { cause });
  }
}

/** Every field may be NULL, and none has metadata. */
export const toDeltaSchema = (schema: Schema): DeltaStruct => JSON.parse(sparkSchemaJson(schema));

/** The name under which files, statistics and partition values have a field. */
export function physicalName({ name, metadata }: DeltaField, mapping: ColumnMapping): string {
  const physical = mapping === 'none' ? undefined : metadata?.[PHYSICAL_NAME];
  return typeof physical === 'string' ? physical : name;
}

/** With a `mapping`, fields have their physical names at every depth. */
export const fromDeltaSchema = ({ fields }: DeltaStruct, mapping: ColumnMapping = 'none'): Schema =>
  fields.map((field) => ({ name: physicalName(field, mapping), type: fromDeltaType(field.type, mapping) }));

export function fromDeltaType(type: DeltaType, mapping: ColumnMapping = 'none'): DataType {
  if (typeof type === 'string') return primitive(type);
  switch (type.type) {
    case 'struct':
      return structOf(fromDeltaSchema(type, mapping));
    case 'array':
      return arrayOf(fromDeltaType(type.elementType, mapping));
    case 'map':
      return mapOf(fromDeltaType(type.keyType, mapping), fromDeltaType(type.valueType, mapping));
    case 'udt':
      return fromDeltaType(type.sqlType, mapping);
    default:
      throw unknownType(JSON.stringify(type));
  }
}

function primitive(name: string): DataType {
  if (name === 'variant') return { kind: 'variant' };
  try {
    return parseType(placedText(name === 'null' ? 'void' : name, 'schema'));
  } catch (cause) {
    throw unknownType(name, cause);
  }
}

const unknownType = (name: string, cause?: unknown) =>
  new RunError(`The Delta table has a column of the type ${name}, which is not supported.`, { cause });
