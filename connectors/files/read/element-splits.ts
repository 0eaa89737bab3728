import type { ElementSource } from '../../../core/kit.ts';
import type { ByteRange } from '../../stores/file-system.ts';
import { endOfPath } from '../extensions.ts';
import { inArchive } from './archives.ts';
import type { DataFile } from './listing.ts';
import { readByExecutors } from './options.ts';
import { mapFiles, type Reading } from './reader.ts';
import type { TaskFile } from './task-file.ts';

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

/** A file, or a part of one. Plain JSON, to which a format adds. */
export interface FileSplit extends TaskFile {
  /** Only the records that start here. */
  readonly range?: ByteRange;
}

export interface Splitting {
  /** The name of the task code that reads a split. */
  readonly task: string;
  readonly servesSql: boolean;
  /** A file is one element, so small ones share a partition at once. */
  readonly wholeFiles?: boolean;
  /** Cuts a file into so many splits, if it can be cut. */
  split(file: DataFile, count: number): Promise<FileSplit[]>;
}

/** Files as an RDD, in about the partitions that Hadoop's splits would give. */
export async function fileElements(
  files: readonly DataFile[],
  { options, context }: Reading,
  { task, servesSql, wholeFiles, split }: Splitting,
): Promise<ElementSource> {
  const { partitions: wanted = DEFAULT_PARTITIONS } = options;
  const countOf = wholeFiles ? () => 1 : splitCounter(files, wanted);
  const splits = (await mapFiles(files, (file) => split(file, countOf(file)))).flat();
  const partitions = pack(splits, wholeFiles ? wanted : Math.max(wanted, MAX_LONE_SPLITS));
  return {
    partitions: partitions.length,
    servesSql,
    localOnly: !readByExecutors(options, context) || files.some(inArchive),
    bytes: sum(splits.map(plainBytes)),
    splits: async () => partitions.map((partition) => partition.map((argument) => ({ name: task, argument }))),
  };
}

/** As in Hadoop, a record that starts right at a boundary belongs to the split before it. */
export function evenRanges(size: number, count: number): ByteRange[] {
  const boundary = (index: number) => (index === 0 ? 0 : Math.floor((size * index) / count) + 1);
  return Array.from({ length: count }, (_, index) => ({
    start: boundary(index),
    end: index + 1 < count ? boundary(index + 1) : undefined,
  }));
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

/** Joins neighbours into partitions of about equal work: `most` of them, or more if the data is large. */
function pack(splits: readonly FileSplit[], most: number): FileSplit[][] {
  if (splits.length === 0) return [[]];
  if (splits.length <= most) return splits.map((split) => [split]);
  const cost = (split: FileSplit) => plainBytes(split) + OPEN_COST;
  const room = Math.min(MAX_SPLIT_BYTES, sum(splits.map(cost)) / most);
  const partitions: FileSplit[][] = [];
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

function plainBytes({ path, size, range }: FileSplit): number {
  if (range) return Math.max(0, (range.end ?? size) - range.start);
  return endOfPath(path).compression ? size * INFLATION : size;
}

const sum = (numbers: readonly number[]) => numbers.reduce((total, number) => total + number, 0);
