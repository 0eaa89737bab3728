import { type DataType, type Field, isFloating, sameName } from '../../../core/kit.ts';
import { beyondSpark, type ClusterScan, type SparkReader } from '../../files/cluster/read/reader.ts';
import { clashIn, indexOfName } from '../typed/names.ts';
import type { TypedReadPlan } from '../typed/read.ts';
import { scanAlike, typedStreamReader } from '../typed/spark-read.ts';
import type { ParquetFooter, Stored } from './footer.ts';
import { MISMATCH } from './read.ts';

/** Files that are alike are read with their own types, and SQL makes them those of the source. */
export const reader: SparkReader<TypedReadPlan<ParquetFooter>> = {
  async scan(plan, files, fields, cluster) {
    const wanted = fields.map((field) => plan.schema[field]!);
    const scans: ClusterScan[] = [];
    for (const group of await plan.groups(files)) {
      const { file, schema, columns } = group[0]!;
      for (const { name } of wanted) {
        const stored = columns[indexOfName(schema, name, plan.schema)];
        const obstacle = stored && obstacleIn(stored);
        if (obstacle) throw beyondSpark(file, `the column ${name} holds ${obstacle}`);
        if (plan.schema.some((other) => other.name !== name && sameName(other.name, name))) {
          throw beyondSpark(file, `the name of the column ${name} differs from another only in case`);
        }
      }
      const isDoubted = (field: Field) => hasFalseBounds(columns[schema.indexOf(field)]!);
      const alike = { format: 'parquet', files: group.map(({ file }) => file), schema, mismatch: MISMATCH, isDoubted };
      scans.push(await scanAlike(alike, wanted, cluster));
    }
    return scans;
  },
};

/** Nobody sees the footers of a stream's files, so any of them may hide a NaN. */
export const streamReader = typedStreamReader('parquet', ({ type }) => mayHideNaN(type));

// Spark filters by the bounds of a struct's fields, but not by those within an array or a map.

const mayHideNaN = (type: DataType): boolean =>
  type.kind === 'struct' ? type.fields.some((field) => mayHideNaN(field.type)) : isFloating(type);

const hasFalseBounds = ({ type, flaws, children = [] }: Stored): boolean =>
  type.kind === 'struct' ? children.some(hasFalseBounds) : !!(flaws?.hidesNaN || flaws?.misordered);

function obstacleIn({ type, quirk, obstacle, children = [] }: Stored): string | undefined {
  if (quirk === 'nanoseconds') return 'timestamps in nanoseconds';
  const clash = type.kind === 'struct' && clashIn(type.fields);
  if (clash) return `a field ${clash} whose name differs from another only in case`;
  return obstacle ?? children.map(obstacleIn).find(Boolean);
}
