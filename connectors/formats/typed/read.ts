import { RunError, type Schema, schemaDdl, typeName } from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import {
  type Extent,
  type FileRequest,
  groupAlike,
  mapFiles,
  portion,
  type Reading,
  type ReadPlan,
  type Scan,
} from '../../files/read/reader.ts';
import type { Footer } from '../parquet/footer.ts';
import { indexOfName } from './names.ts';
import { mergeFields } from './values-duckdb.ts';

/** A format whose files each state their own columns. */
export interface TypedFormat<Description extends Footer> {
  /** The error class for a file that does not fit the schema. */
  readonly mismatch: string;
  describe(file: DataFile): Promise<Description>;
  scanAlike(group: readonly Description[], schema: Schema, request: FileRequest): Promise<Scan>;
}

export interface TypedReadPlan<Description extends Footer = Footer> extends ReadPlan {
  /** The files, in groups that have the same columns. */
  groups(files: readonly DataFile[]): Promise<Description[][]>;
}

export async function planTypedRead<Description extends Footer>(
  files: readonly DataFile[],
  { options }: Reading,
  extent: Extent,
  { mismatch, describe, scanAlike }: TypedFormat<Description>,
): Promise<TypedReadPlan<Description>> {
  const { schema: declared, mergeSchema = true } = options;
  const merges = mergeSchema && !declared;
  const filled = withBytes(files);
  const opened = declared ? [] : merges ? portion(filled, extent).opened : filled.slice(0, 1);
  const described = await mapFiles(opened, describe);
  while (!declared && described.length < filled.length && described.every(({ schema }) => schema.length === 0)) {
    described.push(await describe(filled[described.length]!));
  }
  const footers = new Map(described.map((footer) => [footer.file, footer]));
  const schema =
    declared ?? [...described.filter(hasRows), ...described.filter((each) => !hasRows(each))].reduce(merge, []);
  const complete = !merges || described.length === filled.length;
  async function groups(files: readonly DataFile[]): Promise<Description[][]> {
    const needed = await mapFiles(withBytes(files), async (file) => footers.get(file) ?? describe(file));
    const alike = groupAlike(needed, (footer) => JSON.stringify([footer.schema, footer.columns, hasRows(footer)]));
    const novel = !complete && alike.find(([footer]) => schemaDdl(merge(schema, footer!)) !== schemaDdl(schema));
    if (novel) {
      throw new RunError(`${novel[0]!.file.shown} has other columns than the first files.`, { errorClass: mismatch });
    }
    return alike.filter(([footer]) => hasRows(footer!));
  }
  return {
    schema,
    complete,
    groups,
    async scan(request) {
      const scans: Scan[] = [];
      for (const group of await groups(request.files)) scans.push(await scanAlike(group, schema, request));
      return scans;
    },
  };
}

/** As in Spark, a file of no bytes is passed over. Writers leave one for a partition that has no rows. */
const withBytes = (files: readonly DataFile[]) => files.filter(({ size }) => size > 0);

const hasRows = ({ rows }: Footer) => rows !== 0;

/** A file with no rows may add columns, but has no say in the types of others: its writer had no values to go by. */
function merge(schema: Schema, footer: Footer): Schema {
  if (!hasRows(footer)) return [...schema, ...footer.schema.filter(({ name }) => indexOfName(schema, name) < 0)];
  const { fields, conflict } = mergeFields(schema, footer.schema);
  if (!conflict) return fields;
  const [known, found] = conflict;
  throw new RunError(
    `The column ${found.name} is ${typeName(found.type)} in ${footer.file.shown}, but ${typeName(known.type)} in the files before it.`,
    { errorClass: 'CANNOT_MERGE_SCHEMAS', hint: 'Read the files as two sources, and cast the column in one of them.' },
  );
}
