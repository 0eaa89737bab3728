import * as z from 'zod';
import { columnNames } from '../../../core/kit.ts';
import { hdfsOptions } from '../../stores/hdfs/options.ts';
import { FORMATS } from '../formats.ts';

const character = z.string().regex(/^[\t -~]$/, 'Expected one ASCII character');

export const sinkOptions = z.strictObject({
  path: z
    .string()
    .min(1)
    .describe('One file if it ends in a data extension (`top.csv`, `top.json.gz`), else a folder.'),
  format: z
    .enum(FORMATS)
    .optional()
    .describe("By default the path's extension says, and a folder is Parquet, or text for an RDD."),
  mode: z
    .enum(['error', 'overwrite', 'append', 'ignore', 'overwritePartitions'])
    .default('error')
    .describe('What to do when the path exists.'),
  partitionBy: columnNames.optional().describe('Columns whose values become `key=value` folders.'),
  partitions: z.int().positive().optional().describe('How many files share the rows of each folder.'),
  maxRecordsPerFile: z.int().nonnegative().optional().describe('The most rows in one file; 0 means no limit.'),
  compression: z
    .enum(['none', 'uncompressed', 'gzip', 'snappy', 'zstd', 'lz4_raw', 'deflate'])
    .optional()
    .describe(
      'Parquet, ORC and Avro are `snappy` by default. Only Avro takes `deflate`. Text, CSV and JSON take `gzip`.',
    ),
  header: z.boolean().optional().describe('CSV: whether each file starts with the column names. True by default.'),
  sep: z.string().min(1).optional().describe('CSV: the separator, up to 4 bytes. A comma, or a tab for `.tsv`.'),
  delimiter: z.string().min(1).optional().describe('CSV: another name for `sep`.'),
  quote: character.optional().describe('CSV: the quote character, `"` by default.'),
  escape: character.optional().describe('CSV: what stands before a quote inside quotes. By default it is doubled.'),
  quoteAll: z.boolean().optional().describe('CSV: quotes every value but NULL.'),
  escapeFormulas: z
    .boolean()
    .optional()
    .describe("CSV: puts `'` before a text or a header that a spreadsheet would run as a formula."),
  nullValue: z.string().optional().describe('CSV: the text for NULL, an empty field by default.'),
  ignoreNullFields: z.boolean().optional().describe('JSON: whether NULL fields are left out. True by default.'),
  dateFormat: z.string().min(1).optional().describe('CSV and JSON: a Spark pattern for dates.'),
  timestampFormat: z.string().min(1).optional().describe('CSV and JSON: a Spark pattern for timestamps.'),
  timestampNTZFormat: z.string().min(1).optional().describe('CSV and JSON: the same for `timestamp_ntz`.'),
  lineSep: z.enum(['\n', '\r\n', '\r']).optional().describe('Text, CSV and JSON: the end of a line.'),
  encoding: z.string().min(1).optional().describe('Text, CSV and JSON: the character set, UTF-8 by default.'),
  ...hdfsOptions.shape,
});

export type SinkOptions = z.infer<typeof sinkOptions>;
export type SaveMode = SinkOptions['mode'];
