import * as z from 'zod';
import type { ConnectorContext } from '../../../core/kit.ts';
import { incrementalFiles, schemaText } from '../../../core/kit.ts';
import { hdfsOptions } from '../../stores/hdfs/options.ts';
import { isClusterPath } from '../../stores/location.ts';
import { FORMATS } from '../formats.ts';
import { THOUSANDS_SEPARATORS } from './thousands.ts';

const path = z.string().min(1);

/** YAML leaves `\t` as two characters unless it stands in double quotes. */
const unescapeTab = (text: string) => text.replaceAll('\\t', '\t');

const separator = z
  .string()
  .min(1)
  .regex(/^[^\r\n]*$/, 'A separator cannot hold a line break.')
  .transform(unescapeTab);

const character = z.string().regex(/^[^\r\n]?$/, 'Expected one character, or "" for none.');

export const sourceOptions = z.strictObject({
  path: z.union([path, z.array(path).min(1)]).describe('A file, a folder, a glob, or a list of them.'),
  format: z.enum(FORMATS).optional().describe('By default, what the extension of the path or of its files says.'),
  schema: schemaText.optional().describe('The columns and their types. By default they are inferred.'),
  partitions: z.int().positive().optional().describe('How many partitions the dataset starts with.'),
  allowEmpty: z.boolean().optional().describe('A path that matches nothing gives no rows instead of an error.'),
  incremental: incrementalFiles,
  stream: z.boolean().optional().describe('Watches the path, and reads each new file once. The job becomes a stream.'),
  maxFilesPerTrigger: z.int().positive().optional().describe('In a stream, the most files that one batch takes.'),
  basePath: path.optional().describe('The folder below which `key=value` folders are columns.'),
  pathGlobFilter: path.optional().describe('Reads only the files whose names match this glob.'),
  recursiveFileLookup: z.boolean().optional().describe('Reads every folder below the path, and finds no `key=value`.'),
  encoding: z.string().optional().describe('Text, CSV, JSON. By default UTF-8, or what a byte-order mark says.'),
  wholetext: z.boolean().optional().describe('Text: one row for each file, not for each line.'),
  header: z.boolean().optional().describe('CSV: the first row names the columns. True by default.'),
  sep: separator.optional().describe('CSV: the separator. By default it is found among `,` `;` `|` and tab.'),
  delimiter: separator.optional().describe('CSV: another name for `sep`.'),
  quote: character.optional().describe('CSV: the quote character, `"` by default. `""` turns quoting off.'),
  escape: character.optional().describe('CSV: what escapes a quote within quotes. By default, another quote.'),
  comment: character.optional().describe('CSV: lines that start with this character are skipped.'),
  skipRows: z.int().nonnegative().optional().describe('CSV: lines above the header. By default a title is found.'),
  headerRows: z
    .int()
    .min(1)
    .max(10)
    .optional()
    .describe("CSV: how many rows the header has. A column's names are joined by `_`."),
  skipFooter: z.int().min(0).max(1000).optional().describe('CSV: rows to leave out at the end of each file.'),
  nullValue: z
    .union([z.string(), z.number().transform(String)])
    .optional()
    .describe('CSV: a text that means NULL, as an empty field does.'),
  decimalSeparator: z.enum(['.', ',']).optional().describe('CSV: the decimal mark. By default it is found.'),
  thousandsSeparator: z
    .enum(THOUSANDS_SEPARATORS)
    .optional()
    .describe('CSV: the mark between thousands. It is never guessed.'),
  inferSchema: z.boolean().optional().describe('CSV: false makes every column a string.'),
  multiLine: z
    .literal(true, 'A record may always span lines, so multiLine cannot be turned off.')
    .optional()
    .describe('CSV, JSON: a record may span lines. This is always so.'),
  dateFormat: z.string().min(1).optional().describe('CSV, JSON: the pattern of dates, such as `dd/MM/yyyy`.'),
  timestampFormat: z.string().min(1).optional().describe('CSV, JSON: the pattern of timestamps.'),
  rejects: path.optional().describe('Text, CSV, JSON: a JSON Lines file that takes the rows that do not fit.'),
  maxRejects: z.int().nonnegative().optional().describe('The most rows that `rejects` may take, 1000 by default.'),
  mergeSchema: z
    .boolean()
    .optional()
    .describe('Parquet, Avro, ORC: false takes the columns of the first file, not of all.'),
  ...hdfsOptions.shape,
});

export type SourceOptions = z.output<typeof sourceOptions>;

/** A point or a comma between thousands leaves the other to be the decimal mark. */
export function statedDecimalMark({ decimalSeparator, thousandsSeparator }: SourceOptions): '.' | ',' | undefined {
  if (thousandsSeparator === '.') return ',';
  return thousandsSeparator === ',' ? '.' : decimalSeparator;
}

/** One plain path among them, and this machine reads them all. */
export const readByExecutors = (options: SourceOptions, context: ConnectorContext): boolean =>
  context.cluster !== undefined && [options.path].flat().every(isClusterPath);
