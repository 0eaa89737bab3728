// New rows are read with the columns that the table has now, which may not be those that they were written with.

import { type DataType, sameName, sameType, structOf } from '../../../core/kit.ts';
import type { Metadata } from '../log/actions.ts';
import { columnMappingOf } from '../log/features.ts';
import type { LogListing } from '../log/listing.ts';
import { deltaSchemaOf, fromDeltaSchema, physicalName } from '../log/schema.ts';
import { snapshotOf } from '../log/snapshot.ts';

/** A cleaned log may keep commits from before its first checkpoint, which then has the oldest metadata that is known. */
export async function metadataAt(log: LogListing, version: number): Promise<Metadata> {
  const { earliest = 0 } = log;
  return (await snapshotOf(log, { version: Math.max(version, earliest) })).metadata;
}

/** Whether the files that were written under `then` give all their values when they are read under `now`. */
export function keepsColumns(then: Metadata, now: Metadata): boolean {
  const isWidened = now.schemaString.includes('"delta.typeChanges"');
  function keeps(from: DataType, to: DataType): boolean {
    if (from.kind === 'array' && to.kind === 'array') return keeps(from.element, to.element);
    if (from.kind === 'map' && to.kind === 'map') return keeps(from.key, to.key) && keeps(from.value, to.value);
    if (from.kind !== 'struct' || to.kind !== 'struct') return from.kind === 'void' || isWidened || sameType(from, to);
    return from.fields.every((old) =>
      to.fields.some(({ name, type }) => sameName(name, old.name) && keeps(old.type, type)),
    );
  }
  const [before, after] = [storedLayout(then), storedLayout(now)];
  return before.partitions === after.partitions && keeps(before.row, after.row);
}

/** By physical names, which outlast a rename. */
function storedLayout(metadata: Metadata): { row: DataType; partitions: string } {
  const [schema, mapping] = [deltaSchemaOf(metadata), columnMappingOf(metadata)];
  const keys = schema.fields.filter(({ name }) => metadata.partitionColumns.some((key) => sameName(key, name)));
  const names = keys.map((field) => physicalName(field, mapping).toLowerCase());
  return { row: structOf(fromDeltaSchema(schema, mapping)), partitions: JSON.stringify(names.sort()) };
}
