import * as z from 'zod';
import { incrementalRows } from '../../../core/kit.ts';
import { connectionKeys, readKeys, writeKeys } from '../base/options.ts';

export const SCHEME = /^(?:jdbc:)?(?:mysql|mariadb):\/\//i;
export const NAME = 'MySQL';

const url = z
  .string()
  .describe('`mysql://user@host:port/database` or `jdbc:mysql://...`. The port is 3306 by default.');
const table = z.string().min(1).describe('`name` or `database.name`. A part that holds a dot stands in backticks.');

export const sourceOptions = z.strictObject({
  url,
  table: table.optional(),
  ...readKeys,
  zeroDates: z
    .union([z.enum(['error', 'null']), z.null()])
    .optional()
    .describe('What a date such as 0000-00-00 gives: an `error` (default) or `null`.'),
  ...connectionKeys,
  incremental: incrementalRows,
});

export const sinkOptions = z.strictObject({
  url,
  table,
  ...writeKeys,
  ...connectionKeys,
});

export type SourceOptions = z.infer<typeof sourceOptions>;
export type SinkOptions = z.infer<typeof sinkOptions>;
