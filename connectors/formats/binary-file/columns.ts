import { BIGINT, BINARY, type Schema, SpecError, STRING, sameName, schemaDdl, TIMESTAMP } from '../../../core/kit.ts';

export const FILE_COLUMNS = [
  { name: 'path', type: STRING },
  { name: 'modificationTime', type: TIMESTAMP },
  { name: 'length', type: BIGINT },
  { name: 'content', type: BINARY },
] as const satisfies Schema;

export type FileColumn = (typeof FILE_COLUMNS)[number]['name'];

/** Which of the columns each field of a declared schema is. */
export const columnsOf = (schema: Schema): FileColumn[] =>
  schema.map(({ name }) => {
    const own = FILE_COLUMNS.find((column) => sameName(column.name, name));
    if (own) return own.name;
    throw new SpecError(`A binary file has no column ${name}.`, {
      hint: `Its columns are ${schemaDdl(FILE_COLUMNS)}.`,
    });
  });
