import * as z from 'zod';
import { columnName, columnNames, incrementalRows, schemaText } from '../../../core/kit.ts';

export const SCHEME = /^(?:jdbc:)?(?:mysql|mariadb):\/\//i;
export const TLS_MODES = ['disabled', 'preferred', 'required', 'verify-ca', 'verify-identity'] as const;

const url = z
  .string()
  .describe('`mysql://user@host:port/database` or `jdbc:mysql://...`. The port is 3306 by default.');
const table = z.string().min(1).describe('`name` or `database.name`. A part that holds a dot stands in backticks.');
const bound = z.union([z.number(), z.string()]).optional();
const pemFile = z.string().min(1).optional();

const connection = {
  user: z.string().optional().describe('It may also stand in the URL.'),
  password: z.string().optional().meta({ secret: true }).describe('It may also stand in the URL.'),
  tls: z
    .enum(TLS_MODES)
    .optional()
    .describe(
      'Whether to encrypt, and what to verify. By default `preferred`, or `verify-identity` if there is a `ca`.',
    ),
  ca: pemFile.describe('A PEM file of the authorities to trust.'),
  clientCertificate: pemFile.describe('A PEM file of the certificate to show to the server.'),
  clientKey: pemFile.describe('A PEM file of the key of that certificate.'),
  timeout: z
    .number()
    .positive()
    .max(86_400)
    .optional()
    .describe('Seconds for which the server may stay silent; 600 by default.'),
  retries: z.int().nonnegative().default(5).describe('How often work is repeated after a passing fault.'),
};

export const sourceOptions = z.strictObject({
  url,
  table: table.optional(),
  query: z.string().min(1).optional().describe("A SELECT in the server's own SQL, in place of `table`."),
  schema: schemaText.optional().describe('The columns to read, by name, and the types to read them as.'),
  partitionColumn: columnName.optional().describe('A number, date or time column by whose ranges the read is split.'),
  partitions: z.int().min(1).max(1024).optional().describe('How many partitions; 4 by default with `partitionColumn`.'),
  lowerBound: bound.describe('Where the ranges start; by default at the least value. It leaves out no row.'),
  upperBound: bound.describe('Where the ranges end; by default at the greatest value. It leaves out no row.'),
  zeroDates: z
    .union([z.enum(['error', 'null']), z.null()])
    .optional()
    .describe('What a date such as 0000-00-00 gives: an `error` (default) or `null`.'),
  ...connection,
  incremental: incrementalRows,
});

export const sinkOptions = z.strictObject({
  url,
  table,
  mode: z
    .enum(['error', 'ignore', 'append', 'overwrite', 'upsert'])
    .default('error')
    .describe('What to do when the table exists.'),
  key: columnNames
    .optional()
    .describe('The primary key of a new table, and what `upsert` matches; by default the primary key of the table.'),
  ...connection,
});

export type SourceOptions = z.infer<typeof sourceOptions>;
export type SinkOptions = z.infer<typeof sinkOptions>;
