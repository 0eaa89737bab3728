import type { Cluster, Schema } from '../../../core/kit.ts';
import { loadFiles, type SparkReader } from '../../files/cluster/read/reader.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { scanAlike } from '../typed/spark-read.ts';

export const reader: SparkReader = {
  async plan(files, { options }, cluster) {
    const sampled = options.mergeSchema === false ? files.slice(0, 1) : files;
    const schema = options.schema ?? (files.length > 0 ? await orcSchema(sampled, await cluster()) : []);
    return { schema, complete: true, scan: async () => undefined };
  },

  async scan(plan, files, fields, cluster) {
    const alike = { format: 'orc', files, schema: await orcSchema(files, cluster), mismatch: 'CANNOT_MERGE_SCHEMAS' };
    const wanted = fields.map((field) => plan.schema[field]!);
    return [await scanAlike(alike, wanted, cluster)];
  },
};

async function orcSchema(files: readonly DataFile[], cluster: Cluster): Promise<Schema> {
  const view = await loadFiles(files, { format: 'orc', options: { mergeSchema: String(files.length > 1) } }, cluster);
  return (await cluster.schemaOf(`SELECT * FROM ${view}`)).slice(0, -1);
}
