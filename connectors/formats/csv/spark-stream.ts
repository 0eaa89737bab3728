// Nobody sees a stream's files before Spark does. So each is read whole, and its header is checked in the query.

import type { Schema } from '../../../core/kit.ts';
import { quoteText } from '../../../core/kit.ts';
import { type ClusterScan, failure, type SparkStreamReader } from '../../files/cluster/read/reader.ts';
import { streamTexts } from '../../files/cluster/read/text.ts';
import { dialectOf } from './layout.ts';
import { type CsvOptions, statedDecimalMark, usualSeparator } from './options.ts';
import { cellValue, fieldPattern, literal, rowsOfRecord } from './spark-read.ts';

export const streamReader: SparkStreamReader = {
  follows:
    'header sep delimiter quote escape nullValue decimalSeparator thousandsSeparator ignoreLeadingWhiteSpace ignoreTrailingWhiteSpace'.split(
      ' ',
    ),
  scan: async (stream) => scanWholeFiles(await streamTexts(stream, true), stream.schema, stream.options),
};

/** `texts` has the text of each file as `value`. */
function scanWholeFiles(texts: string, schema: Schema, options: CsvOptions): Omit<ClusterScan, 'files'> {
  const separator = options.sep ?? options.delimiter ?? usualSeparator([options.path].flat()[0]!);
  const dialect = dialectOf(separator, options);
  const names = schema.map(({ name }) => name);
  const field = fieldPattern(dialect);
  // What is not a record is taken to the end of the file, and fails as a row.
  const record = `${field}(?:${literal(dialect.separator)}${field})*+(?:\\r\\n?|\\n|\\z)|(?s:.++)`;
  const cut = `posexplode(regexp_extract_all(value, ${quoteText(`(?!\\z)(?:${record})`)}, 0)) AS (place, record)`;
  const parsed = `SELECT file, place, record, ${rowsOfRecord({ dialect, names, encoding: 'UTF-8' }, 'record')} AS found`;

  const declared = `array(${names.map((name) => `lower(${quoteText(name)})`).join(', ')})`;
  const header = `transform(slice(get(found, 0), 1, ${names.length}), cell -> lower(trim(cell)))`;
  const refusal = failure([`the header must name ${names.join(', ')} in this order, but is: `, { sql: 'record' }]);
  const rows =
    options.header === false
      ? 'found'
      : `CASE WHEN place > 0 THEN found WHEN ${header} = ${declared} THEN array() ELSE ${refusal} END`;

  const conversion = { origin: 'declared', options, decimalComma: statedDecimalMark(options) === ',' } as const;
  return {
    from: `(SELECT file, explode(${rows}) AS cells FROM (${parsed} FROM (SELECT file, ${cut} FROM ${texts})))`,
    columns: schema.map((column, position) => cellValue(position, column, conversion).sql),
  };
}
