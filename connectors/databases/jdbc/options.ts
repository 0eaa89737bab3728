import * as z from 'zod';
import { columnName, incrementalRows, onSchemaChange, schemaText } from '../../../core/kit.ts';

export const SCHEME = /^jdbc:(?!mysql:|mariadb:|postgresql:\/\/)[a-z]/i;

export const DEFAULT_BATCH = 1000;

const table = z.string().min(1).describe("The table's name, as the database's own SQL writes it.");
const bound = z.union([z.number(), z.string()]).optional();

const connection = {
  url: z.string().describe('A JDBC URL, such as `jdbc:db2://host/database`.'),
  user: z.string().optional().describe('Whom to log in as.'),
  password: z.string().optional().meta({ secret: true }).describe("The user's password."),
  driver: z.string().min(1).optional().describe("The driver's class, if the URL does not find it."),
};

export const sourceOptions = z.strictObject({
  ...connection,
  table: table.optional(),
  query: z.string().min(1).optional().describe("A SELECT in the database's own SQL, in place of `table`."),
  schema: schemaText.optional().describe('The columns to read, by name, and the types to read them as.'),
  onSchemaChange,
  partitionColumn: columnName.optional().describe('A number, date or time column by whose ranges the read is split.'),
  partitions: z.int().min(1).max(1024).optional().describe('How many ranges; 4 by default.'),
  lowerBound: bound.describe('Where the ranges start. It leaves out no row.'),
  upperBound: bound.describe('Where the ranges end. It leaves out no row.'),
  fetchSize: z.int().positive().default(DEFAULT_BATCH).describe('How many rows are fetched at a time.'),
  incremental: incrementalRows,
});

export const sinkOptions = z.strictObject({
  ...connection,
  table,
  mode: z
    .enum(['error', 'ignore', 'append', 'overwrite'])
    .default('error')
    .describe('What to do when the table exists.'),
  partitions: z.int().min(1).max(1024).optional().describe('The most connections that write at once.'),
  batchSize: z.int().positive().default(DEFAULT_BATCH).describe('How many rows are inserted at a time.'),
});

export type SourceOptions = z.infer<typeof sourceOptions>;
export type SinkOptions = z.infer<typeof sinkOptions>;
