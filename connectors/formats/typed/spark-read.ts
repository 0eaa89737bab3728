import type { Cluster } from '../../../core/kit.ts';
import { backticks, type Schema, sparkNull, typeDdl } from '../../../core/kit.ts';
import { type ClusterScan, loadFiles, type SparkStreamReader } from '../../files/cluster/read/reader.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { indexOfName } from './values-duckdb.ts';
import { storedValue } from './values-spark.ts';

const ddlOf = (schema: Schema) => schema.map(({ name, type }) => `${backticks(name)} ${typeDdl(type)}`).join(', ');

const numberedFields = (schema: Schema) => schema.map(({ name }, index) => `${backticks(name)} AS f${index}`);

export const typedStreamReader = (format: string): SparkStreamReader => ({
  follows: [],
  scan: async ({ schema, load }) => ({
    from: await load({ format, schema: ddlOf(schema), columns: numberedFields(schema) }),
    columns: schema.map((_, index) => `f${index}`),
  }),
});

interface Alike {
  readonly format: string;
  readonly files: readonly DataFile[];
  readonly schema: Schema;
  readonly mismatch: string;
}

export async function scanAlike(
  { format, files, schema, mismatch }: Alike,
  wanted: Schema,
  cluster: Cluster,
): Promise<ClusterScan> {
  const stored = wanted.map(({ name }) => schema[indexOfName(schema, name)]);
  const read = [...new Set(stored)].filter((field) => field !== undefined).filter(({ type }) => type.kind !== 'void');
  const input = {
    format,
    // A count needs no column, but Spark wants a schema.
    schema: ddlOf(read) || 'tsspark_absent int',
    columns: numberedFields(read),
  };
  const columns = wanted.map(({ name, type }, index) => {
    const field = stored[index];
    if (!field) return sparkNull(type);
    return storedValue(`f${read.indexOf(field)}`, field.type, type, { file: files[0]!, column: name, mismatch });
  });
  return { files, columns, from: await loadFiles(files, input, cluster) };
}
