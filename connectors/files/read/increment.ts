import type { FileMemory, TakenFiles } from '../../../core/kit.ts';
import { parseSchema, placedText, type Schema, schemaDdl } from '../../../core/kit.ts';
import type { FileFormat } from '../../formats/format.ts';
import { formatNamed } from '../../formats/registry.ts';
import type { DataFile } from './listing.ts';
import type { NewFiles } from './new-files.ts';
import type { PartitionColumn } from './partition-columns.ts';

/** What a source looks like, which a run without files cannot see. */
export interface Shape {
  readonly format?: FileFormat;
  readonly schema: Schema;
  readonly partitionColumns: readonly PartitionColumn[];
}

export function rememberedShape({ format, columns, folderColumns }: FileMemory): Shape {
  const schema = columns ? parseSchema(placedText(columns, 'state')) : [];
  const partitionColumns = schema
    .filter(({ name }) => folderColumns.includes(name))
    .map((field) => ({ ...field, values: new Map() }));
  return { format: formatNamed(format), schema, partitionColumns };
}

/** What to remember, and to tell the user, once `read` has been published. */
export function takenFiles(
  { name, location, before }: { name: string; location: string; before?: FileMemory },
  news: NewFiles,
  read: readonly DataFile[],
  { format, schema, partitionColumns }: Shape,
): TakenFiles {
  const columns = schemaDdl(schema);
  const changed = read.filter((file) => news.hasChanged(file));
  const others = changed.length > 1 ? `, as are ${changed.length - 1} more` : '';
  const notes = [
    news.listed.length === 0 && `No file matches the path ${location}.`,
    changed[0] && `${changed[0].shown} has changed since it was read, so it is read again in full${others}.`,
    before?.columns &&
      before.columns !== columns &&
      `The columns of ${name} were ${before.columns} and are now ${columns}.`,
  ];
  return {
    count: read.length,
    notes: notes.filter((note): note is string => Boolean(note)),
    memory: {
      read: news.ledgerAfter(read),
      count: news.countAfter(read),
      format: format?.name,
      columns,
      folderColumns: partitionColumns.map((each) => each.name),
    },
  };
}
