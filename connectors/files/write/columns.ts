import type { PlacedText } from '../../../core/kit.ts';
import { containsType, isNested, type Schema, SpecError, typeName } from '../../../core/kit.ts';
import type { FileFormat } from '../../formats/format.ts';
import { columnOfKey, keyName } from '../../partition-keys.ts';
import type { Output } from './output.ts';
import { type Column, structsIn } from './writer.ts';

export interface Columns {
  /** Those that name the folders, outermost first. */
  readonly keys: readonly Column[];
  /** Those that the files hold. */
  readonly stored: readonly Column[];
}

/** Shares the columns between folders and files, and refuses any that could not be read back. */
export function divideColumns(schema: Schema, output: Output): Columns {
  const { partitionBy, format } = output;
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
  format.sink.checkColumns?.(stored, output);
  for (const column of stored) checkType(column, format);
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

function keyColumn(written: PlacedText, columns: readonly Column[]): Column {
  const name = keyName(written);
  const place = written.placeOf(0);
  const column = columnOfKey(name, columns, place);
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

function checkType({ name, type }: Column, format: FileFormat): void {
  const hasInterval = containsType(type, ({ kind }) => kind === 'interval');
  const hint = hasInterval ? 'Cast the interval to string.' : format.sink.remedy?.(type);
  if (hint !== undefined) {
    throw new SpecError(`The ${format.name} format cannot hold the column "${name}" of type ${typeName(type)}.`, {
      errorClass: 'UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE',
      hint,
    });
  }
  for (const fields of structsIn(type)) checkNames(fields, `field of "${name}"`);
}
