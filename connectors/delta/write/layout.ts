// The columns and the partitioning that a table has once some rows are written to it.

import {
  containsType,
  type DataType,
  type Field,
  INTEGRAL_BITS,
  isIntegral,
  RunError,
  type Schema,
  SpecError,
  sameName,
  sameType,
  structOf,
  typeName,
} from '../../../core/kit.ts';
import { structsIn } from '../../files/write/writer.ts';
import { columnOfKey, keyName } from '../../partition-keys.ts';
import { type DeltaField, type DeltaStruct, type DeltaType, fromDeltaType, toDeltaSchema } from '../log/schema.ts';
import type { Snapshot } from '../log/snapshot.ts';
import type { DeltaSinkOptions } from './options.ts';
import { isGenerated } from './row-rules.ts';

export interface Layout {
  readonly deltaSchema: DeltaStruct;
  readonly partitionColumns: readonly string[];
}

export type LayoutOptions = Pick<DeltaSinkOptions, 'path' | 'partitionBy' | 'mergeSchema' | 'overwriteSchema'>;

export const layoutOf = ({ deltaSchema, metadata }: Snapshot): Layout => ({
  deltaSchema,
  partitionColumns: metadata.partitionColumns,
});

/** Fails if the rows do not suit the table. */
export function planLayout(rows: Schema, table: Snapshot | undefined, options: LayoutOptions): Layout {
  const asked = options.partitionBy?.map(keyName);
  if (!table || options.overwriteSchema) {
    const partitionColumns = (asked ?? []).map((key) => columnOfKey(key, rows).name);
    return { deltaSchema: { type: 'struct', fields: rows.map(newField) }, partitionColumns };
  }
  const { deltaSchema, partitionColumns } = layoutOf(table);
  if (asked?.length && asked.join().toLowerCase() !== partitionColumns.join().toLowerCase()) {
    const found = partitionColumns.length > 0 ? `partitioned by ${partitionColumns.join(', ')}` : 'not partitioned';
    throw new RunError(`Cannot write to ${options.path}: it is ${found}, but "partitionBy" says ${asked.join(', ')}.`, {
      errorClass: 'DELTA_METADATA_MISMATCH',
      hint: 'Remove "partitionBy", or replace the table with "mode: overwrite" and "overwriteSchema: true".',
    });
  }
  return { deltaSchema: mergeStruct(deltaSchema, rows, [], options), partitionColumns };
}

function newField(field: Field): DeltaField {
  const odd = structsIn(structOf([field]))
    .flat()
    .find(({ name }) => /[ ,;{}()\n\t=]/.test(name));
  if (odd) {
    throw new SpecError(`A Delta table cannot have a column named "${odd.name}".`, {
      errorClass: 'DELTA_INVALID_CHARACTERS_IN_COLUMN_NAMES',
      hint: 'Rename it, with no white space and none of , ; { } ( ) =.',
    });
  }
  if (containsType(field.type, ({ kind }) => kind === 'interval' || kind === 'yearMonth' || kind === 'dayTime')) {
    throw new SpecError(`A Delta table cannot hold the column "${field.name}" of type ${typeName(field.type)}.`, {
      errorClass: 'DELTA_UNSUPPORTED_DATA_TYPES',
      hint: 'Cast the interval to string.',
    });
  }
  return toDeltaSchema([field]).fields[0]!;
}

function mergeStruct(table: DeltaStruct, rows: Schema, way: readonly string[], options: LayoutOptions): DeltaStruct {
  const shown = (name: string) => [...way, name].join('.');
  const kept = table.fields.map((field) => {
    const given = rows.find(({ name }) => sameName(name, field.name));
    if (given) return { ...field, type: mergeType(field.type, given.type, [...way, field.name], options) };
    const hasDefault = field.metadata?.CURRENT_DEFAULT !== undefined;
    if (isGenerated(field) || (field.nullable && !hasDefault)) return field;
    const rule = hasDefault ? 'has a default (allowColumnDefaults), which is not applied' : 'is NOT NULL';
    throw new RunError(
      `Cannot write to ${options.path}: the rows lack the column ${shown(field.name)}, which ${rule}.`,
      {
        errorClass: 'DELTA_MISSING_NOT_NULL_COLUMN_VALUE',
      },
    );
  });
  const added = rows.filter(({ name }) => !table.fields.some((field) => sameName(name, field.name)));
  if (added.length > 0 && !options.mergeSchema) {
    const names = added.map(({ name }) => shown(name)).join(', ');
    throw new RunError(`Cannot write to ${options.path}: the table has no column ${names}.`, {
      errorClass: 'DELTA_METADATA_MISMATCH',
      hint: 'Set "mergeSchema: true" to add to its columns, or "overwriteSchema: true" with "mode: overwrite" to replace them.',
    });
  }
  return { ...table, fields: [...kept, ...added.map(newField)] };
}

function mergeType(table: DeltaType, given: DataType, way: readonly string[], options: LayoutOptions): DeltaType {
  if (typeof table !== 'string') {
    if (table.type === 'struct' && given.kind === 'struct') return mergeStruct(table, given.fields, way, options);
    if (table.type === 'array' && given.kind === 'array')
      return { ...table, elementType: mergeType(table.elementType, given.element, [...way, 'element'], options) };
    if (table.type === 'map' && given.kind === 'map') {
      const keyType = mergeType(table.keyType, given.key, [...way, 'key'], options);
      return { ...table, keyType, valueType: mergeType(table.valueType, given.value, [...way, 'value'], options) };
    }
  }
  const own = fromDeltaType(table);
  if (holdsAll(own, given)) return table;
  const types = `${typeName(own)} in the table, but ${typeName(given)} in the rows`;
  throw new RunError(`Cannot write to ${options.path}: the column ${way.join('.')} is ${types}.`, {
    errorClass: 'DELTA_FAILED_TO_MERGE_FIELDS',
    hint: 'Cast the column, or replace the table with "mode: overwrite" and "overwriteSchema: true".',
  });
}

/** Whether every value of the one type is a value of the other. */
export function holdsAll(wide: DataType, narrow: DataType): boolean {
  if (narrow.kind === 'void' || sameType(wide, narrow)) return true;
  if (isIntegral(wide) && isIntegral(narrow)) return INTEGRAL_BITS[wide.kind] > INTEGRAL_BITS[narrow.kind];
  if (wide.kind === 'decimal' && narrow.kind === 'decimal')
    return wide.scale >= narrow.scale && wide.precision - wide.scale >= narrow.precision - narrow.scale;
  return wide.kind === 'double' && narrow.kind === 'float';
}
