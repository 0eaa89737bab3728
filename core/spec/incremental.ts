import * as z from 'zod';
import { columnName } from '../steps/fields.ts';
import type { DatasetSpec, Spec } from './spec.ts';

const byColumn = z.strictObject({
  column: columnName.describe('A column whose values grow, such as an id or the time of the last change.'),
  lookback: z
    .string()
    .optional()
    .describe('Looks for late rows this far behind the cursor: a number, or a time such as `10m`.'),
});

export type ByColumn = z.output<typeof byColumn>;

/** A connector that declares its `incremental` option so needs to do no more: the core applies it. */
export const incrementalRows = byColumn.optional().describe('Reads only the rows that no successful run has read.');

export const incrementalFiles = z
  .union([z.literal('files'), byColumn])
  .optional()
  .describe('Reads only the `files`, or the rows by a `column`, that no successful run has read.');

export function incrementalOf(dataset: DatasetSpec): 'files' | ByColumn | undefined {
  if (dataset.kind !== 'source' || dataset.connection.state !== 'read') return undefined;
  return (dataset.connection.value.options as { incremental?: 'files' | ByColumn }).incremental;
}

export const hasState = (spec: Spec): boolean => [...spec.datasets.values()].some(incrementalOf);
