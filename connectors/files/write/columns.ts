import type { PlacedText } from '../../../core/kit.ts';
import {
  containsType,
  type DataType,
  type Field,
  isNested,
  type Schema,
  SpecError,
  structOf,
  suggest,
  typeName,
} from '../../../core/kit.ts';
import type { Output } from './output.ts';

export interface Column extends Field {
  /** Its name in the query of the sink's rows. */
  readonly sql: string;
}

export interface Columns {
  /** Those that name the folders, outermost first. */
  readonly keys: readonly Column[];
  /** Those that the files hold. */
  readonly stored: readonly Column[];
}

/** Shares the columns between folders and files, and refuses any that could not be read back. */
export function divideColumns(schema: Schema, { partitionBy, format }: Output): Columns {
  checkNames(schema, 'column');
  const columns = schema.map((field, index) => ({ ...field, sql: `c${index}` }));
  const keys = partitionBy.map((name) => keyColumn(name, columns));
  const twice = keys.find((key, index) => keys.indexOf(key) !== index);
  if (twice) throw new SpecError(`"partitionBy" names "${twice.name}" twice.`);

  const stored = columns.filter((column) => !keys.includes(column));
  if (stored.length === 0) {
    throw keys.length === 0
      ? new SpecError('There is no column to write.', { errorClass: 'EMPTY_SCHEMA_NOT_SUPPORTED_FOR_DATASOURCE' })
      : new SpecError('Every column is in "partitionBy", so none is left for the files.', {
          errorClass: 'ALL_PARTITION_COLUMNS_NOT_ALLOWED',
        });
  }
  if (format === 'text' && stored.length > 1) {
    throw new SpecError(`A text file holds one string column, but there are ${stored.length} columns.`, {
      hint: 'Join them with concat_ws, or write CSV or JSON.',
    });
  }
  for (const column of stored) checkType(column, format);
  if (format === 'avro') for (const fields of structsIn(structOf(stored))) checkAvroNames(fields);
  return { keys, stored };
}

function checkNames(fields: Schema, what: string): void {
  const seen = new Set<string>();
  for (const { name } of fields) {
    if (name === '') throw new SpecError(`A ${what} has an empty name.`, { hint: 'Name it with AS.' });
    if (seen.has(name.toLowerCase())) {
      throw new SpecError(`More than one ${what} is named "${name}".`, {
        errorClass: 'COLUMN_ALREADY_EXISTS',
        hint: 'A file cannot hold duplicate names. Rename or drop one.',
      });
    }
    seen.add(name.toLowerCase());
  }
}

function checkAvroNames(fields: Schema): void {
  const forbidden = fields.find(({ name }) => !/^[A-Za-z_]\w*$/.test(name));
  if (!forbidden) return;
  throw new SpecError(`Avro does not allow the name "${forbidden.name}".`, {
    errorClass: 'INVALID_COLUMN_NAME_AS_PATH',
    hint: 'Rename it. A name holds only A-Z, a-z, digits and _, and does not start with a digit.',
  });
}

function keyColumn(written: PlacedText, columns: readonly Column[]): Column {
  const name = written.text.replace(/^`(.*)`$/s, '$1');
  const place = written.placeOf(0);
  const column = columns.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
  if (!column) {
    const names = columns.map((candidate) => candidate.name);
    throw new SpecError(`"partitionBy" names "${name}", but there is no such column.`, {
      place,
      hint: suggest(name, names),
    });
  }
  if (isNested(column.type) || column.type.kind === 'binary' || column.type.kind === 'interval') {
    throw new SpecError(`"${name}" is of type ${typeName(column.type)}, which cannot name a folder.`, {
      place,
      errorClass: 'INVALID_PARTITION_COLUMN_DATA_TYPE',
    });
  }
  if (name.startsWith('.')) {
    throw new SpecError(`Folders named after "${name}" would be hidden from readers.`, {
      place,
      hint: 'Rename the column.',
    });
  }
  return column;
}

function checkType({ name, type }: Column, format: Output['format']): void {
  const hint = remedy(type, format);
  if (hint !== undefined) {
    throw new SpecError(`The ${format} format cannot hold the column "${name}" of type ${typeName(type)}.`, {
      errorClass: 'UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE',
      hint,
    });
  }
  for (const fields of structsIn(type)) checkNames(fields, `field of "${name}"`);
}

/** What to do about a type that the format cannot hold; undefined if it can. */
function remedy(type: DataType, format: Output['format']): string | undefined {
  if (format === 'text') return type.kind === 'string' ? undefined : 'Cast it to string.';
  if (containsType(type, ({ kind }) => kind === 'interval')) return 'Cast the interval to string.';
  if (format === 'csv' && isNested(type)) return 'Turn it into text with to_json, or write JSON or Parquet.';
  if (format === 'csv' && type.kind === 'binary') return 'Turn it into text with base64 or hex.';
  if (format === 'json' && containsType(type, hasUnprintableKeys)) return "Cast the map's keys to string.";
  if (format === 'avro' && containsType(type, hasOtherKeysThanStrings)) return "Cast the map's keys to string.";
  if (format === 'parquet' && structsIn(type).some((fields) => fields.length === 0)) return 'Drop the empty struct.';
  return undefined;
}

const hasUnprintableKeys = (type: DataType) =>
  type.kind === 'map' && (isNested(type.key) || type.key.kind === 'binary');

const hasOtherKeysThanStrings = (type: DataType) => type.kind === 'map' && type.key.kind !== 'string';

function structsIn(type: DataType): Schema[] {
  if (type.kind === 'array') return structsIn(type.element);
  if (type.kind === 'map') return [...structsIn(type.key), ...structsIn(type.value)];
  return type.kind === 'struct' ? [type.fields, ...type.fields.flatMap((field) => structsIn(field.type))] : [];
}
