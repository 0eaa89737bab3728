import type { Cluster, Schema } from '../../../../core/kit.ts';
import { loadFiles, type SparkReader } from '../../../files/cluster/read/reader.ts';
import type { DataFile } from '../../../files/read/listing.ts';
import { scanAlike } from '../../typed/spark-read.ts';
import { isNameless, namedAs } from './column-names.ts';

/** Spark finds the columns too, since it may hold the keys to encrypted ones. */
export const reader: SparkReader = {
  async plan(files, { options }, cluster) {
    const sampled = options.mergeSchema === false ? files.slice(0, 1) : files;
    const schema = options.schema ?? (files.length > 0 ? await orcSchema(sampled, await cluster()) : []);
    return { schema, complete: true, scan: async () => undefined };
  },

  async scan(plan, files, fields, cluster, { options }) {
    const stored = await orcSchema(files, cluster);
    const schema = namedAs(stored, options.schema, files[0]!.shown);
    // Spark matches nameless columns by position, so it must be told of them all.
    const all = isNameless(stored) ? schema : [];
    const wanted = fields.map((field) => plan.schema[field]!);
    const alike = { format: 'orc', files, schema, mismatch: 'CANNOT_MERGE_SCHEMAS' };
    const scan = await scanAlike(alike, [...all, ...wanted], cluster);
    return [{ ...scan, columns: scan.columns.slice(all.length) }];
  },
};

async function orcSchema(files: readonly DataFile[], cluster: Cluster): Promise<Schema> {
  const view = await loadFiles(files, { format: 'orc', options: { mergeSchema: String(files.length > 1) } }, cluster);
  return (await cluster.schemaOf(`SELECT * FROM ${view}`)).slice(0, -1);
}
