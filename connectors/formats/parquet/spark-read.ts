import { beyondSpark, type ClusterScan, type SparkReader } from '../../files/cluster/read/reader.ts';
import type { TypedReadPlan } from '../typed/read.ts';
import { scanAlike } from '../typed/spark-read.ts';
import { indexOfName } from '../typed/values-duckdb.ts';
import type { Stored } from './footer.ts';
import { MISMATCH } from './read.ts';

/** Files that are alike are read with their own types, and SQL makes them those of the source. */
export const reader: SparkReader<TypedReadPlan> = {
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
