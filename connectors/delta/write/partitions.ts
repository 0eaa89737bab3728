import { castDatum, STRING, sameName } from '../../../core/kit.ts';
import type { AddFile, PartitionValues } from '../log/actions.ts';
import type { Snapshot } from '../log/snapshot.ts';

/** Some partitions of a table. Plain JSON. */
export interface Partitions {
  readonly values: readonly PartitionValues[];
  /** That of the times which the log gives without one. */
  readonly timeZone: string;
}

/** Values are compared by their types, since writers spell one number or instant in several ways. */
export function filesIn({ files, schema, metadata }: Snapshot, { values, timeZone }: Partitions): AddFile[] {
  const columns = metadata.partitionColumns.map((key) => ({
    key,
    type: schema.find(({ name }) => sameName(name, key))?.type ?? STRING,
  }));
  const meaningOf = (partition: PartitionValues) =>
    JSON.stringify(
      columns.map(({ key, type }) =>
        partition[key] ? String(castDatum(partition[key], STRING, type, timeZone)) : null,
      ),
    );
  const wanted = new Set(values.map(meaningOf));
  return files.filter(({ partitionValues }) => wanted.has(meaningOf(partitionValues)));
}
