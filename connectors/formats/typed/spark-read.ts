import type { Cluster } from '../../../core/kit.ts';
import { backticks, type Field, type Schema, sparkNull, typeDdl } from '../../../core/kit.ts';
import { type ClusterScan, loadFiles, type SparkStreamReader } from '../../files/cluster/read/reader.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { indexOfName } from './names.ts';
import { storedValue } from './values-spark.ts';

const ddlOf = (schema: Schema) => schema.map(({ name, type }) => `${backticks(name)} ${typeDdl(type)}`).join(', ');

type Doubted = (field: Field) => boolean;

/** Spark hands its reader no filter on the result of a function, so the bounds of a doubted column skip nothing. */
const numberedFields = (schema: Schema, isDoubted?: Doubted) =>
  schema.map((field, index) => {
    const name = backticks(field.name);
    return `${isDoubted?.(field) ? `element_at(array(${name}), 1)` : name} AS f${index}`;
  });

export const typedStreamReader = (format: string, isDoubted?: Doubted): SparkStreamReader => ({
  follows: [],
  scan: async ({ schema, load }) => ({
    from: await load({ format, schema: ddlOf(schema), columns: numberedFields(schema, isDoubted) }),
    columns: schema.map((_, index) => `f${index}`),
  }),
});

interface Alike {
  readonly format: string;
  readonly files: readonly DataFile[];
  readonly schema: Schema;
  readonly mismatch: string;
  /** Tells the columns whose stated bounds may be wrong. */
  readonly isDoubted?: Doubted;
}

export async function scanAlike(
  { format, files, schema, mismatch, isDoubted }: Alike,
  wanted: Schema,
  cluster: Cluster,
): Promise<ClusterScan> {
  const stored = wanted.map(({ name }) => schema[indexOfName(schema, name, wanted)]);
  const read = [...new Set(stored)].filter((field) => field !== undefined).filter(({ type }) => type.kind !== 'void');
  const input = {
    format,
    // A count needs no column, but Spark wants a schema.
    schema: ddlOf(read) || 'tsspark_absent int',
    columns: numberedFields(read, isDoubted),
  };
  const columns = wanted.map(({ name, type }, index) => {
    const field = stored[index];
    if (!field) return sparkNull(type);
    return storedValue(`f${read.indexOf(field)}`, field.type, type, { file: files[0]!, column: name, mismatch });
  });
  return { files, columns, from: await loadFiles(files, input, cluster) };
}
