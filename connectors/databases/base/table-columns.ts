import { RunError, type Schema, SpecError, sameName, suggest, typeName } from '../../../core/kit.ts';
import type { SqlConnection } from './connection.ts';
import type { SinkDialect, TableColumn } from './dialect.ts';

/** Spark ignores letter case, but a table may have names that differ only by it. */
export const columnNamed = <Column extends { readonly name: string }>(
  columns: readonly Column[],
  name: string,
): Column | undefined =>
  columns.find((each) => each.name === name) ?? columns.find((each) => sameName(each.name, name));

export function checkSchema(
  schema: Schema,
  key: readonly string[],
  dialect: Pick<SinkDialect<SqlConnection>, 'name' | 'canStore'>,
): void {
  const names = schema.map(({ name }) => name);
  for (const [index, { name, type }] of schema.entries()) {
    if (names.findIndex((other) => sameName(other, name)) < index)
      throw new SpecError(`The rows have two columns named "${name}".`);
    if (!dialect.canStore(type)) {
      throw new SpecError(`The column "${name}" is ${typeName(type)}, which ${dialect.name} cannot store.`, {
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

/** The table's column for each column of the rows. */
export function matchedColumns(
  schema: Schema,
  key: readonly string[],
  columns: readonly TableColumn[],
  location: string,
): TableColumn[] {
  const names = columns.map(({ name }) => name);
  return schema.map(({ name }) => {
    const column = columnNamed(columns, name);
    if (column?.isGenerated) {
      throw new RunError(`The column "${column.name}" of ${location} is generated, so it takes no values.`, {
        hint: 'Drop it from the rows in a step.',
      });
    }
    if (column) return key.some((part) => sameName(part, name)) ? { ...column, takesNull: false } : column;
    throw new RunError(`The table ${location} has no column "${name}".`, {
      hint: suggest(name, names) ?? `Add it to the table, or drop it in a step. The table has ${names.join(', ')}.`,
    });
  });
}

export function requireNoDependants(location: string, dependants: readonly string[]): void {
  if (dependants.length === 0) return;
  throw new RunError(`Overwriting ${location} would also change ${dependants.join(' and ')}.`, {
    hint: 'Use mode: upsert, or change the foreign key.',
  });
}
