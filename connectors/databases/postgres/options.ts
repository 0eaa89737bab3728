import * as z from 'zod';
import { incrementalRows, type OutputMode } from '../../../core/kit.ts';
import { connectionKeys, readKeys, writeKeys } from '../base/options.ts';

export const SCHEME = /^(?:postgres(?:ql)?|jdbc:postgresql):\/\//i;
export const NAME = 'PostgreSQL';

const url = z
  .string()
  .describe(
    "`postgres://user@host:port/database`, `postgresql://...` or `jdbc:postgresql://...`, which on a cluster is Spark's JDBC. The port is 5432 by default.",
  );
const table = z
  .string()
  .min(1)
  .describe('`name` or `schema.name`. As in SQL, a part keeps its capitals only in double quotes.');

const forJdbc = (what: string) => `Only for a \`jdbc:\` URL on a cluster: ${what}.`;
const driver = z.string().min(1).optional().describe(forJdbc("the driver's class"));

export const sourceOptions = z.strictObject({
  url,
  table: table.optional(),
  ...readKeys,
  ...connectionKeys,
  incremental: incrementalRows,
  driver,
  fetchSize: z.int().positive().optional().describe(forJdbc('how many rows are fetched at a time')),
});

export const sinkOptions = z.strictObject({
  url,
  table,
  ...writeKeys,
  ...connectionKeys,
  driver,
  partitions: z.int().min(1).max(1024).optional().describe(forJdbc('the most connections that write at once')),
  batchSize: z.int().positive().optional().describe(forJdbc('how many rows are inserted at a time')),
});

export type SourceOptions = z.infer<typeof sourceOptions>;
/** `outputMode` is set for the batches of a stream. */
export type SinkOptions = z.infer<typeof sinkOptions> & { readonly outputMode?: OutputMode };
