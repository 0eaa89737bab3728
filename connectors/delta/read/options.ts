import * as z from 'zod';
import { storeOptions } from '../../stores/registry.ts';

export const sourceOptions = z.strictObject({
  path: z.string().min(1).describe("The table's folder."),
  format: z.literal('delta').optional().describe('A folder with a `_delta_log` is a Delta table without it.'),
  versionAsOf: z.int().nonnegative().optional().describe('Reads the table as this version had it.'),
  timestampAsOf: z.string().optional().describe('Reads the last version that was committed by this time.'),
  ...storeOptions,
});

export type DeltaSourceOptions = z.output<typeof sourceOptions>;
