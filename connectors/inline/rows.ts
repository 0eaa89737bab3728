import type { InlineSource, Relation, Schema, WrittenList } from '../../core/kit.ts';
import { elementOf } from '../../core/kit.ts';
import { valuesOf } from './values.ts';

export interface RowOptions {
  readonly schema?: Schema;
  readonly partitions?: number;
}

/** Reads a list as rows or as elements. Any run of them is then a source, under the columns of the whole. */
export function readRows(
  rows: WrittenList,
  { schema, partitions }: RowOptions,
  timeZone: string,
): (start?: number, end?: number) => InlineSource {
  const hasColumns = schema || (rows.items.length > 0 && rows.items.every((row) => row.kind === 'map'));
  if (!hasColumns) {
    const elements = rows.items.map(elementOf);
    return (start, end) => ({ kind: 'elements', elements: elements.slice(start, end), partitions });
  }
  const values = valuesOf(rows, schema, timeZone);
  return (start, end) => sliced({ ...values, rows: values.rows.slice(start, end) }, partitions);
}

export function sliced(input: Relation, partitions: number | undefined): InlineSource {
  return {
    kind: 'relation',
    relation: partitions === undefined ? input : { kind: 'repartition', how: 'slices', input, partitions, by: [] },
  };
}
