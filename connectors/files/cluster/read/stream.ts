import {
  backticks,
  type ClusterFeed,
  checkStreamPath,
  numbered,
  onlyLocally,
  quoteText,
  type Schema,
  typeDdl,
} from '../../../../core/kit.ts';
import { scanWholeFiles } from '../../../formats/csv/spark-stream.ts';
import { recordsOf, scanRecords } from '../../../formats/json/spark-read.ts';
import { statedFormat } from '../../read/format-choice.ts';
import type { SourceOptions } from '../../read/options.ts';
import { type ClusterScan, EXACT_FILES, FILE_COLUMN, failure } from './reader.ts';
import { checkedText } from './text.ts';

/** Any other option needs a look at each file, which only the local engine takes. */
const FOLLOWED = new Set(
  [
    'path format schema stream maxFilesPerTrigger pathGlobFilter recursiveFileLookup allowEmpty wholetext multiLine',
    'header sep delimiter quote escape nullValue decimalSeparator thousandsSeparator dateFormat timestampFormat',
  ].flatMap((names) => names.split(' ')),
);

/** Spark's file source finds the files. Text formats are read as text, and parsed under the guards of a batch job. */
export function fileFeed(options: SourceOptions, schema: Schema): ClusterFeed {
  const [path = '', ...more] = [options.path].flat();
  const format = statedFormat(options)!;
  checkStreamPath(path, 'read files');
  if (more.length > 0) throw onlyLocally('watch several paths as one source', 'Use a glob, or a union of sources.');
  if (format === 'avro') throw onlyLocally('read Avro');
  if (format === 'text' && schema.length > 1) throw onlyLocally('take columns from the names of folders');
  const [unfollowed] = Object.entries(options).find(([key, value]) => value !== undefined && !FOLLOWED.has(key)) ?? [];
  if (unfollowed) throw onlyLocally(`follow the option "${unfollowed}"`, 'Remove it.');

  const { maxFilesPerTrigger, pathGlobFilter, recursiveFileLookup = true } = options;
  const finding = {
    ...EXACT_FILES,
    recursiveFileLookup: String(recursiveFileLookup),
    // By default, Spark passes over a file that is a week older than the newest.
    maxFileAge: '36500d',
    ...(maxFilesPerTrigger && { maxFilesPerTrigger: String(maxFilesPerTrigger) }),
    ...(pathGlobFilter && { pathGlobFilter }),
  };
  const input = { streaming: true, paths: [path], options: finding };

  return async (cluster) => {
    async function scan(): Promise<Omit<ClusterScan, 'files'>> {
      if (format === 'parquet' || format === 'orc') {
        const ddl = schema.map(({ name, type }) => `${backticks(name)} ${typeDdl(type)}`).join(', ');
        const columns = [...schema.map(({ name }, index) => `${backticks(name)} AS f${index}`), FILE_COLUMN];
        const from = await cluster.load({ ...input, format, schema: ddl, columns });
        return { from, columns: schema.map((_, index) => `f${index}`) };
      }
      const whole = format === 'csv' || Boolean(options.wholetext || options.multiLine);
      const reading = { format: 'text', options: { ...finding, wholetext: String(whole) } };
      const texts = checkedText(await cluster.load({ ...input, ...reading, columns: ['value', FILE_COLUMN] }), whole);
      if (format === 'text') return { from: texts, columns: ['value'] };
      if (format === 'csv') return scanWholeFiles(texts, schema, options);
      return scanRecords(recordsOf(texts), schema, [...schema.keys()], { origin: 'declared', options });
    }
    const { from, columns } = await scan();
    return `SELECT ${numbered(schema.map(({ name }, index) => notFromFolder(columns[index]!, name, path)))} FROM ${from}`;
  };
}

/** Else a column that only a `key=value` folder gives would be NULL. */
function notFromFolder(value: string, name: string, path: string): string {
  const folder = `/${name.toLowerCase()}=`;
  if (path.toLowerCase().includes(folder)) return value;
  const refusal = failure([`a stream on a cluster cannot take the column ${name} from the name of a folder.`]);
  return `CASE WHEN contains(lower(file), ${quoteText(folder)}) THEN ${refusal} ELSE ${value} END`;
}
