import { type DataType, RunError, type Schema, SpecError, sameName, suggest, typeName } from '../../../core/kit.ts';
import type { TableColumn } from './catalog.ts';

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

export function checkSchema(schema: Schema, key: readonly string[]): void {
  const names = schema.map(({ name }) => name);
  for (const [index, { name, type }] of schema.entries()) {
    if (names.findIndex((other) => sameName(other, name)) < index)
      throw new SpecError(`The rows have two columns named "${name}".`);
    if (!CREATED_TYPES[type.kind]) {
      throw new SpecError(`The column "${name}" is ${typeName(type)}, which MySQL cannot store.`, {
        hint: 'Turn it into text, with to_json or a cast.',
      });
    }
  }
  const absent = key.find((part) => !names.some((name) => sameName(name, part)));
  if (absent === undefined) return;
  throw new SpecError(`The key has the column "${absent}", but the rows do not.`, {
    hint: suggest(absent, names) ?? `Their columns are ${names.join(', ')}.`,
  });
}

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

/** The table's column for each column of the rows. */
export function matchedColumns(
  schema: Schema,
  key: readonly string[],
  columns: readonly TableColumn[],
  location: string,
): TableColumn[] {
  const names = columns.map(({ name }) => name);
  return schema.map(({ name }) => {
    const column = columns.find((each) => sameName(each.name, name));
    if (column) return key.some((part) => sameName(part, name)) ? { ...column, takesNull: false } : column;
    throw new RunError(`The table ${location} has no column "${name}".`, {
      hint: suggest(name, names) ?? `Add it to the table, or drop it in a step. The table has ${names.join(', ')}.`,
    });
  });
}
