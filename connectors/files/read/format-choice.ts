import { SpecError } from '../../../core/kit.ts';
import { FORMATS, type Format, kindOfPath } from '../formats.ts';
import type { DataFile } from './listing.ts';
import type { SourceOptions } from './options.ts';

const CSV: readonly Format[] = ['csv'];
const CSV_AND_JSON: readonly Format[] = ['csv', 'json'];

/** The options that only some formats have. */
const FORMATS_OF: Readonly<Partial<Record<keyof SourceOptions, readonly Format[]>>> = {
  encoding: ['text', 'csv', 'json'],
  rejects: ['text', 'csv', 'json'],
  wholetext: ['text'],
  header: CSV,
  sep: CSV,
  delimiter: CSV,
  quote: CSV,
  escape: CSV,
  comment: CSV,
  skipRows: CSV,
  headerRows: CSV,
  skipFooter: CSV,
  nullValue: CSV,
  thousandsSeparator: CSV,
  decimalSeparator: CSV,
  inferSchema: CSV,
  multiLine: CSV_AND_JSON,
  dateFormat: CSV_AND_JSON,
  timestampFormat: CSV_AND_JSON,
  mergeSchema: ['parquet', 'avro', 'orc'],
};

const SET_FORMAT = `Set \`format\` to one of ${FORMATS.join(', ')}.`;

/** The format that is given, or that the paths as written agree on. */
export function statedFormat({ format, path, pathGlobFilter }: SourceOptions): Format | undefined {
  if (format) return format;
  const named = new Set([pathGlobFilter ?? path].flat().map((each) => kindOfPath(each.replace(/\/+$/, '')).format));
  const [only] = named;
  return named.size === 1 ? only : undefined;
}

/** Undefined if there are no files. */
export function formatOfFiles(files: readonly DataFile[]): Format | undefined {
  const [first] = files;
  if (!first) return undefined;
  const { format } = kindOfPath(first.path);
  const odd = files.find((file) => kindOfPath(file.path).format !== format);
  if (odd) {
    throw new SpecError(`${first.shown} and ${odd.shown} do not seem to have one format.`, {
      hint: 'Pick the files with a glob or `pathGlobFilter`, or set `format` if they are all alike.',
    });
  }
  if (format) return format;
  throw new SpecError(`The name of ${first.shown} does not tell its format.`, { hint: SET_FORMAT });
}

/** No option is taken and then ignored. */
export function checkOptions(options: SourceOptions, format: Format | undefined): void {
  const given = (key: string) => options[key as keyof SourceOptions] !== undefined;
  const faults = Object.entries(FORMATS_OF)
    .filter(([key, formats]) => given(key) && format && !formats.includes(format))
    .map(([key, formats]) => `The option ${key} is for ${formats.join(' and ')} files, but these are ${format}.`);
  if (given('sep') && given('delimiter')) faults.push('The options sep and delimiter are the same. Give one of them.');
  if (given('maxRejects') && !given('rejects'))
    faults.push('The option maxRejects needs rejects, the file for such rows.');
  if (given('maxFilesPerTrigger') && !options.stream) faults.push('The option maxFilesPerTrigger needs stream: true.');
  if (given('rejects') && options.wholetext)
    faults.push('The option rejects takes lines, so it cannot go with wholetext.');
  if (given('basePath') && options.recursiveFileLookup) {
    faults.push('The option basePath finds key=value folders, which recursiveFileLookup turns off. Give one of them.');
  }
  if (given('headerRows') && options.header === false) faults.push('With header: false, there are no headerRows.');
  if (given('thousandsSeparator') && options.thousandsSeparator === options.decimalSeparator) {
    faults.push('The options thousandsSeparator and decimalSeparator cannot be the same mark.');
  }
  const { sep = options.delimiter, quote = '"' } = options;
  if (quote && sep?.includes(quote)) faults.push('The separator cannot hold the quote character.');
  if (faults.length > 0) throw new SpecError(faults.map((message) => ({ message })));
}
