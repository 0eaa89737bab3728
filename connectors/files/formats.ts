import type { ConnectorContext } from '../../core/kit.ts';
import { SpecError } from '../../core/kit.ts';
import { isClusterPath } from '../stores/location.ts';

export const FORMATS = ['text', 'csv', 'json', 'parquet', 'avro', 'orc'] as const;
export type Format = (typeof FORMATS)[number];

/** The formats that tsspark reads and writes without Spark. */
export type LocalFormat = Exclude<Format, 'orc'>;

/** How a whole file may be compressed. */
export type Compression = 'gzip' | 'zstd' | 'bzip2' | 'xz' | 'lz4' | 'snappy' | 'deflate' | 'zip';

const FORMAT_OF = new Map<string, Format>([
  ['txt', 'text'],
  ['text', 'text'],
  ['log', 'text'],
  ['csv', 'csv'],
  ['tsv', 'csv'],
  ['json', 'json'],
  ['jsonl', 'json'],
  ['ndjson', 'json'],
  ['parquet', 'parquet'],
  ['avro', 'avro'],
  ['orc', 'orc'],
]);

const COMPRESSION_OF = new Map<string, Compression>([
  ['gz', 'gzip'],
  ['zst', 'zstd'],
  ['bz2', 'bzip2'],
  ['xz', 'xz'],
  ['lz4', 'lz4'],
  ['snappy', 'snappy'],
  ['deflate', 'deflate'],
  ['zip', 'zip'],
]);

export interface FileKind {
  readonly format?: Format;
  readonly compression?: Compression;
  /** What the extension says of a CSV file's separator. */
  readonly separator?: string;
}

/** What the end of a path says: `top.json.gz` is JSON under gzip. */
export function kindOfPath(path: string): FileKind {
  const [, ...extensions] = path
    .slice(path.lastIndexOf('/') + 1)
    .toLowerCase()
    .split('.');
  const compression = COMPRESSION_OF.get(extensions.at(-1) ?? '');
  const extension = extensions.at(compression ? -2 : -1) ?? '';
  return { format: FORMAT_OF.get(extension), compression, separator: extension === 'tsv' ? '\t' : undefined };
}

/** Refuses ORC wherever Spark would not open the files itself. */
export function checkFormatReach(
  format: Format | undefined,
  paths: readonly string[],
  context: Pick<ConnectorContext, 'cluster'>,
): void {
  if (format !== 'orc') return;
  if (!context.cluster) {
    throw new SpecError('ORC files need a Spark cluster.', {
      hint: 'Run the job with --master and a file://, hdfs:// or s3a:// path, or use Parquet.',
    });
  }
  const plain = paths.find((path) => !isClusterPath(path));
  if (plain === undefined) return;
  throw new SpecError(`Only Spark's executors handle ORC, and the plain path ${plain} is on this machine.`, {
    hint: 'Use file:// for a disk that the executors share with this machine, or hdfs:// or s3a://.',
  });
}
