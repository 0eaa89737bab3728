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
  const opened = declared ? [] : merges ? portion(files, extent).opened : files.slice(0, 1);
  const footers = new Map((await mapFiles(opened, describe)).map((footer) => [footer.file, footer]));
  const schema = declared ?? [...footers.values()].reduce(merge, []);
  const complete = !merges || opened.length === files.length;
  async function groups(files: readonly DataFile[]): Promise<Description[][]> {
    const needed = await mapFiles(files, async (file) => footers.get(file) ?? describe(file));
    const alike = groupAlike(needed, (footer) => JSON.stringify([footer.schema, footer.columns]));
    const novel = !complete && alike.find(([footer]) => schemaDdl(merge(schema, footer!)) !== schemaDdl(schema));
    if (novel) {
      throw new RunError(`${novel[0]!.file.shown} has other columns than the first files.`, { errorClass: mismatch });
    }
    return alike;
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

function merge(schema: Schema, footer: Footer): Schema {
  const { fields, conflict } = mergeFields(schema, footer.schema);
  if (!conflict) return fields;
  const [known, found] = conflict;
  throw new RunError(
    `The column ${found.name} is ${typeName(found.type)} in ${footer.file.shown}, but ${typeName(known.type)} in the files before it.`,
    { errorClass: 'CANNOT_MERGE_SCHEMAS', hint: 'Read the files as two sources, and cast the column in one of them.' },
  );
}
