import type { Details, Fingerprint, PlacedText } from '../../../core/kit.ts';
import { readPattern, SpecError } from '../../../core/kit.ts';
import { type FileKind, type Format, kindOfPath } from '../formats.ts';
import type { SaveMode, SinkOptions } from './options.ts';

export type Codec = Exclude<SinkOptions['compression'], 'none' | undefined>;

/** A sink's options, checked against each other and with their defaults filled in. */
export interface Output extends Omit<SinkOptions, 'delimiter'> {
  readonly format: Format;
  readonly singleFile: boolean;
  readonly partitionBy: PlacedText[];
  readonly compression: Codec;
  readonly sep: string;
}

const LINE_FORMATS: readonly Format[] = ['text', 'csv', 'json'];

const INNER_COMPRESSION = {
  parquet: { title: 'Parquet', codecs: ['snappy', 'gzip', 'zstd', 'lz4_raw'] },
  avro: { title: 'Avro', codecs: ['snappy', 'deflate'] },
  orc: { title: 'ORC', codecs: ['snappy', 'zstd'] },
};

const FORMATS_OF_OPTION: Partial<Record<keyof SinkOptions, readonly Format[]>> = {
  header: ['csv'],
  sep: ['csv'],
  delimiter: ['csv'],
  quote: ['csv'],
  escape: ['csv'],
  quoteAll: ['csv'],
  escapeFormulas: ['csv'],
  nullValue: ['csv'],
  ignoreNullFields: ['json'],
  dateFormat: ['csv', 'json'],
  timestampFormat: ['csv', 'json'],
  timestampNTZFormat: ['csv', 'json'],
  lineSep: LINE_FORMATS,
  encoding: LINE_FORMATS,
};

/** Whether the format is left to the kind of dataset, as it is for a folder with no `format`. */
export function leavesFormatOpen({ format, path }: SinkOptions): boolean {
  const kind = kindOfPath(path);
  return !format && !kind.format && !kind.compression;
}

export function settleOutput(options: SinkOptions, defaultFormat: Format): Output {
  const kind = kindOfPath(options.path);
  const format = leavesFormatOpen(options) ? defaultFormat : formatOf(options, kind);
  for (const [option, formats] of Object.entries(FORMATS_OF_OPTION)) {
    if (options[option as keyof SinkOptions] === undefined || formats.includes(format)) continue;
    throw new SpecError(`"${option}" is an option of ${formats.join(', ')}, but this sink writes ${format}.`, {
      hint: 'Remove it, or set "format".',
    });
  }

  const { partitionBy = [] } = options;
  const singleFile = kind.format !== undefined || kind.compression !== undefined;
  const output: Output = {
    ...options,
    format,
    singleFile,
    partitionBy,
    mode: partitionBy.length === 0 ? wholeMode(options.mode) : options.mode,
    compression: codecOf(options, format, singleFile ? kind : undefined),
    sep: (options.sep ?? options.delimiter ?? kind.separator ?? ',').replaceAll('\\t', '\t'),
  };
  if (singleFile) checkSingleFile(output);
  if (format === 'csv') checkDialect(output, options);
  for (const pattern of [output.dateFormat, output.timestampFormat, output.timestampNTZFormat]) {
    if (pattern !== undefined) readPattern(pattern, 'format');
  }
  return output;
}

/** Spark's own patterns stop at milliseconds. We print the same, unless that would cut a value. */
export function timePatterns({ dateFormat, timestampFormat, timestampNTZFormat }: Output, fraction: 'SSS' | 'SSSSSS') {
  return {
    dateFormat,
    timestampFormat: timestampFormat ?? `yyyy-MM-dd'T'HH:mm:ss.${fraction}XXXXX`,
    timestampNTZFormat: timestampNTZFormat ?? `yyyy-MM-dd'T'HH:mm:ss.${fraction}`,
  };
}

export const describeOutput = (output: Output): Details => fingerprintOf(output).settings;

/** Journals hold these settings, so their form changes only with their version. */
export function fingerprintOf(output: Output): Fingerprint {
  const { format, mode, partitionBy, partitions, maxRecordsPerFile, compression } = output;
  const settings = {
    format,
    mode,
    ...(partitionBy.length > 0 && { partitionBy: partitionKeys(output) }),
    ...(partitions && { partitions: String(partitions) }),
    ...(maxRecordsPerFile && { maxRecordsPerFile: String(maxRecordsPerFile) }),
    ...(compression !== 'uncompressed' && { compression }),
  };
  return { version: 1, settings };
}

export const partitionKeys = ({ partitionBy }: Output): string => partitionBy.map(({ text }) => text).join(', ');

/** As in Spark, data that has no partition columns is one partition. */
const wholeMode = (mode: SaveMode): SaveMode => (mode === 'overwritePartitions' ? 'overwrite' : mode);

function formatOf({ format, path }: SinkOptions, kind: FileKind): Format {
  const found = format ?? kind.format;
  if (found === undefined) throw new SpecError(`The name ${path} does not tell the format.`, { hint: 'Set "format".' });
  return found;
}

/** Readers go by a file's name, so a single file is compressed exactly as its name says. */
function codecOf({ compression, path }: SinkOptions, format: Format, file: FileKind | undefined): Codec {
  const asked = compression === 'none' ? 'uncompressed' : compression;
  if (format === 'parquet' || format === 'avro' || format === 'orc') {
    const { title, codecs } = INNER_COMPRESSION[format];
    if (file?.compression) {
      throw new SpecError(`${title} is compressed inside the file, not as a whole.`, {
        hint: `End the path in .${format}, and set "compression".`,
      });
    }
    if (!asked || asked === 'uncompressed' || codecs.includes(asked)) return asked ?? 'snappy';
    throw new SpecError(`Writing ${format} with ${asked} compression is not supported.`, {
      hint: `Use ${codecs.join(', ')} or none.`,
    });
  }
  const codec = asked ?? file?.compression ?? 'uncompressed';
  if (codec !== 'gzip' && codec !== 'uncompressed') {
    throw new SpecError(`Writing ${format} with ${codec} compression is not supported.`, { hint: 'Use gzip (.gz).' });
  }
  if (file && codec !== (file.compression ?? 'uncompressed')) {
    throw new SpecError(`"compression: ${compression}" does not agree with the name ${path}.`, {
      hint: 'A file is compressed when its name ends in .gz.',
    });
  }
  return codec;
}

function checkSingleFile({ path, mode, partitionBy, partitions = 1, maxRecordsPerFile }: Output): void {
  const needsFolder =
    (partitionBy.length > 0 && 'partitionBy') ||
    (partitions > 1 && 'partitions') ||
    (maxRecordsPerFile && 'maxRecordsPerFile') ||
    (mode === 'append' && 'mode: append');
  if (!needsFolder) return;
  throw new SpecError(`"${needsFolder}" needs a folder, but ${path} names one file.`, {
    hint: 'Drop the extension and set "format", or end the path with a slash.',
  });
}

const MAX_SEPARATOR_BYTES = 4;

function checkDialect({ sep, quote = '"', escape: escaper = quote, nullValue = '' }: Output, given: SinkOptions): void {
  const holdsAny = (text: string, marks: string[]) => [...marks, '\n', '\r'].some((mark) => text.includes(mark));
  if (given.sep !== undefined && given.delimiter !== undefined) {
    throw new SpecError('"sep" and "delimiter" are the same option.', { hint: 'Keep one.' });
  }
  if (Buffer.byteLength(sep) > MAX_SEPARATOR_BYTES || holdsAny(sep, [quote, escaper])) {
    throw new SpecError(`"sep" takes up to ${MAX_SEPARATOR_BYTES} bytes, with no quote, escape or line break.`);
  }
  if (holdsAny(nullValue, [sep, quote, escaper])) {
    throw new SpecError('"nullValue" cannot hold the separator, the quote, the escape or a line break.');
  }
}
