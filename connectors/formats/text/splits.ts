import type { ElementSource, TaskCall } from '../../../core/kit.ts';
import { endOfPath } from '../../files/extensions.ts';
import { inArchive } from '../../files/read/archives.ts';
import { splittableEncoding } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { readByExecutors } from '../../files/read/options.ts';
import { mapFiles } from '../../files/read/reader.ts';
import type { ByteRange } from '../../stores/file-system.ts';
import type { TextSplit } from './lines.ts';
import type { TextOptions, TextReading } from './options.ts';

const DEFAULT_PARTITIONS = 2;
const MAX_SPLIT_BYTES = 32 * 2 ** 20;

/** As in Hadoop, a file is not cut for the sake of a last tenth of a split. */
const SLACK = 0.1;

/** Up to this many splits are a partition each, as in Spark. More than that share partitions. */
const MAX_LONE_SPLITS = 32;

/** Opening a file takes about as long as working through this many bytes. */
const OPEN_COST = 16 * 1024;

/** About how much text grows when it is inflated. */
const INFLATION = 4;

/** Text files as an RDD. Only the files that are to be cut are opened, to see whether they can be. */
export async function textElements(
  files: readonly DataFile[],
  { options, context }: TextReading,
): Promise<ElementSource> {
  const { partitions: wanted = DEFAULT_PARTITIONS, wholetext } = options;
  const countOf = wholetext ? () => 1 : splitCounter(files, wanted);
  const splits = (await mapFiles(files, (file) => splitFile(file, countOf(file), options))).flat();
  const partitions = pack(splits, wholetext ? wanted : Math.max(wanted, MAX_LONE_SPLITS));
  const callOf = (argument: TextSplit): TaskCall => ({ name: 'read text', argument });
  return {
    partitions: partitions.length,
    servesSql: true,
    localOnly: !readByExecutors(options, context) || files.some(inArchive),
    bytes: sum(splits.map(textBytes)),
    splits: async () => partitions.map((partition) => partition.map(callOf)),
  };
}

/** Shares the wanted splits out among the files by their size. */
function splitCounter(files: readonly DataFile[], wanted: number): (file: DataFile) => number {
  const total = sum(files.map(({ size }) => size));
  const counter =
    (slack: number) =>
    ({ size }: DataFile) => {
      const share = wanted * (total === 0 ? 1 / files.length : size / total);
      return Math.max(1, Math.ceil(share - slack), Math.ceil(size / MAX_SPLIT_BYTES));
    };
  return counter(sum(files.map(counter(SLACK))) >= wanted ? SLACK : 0);
}

async function splitFile(file: DataFile, count: number, options: TextOptions): Promise<TextSplit[]> {
  const { fileSystem, path, shown, size, modified } = file;
  const whole = { fileSystem: fileSystem.address, path, shown, size, modified, rejects: options.rejects };
  const encoding = count > 1 && (await splittableEncoding(file, options.encoding));
  if (!encoding) return [{ ...whole, encoding: options.encoding, wholetext: options.wholetext }];
  // As in Hadoop, a line that starts right at a boundary belongs to the split before it.
  const boundary = (index: number) => (index === 0 ? 0 : Math.floor((size * index) / count) + 1);
  const range = (index: number): ByteRange => ({
    start: boundary(index),
    end: index + 1 < count ? boundary(index + 1) : undefined,
  });
  return Array.from({ length: count }, (_, index) => ({ ...whole, encoding, range: range(index) }));
}

/** Joins neighbours into partitions of about equal work: `most` of them, or more if the data is large. */
function pack(splits: readonly TextSplit[], most: number): TextSplit[][] {
  if (splits.length === 0) return [[]];
  if (splits.length <= most) return splits.map((split) => [split]);
  const cost = (split: TextSplit) => textBytes(split) + OPEN_COST;
  const room = Math.min(MAX_SPLIT_BYTES, sum(splits.map(cost)) / most);
  const partitions: TextSplit[][] = [];
  let filled = Infinity;
  for (const [index, split] of splits.entries()) {
    const noneToSpare = splits.length - index <= most - partitions.length;
    if (filled + cost(split) > room || noneToSpare) {
      partitions.push([]);
      filled = 0;
    }
    partitions.at(-1)!.push(split);
    filled += cost(split);
  }
  return partitions;
}

function textBytes({ path, size, range }: TextSplit): number {
  if (range) return Math.max(0, (range.end ?? size) - range.start);
  return endOfPath(path).compression ? size * INFLATION : size;
}

const sum = (numbers: readonly number[]) => numbers.reduce((total, number) => total + number, 0);
