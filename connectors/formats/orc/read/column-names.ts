import { RunError, type Schema } from '../../../../core/kit.ts';

/** Hive before 2.0 stored no names of columns. */
export const isNameless = (stored: Schema): boolean =>
  stored.length > 0 && stored.every(({ name }) => name.startsWith('_col'));

/** As in Spark, a declared schema gives its names to nameless columns, by position. */
export function namedAs(stored: Schema, declared: Schema | undefined, shown: string): Schema {
  if (!declared || !isNameless(stored)) return stored;
  if (declared.length >= stored.length) return stored.map(({ type }, index) => ({ name: declared[index]!.name, type }));
  throw new RunError(`${shown} has ${stored.length} columns with no names, but the schema has ${declared.length}.`, {
    hint: 'Declare all the columns, in the order of the Hive table.',
  });
}
