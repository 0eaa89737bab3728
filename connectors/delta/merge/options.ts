import * as z from 'zod';
import { columnName, columnNames, SpecError } from '../../../core/kit.ts';
import { changeKeys, requireUpsertFor } from '../../upsert.ts';

/** The property of a table that names the files of its memory. */
export const MEMORY_PROPERTY = 'tsspark.upsert';

/** What a sink takes with `mode: upsert`. */
export const upsertKeys = {
  key: columnNames.optional().describe('The columns by which `upsert` matches rows.'),
  sequenceBy: columnName
    .optional()
    .describe("The column that orders a key's events. The greatest counts, in whatever run it came."),
  ...changeKeys,
  scdType: z
    .int()
    .min(1)
    .max(2)
    .optional()
    .describe('1, the default, keeps a row for each key. 2 keeps one for each span, with `__START_AT` and `__END_AT`.'),
  trackColumns: columnNames
    .optional()
    .describe('The columns whose change opens a span. By default all but the key and `sequenceBy`.'),
};

export type UpsertOptions = z.infer<z.ZodObject<typeof upsertKeys>>;

/** Refuses options that contradict each other, or that would have no effect. */
export function checkUpsertOptions(options: UpsertOptions & { readonly mode: string }): void {
  const { mode, key, sequenceBy, scdType, trackColumns, deleteMissing } = options;
  requireUpsertFor(upsertKeys, options);
  if (mode !== 'upsert') return;
  if (!key?.length)
    throw new SpecError('"mode: upsert" needs a "key".', { hint: 'Name its columns, as in key: [id].' });
  if (scdType === 2 && !sequenceBy)
    throw new SpecError('"scdType: 2" needs "sequenceBy", whose values start and end the spans.');
  if (trackColumns && scdType !== 2) throw new SpecError('"trackColumns" needs "scdType: 2".');
  if (deleteMissing && sequenceBy) {
    throw new SpecError('"deleteMissing" cannot go with "sequenceBy", since a missing row has no sequence value.', {
      hint: 'Drop "sequenceBy" to mirror a snapshot, or use "applyAsDeletes" for events.',
    });
  }
}
