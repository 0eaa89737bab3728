import { type DataType, type Schema, sameName, typeName } from '../../../core/kit.ts';
import type { TableColumn } from '../base/dialect.ts';

const CREATED_TYPES: Readonly<Partial<Record<DataType['kind'], string>>> = {
  boolean: 'bit(1)',
  tinyint: 'tinyint',
  smallint: 'smallint',
  int: 'int',
  bigint: 'bigint',
  float: 'float',
  double: 'double',
  decimal: 'decimal',
  string: 'longtext',
  void: 'longtext',
  binary: 'longblob',
  date: 'date',
  timestamp: 'datetime(6)',
  timestamp_ntz: 'datetime(6)',
};

/** An index entry holds 3072 bytes, at four to a character. */
const KEY_CHARACTERS = 760;
const LONGEST_KEY_PART = 255;

export const canStore = (type: DataType): boolean => type.kind in CREATED_TYPES;

/** The columns of a new table for these rows. */
export function createdColumns(schema: Schema, key: readonly string[], keyCollation: string): TableColumn[] {
  const length = Math.min(LONGEST_KEY_PART, Math.floor(KEY_CHARACTERS / key.length));
  return schema.map(({ name, type }) => {
    const takesNull = !key.some((part) => sameName(part, name));
    if (type.kind === 'decimal') return { name, type: typeName(type), takesNull };
    if (!takesNull && type.kind === 'string')
      return { name, type: `varchar(${length})`, collation: keyCollation, takesNull };
    if (!takesNull && type.kind === 'binary') return { name, type: `varbinary(${length})`, takesNull };
    return { name, type: CREATED_TYPES[type.kind]!, takesNull };
  });
}
