import type { Cluster } from '../../../core/kit.ts';
import { backticks, type Schema, sparkNull, typeDdl } from '../../../core/kit.ts';
import { beyondSpark, type ClusterReader, type ClusterScan, loadFiles } from '../../files/cluster/read/reader.ts';
import type { DataFile } from '../../files/read/listing.ts';
import type { Reading, ReadPlan } from '../../files/read/reader.ts';
import type { Stored } from '../parquet/footer.ts';
import { MISMATCH } from '../parquet/read.ts';
import type { TypedReadPlan } from './read.ts';
import { indexOfName } from './values-duckdb.ts';
import { storedValue } from './values-spark.ts';

/** Files that are alike are read with their own types, and SQL makes them those of the source. */
export const parquetReader: ClusterReader<TypedReadPlan> = {
  async scan(plan, files, fields, cluster) {
    const wanted = fields.map((field) => plan.schema[field]!);
    const scans: ClusterScan[] = [];
    for (const group of await plan.groups(files)) {
      const { file, schema, columns } = group[0]!;
      for (const { name } of wanted) {
        const stored = columns[indexOfName(schema, name)];
        const obstacle = stored && obstacleIn(stored);
        if (obstacle) throw beyondSpark(file, `the column ${name} holds ${obstacle}`);
      }
      const alike = { format: 'parquet', files: group.map(({ file }) => file), schema, mismatch: MISMATCH };
      scans.push(await scanAlike(alike, wanted, cluster));
    }
    return scans;
  },
};

function obstacleIn({ quirk, obstacle, children = [] }: Stored): string | undefined {
  if (quirk === 'nanoseconds') return 'timestamps in nanoseconds';
  return obstacle ?? children.map(obstacleIn).find(Boolean);
}

/** Only Spark can tell what ORC files hold. */
export async function surveyOrc(files: readonly DataFile[], { options, context }: Reading): Promise<ReadPlan> {
  const sampled = options.mergeSchema === false ? files.slice(0, 1) : files;
  const schema = options.schema ?? (files.length > 0 ? await orcSchema(sampled, await context.cluster!()) : []);
  return { schema, complete: true, scan: async () => undefined };
}

export const orcReader: ClusterReader = {
  async scan(plan, files, fields, cluster) {
    const schema = await orcSchema(files, cluster);
    const alike = { format: 'orc', files, schema, mismatch: 'CANNOT_MERGE_SCHEMAS' };
    return [
      await scanAlike(
        alike,
        fields.map((field) => plan.schema[field]!),
        cluster,
      ),
    ];
  },
};

async function orcSchema(files: readonly DataFile[], cluster: Cluster): Promise<Schema> {
  const view = await loadFiles(files, { format: 'orc', options: { mergeSchema: String(files.length > 1) } }, cluster);
  return (await cluster.schemaOf(`SELECT * FROM ${view}`)).slice(0, -1);
}

interface Alike {
  readonly format: string;
  readonly files: readonly DataFile[];
  readonly schema: Schema;
  readonly mismatch: string;
}

async function scanAlike(
  { format, files, schema, mismatch }: Alike,
  wanted: Schema,
  cluster: Cluster,
): Promise<ClusterScan> {
  const stored = wanted.map(({ name }) => schema[indexOfName(schema, name)]);
  const read = [...new Set(stored)].filter((field) => field !== undefined).filter(({ type }) => type.kind !== 'void');
  const input = {
    format,
    // A count needs no column, but Spark wants a schema.
    schema: read.map(({ name, type }) => `${backticks(name)} ${typeDdl(type)}`).join(', ') || 'tsspark_absent int',
    columns: read.map(({ name }, index) => `${backticks(name)} AS f${index}`),
  };
  const columns = wanted.map(({ name, type }, index) => {
    const field = stored[index];
    if (!field) return sparkNull(type);
    return storedValue(`f${read.indexOf(field)}`, field.type, type, { file: files[0]!, column: name, mismatch });
  });
  return { files, columns, from: await loadFiles(files, input, cluster) };
}
