import type {
  Cluster,
  ConnectorContext,
  Doubt,
  ElementSource,
  ScanRequest,
  Source,
  SourceScan,
  TaskCall,
} from '../../../../core/kit.ts';
import { numbered, quoteText, SourceAbsent, sparkNull, typeDdl } from '../../../../core/kit.ts';
import { avroSplits } from '../../../formats/avro/splits.ts';
import { reader as csvReader } from '../../../formats/csv/spark-read.ts';
import { reader as jsonReader } from '../../../formats/json/spark-read.ts';
import type { TypedReadPlan } from '../../../formats/typed/read.ts';
import { orcReader, parquetReader, surveyOrc } from '../../../formats/typed/spark-read.ts';
import type { Format } from '../../formats.ts';
import { statedFormat } from '../../read/format-choice.ts';
import { type DataFile, listFiles } from '../../read/listing.ts';
import type { SourceOptions } from '../../read/options.ts';
import { type PartitionColumn, prune, sameName } from '../../read/partition-columns.ts';
import type { Extent, ReadPlan } from '../../read/reader.ts';
import { checkSource, FileSource, type WantedColumn } from '../../read/source.ts';
import { reachFiles } from './file-access.ts';
import { optionObstacle } from './judged-options.ts';
import { beyondSpark, type ClusterReader, type ClusterScan, FILE_PATH, failure } from './reader.ts';
import { loadText, textHeads } from './text.ts';

/** Each reader is given only the plan of its own format. */
const READERS: Readonly<Partial<Record<Format, ClusterReader>>> = {
  csv: csvReader,
  json: jsonReader,
  parquet: parquetReader,
  orc: orcReader,
};

export function openClusterSource(options: SourceOptions, context: ConnectorContext): Source {
  return new ClusterFileSource(options, context, checkSource(options, context) || statedFormat(options) === 'orc');
}

const reachedThroughSpark = ({ fileSystem }: DataFile) => fileSystem.address.kind === 'cluster';

/** Files that the executors read. They are listed, sampled and pruned as any others are, so the schema is the same. */
class ClusterFileSource extends FileSource {
  override get elements(): ElementSource | undefined {
    const elements = super.elements;
    if (!elements || !this.found.files.some(reachedThroughSpark)) return elements;
    if (!this.options.wholetext) return { ...elements, fromRows: true };
    const refusal = () =>
      beyondSpark(this.found.files[0]!, 'with `wholetext`, only SQL can read what only the cluster reaches');
    return { ...elements, splits: () => Promise.reject(refusal()) };
  }

  override scan(request: ScanRequest): SourceScan {
    if (this.found.format === 'avro') return { kind: 'tasks', calls: () => this.#avroCalls(request) };
    return { kind: 'spark', query: () => this.#query(request) };
  }

  async #avroCalls({ fields, filters }: ScanRequest): Promise<TaskCall[]> {
    const files = await this.#files(filters);
    const hidden = files.find(reachedThroughSpark);
    if (hidden) throw beyondSpark(hidden, 'Avro is read only from HDFS, or from a disk that this machine shares');
    return avroSplits(this.plan as TypedReadPlan, files, this.wanted(fields));
  }

  protected override list(): Promise<DataFile[]> {
    return listFiles(this.options, this.context, reachFiles);
  }

  protected override async surveyOf(files: readonly DataFile[], extent: Extent): Promise<ReadPlan> {
    const { format } = this.found;
    const complete = READERS[format!]?.complete;
    if (format !== 'orc' && !(complete && extent === 'whole')) return super.surveyOf(files, extent);
    if (this.context.offline) throw new SourceAbsent(`Only Spark can tell the columns of ${this.location}.`);
    return complete ? complete(this.plan!, files, await this.context.cluster!()) : surveyOrc(files, this.reading);
  }

  override async reconsider(doubt: Doubt): Promise<boolean> {
    // There is no more careful reader to turn to, and only a guard or a header can show a guess to be wrong.
    if (doubt.kind === 'unreadable' && !(this.inferring && MISFIT.test(doubt.failure.diagnostics[0]?.errorClass ?? '')))
      return false;
    return super.reconsider(doubt);
  }

  override get guessed(): boolean {
    return this.unlisted || this.inferring;
  }

  async #files(filters: ScanRequest['filters']): Promise<DataFile[]> {
    await this.schema();
    if (this.found.absence) throw this.found.absence;
    const [first] = this.found.files;
    const obstacle = optionObstacle(this.options);
    if (first && obstacle) throw beyondSpark(first, obstacle);
    this.scanned = true;
    return prune(this.found.files, this.found.partitionColumns, filters);
  }

  async #query({ fields, filters }: ScanRequest): Promise<string> {
    const files = await this.#files(filters);
    const wanted = this.wanted(fields);
    const positions = wanted.filter(({ partitionColumn }) => !partitionColumn).map(({ position }) => position);
    const scans = files.length > 0 ? await this.#scans(files, positions, await this.context.cluster!()) : [];
    const empty = `SELECT ${numbered(wanted.map(({ type }) => sparkNull(type)))} WHERE false`;
    return scans.map((scan) => select(scan, wanted)).join(' UNION ALL ') || empty;
  }

  async #scans(files: readonly DataFile[], fields: readonly number[], cluster: Cluster): Promise<ClusterScan[]> {
    const reader = READERS[this.found.format!];
    if (reader) return reader.scan(await this.surveyFor(files), files, fields, cluster);
    await textHeads(files, this.reading);
    const { wholetext = false } = this.options;
    const empty = wholetext && files.find(({ size }) => size === 0);
    if (empty) throw beyondSpark(empty, 'they give no row for an empty file');
    return [{ files, from: await loadText(files, wholetext, cluster), columns: fields.map(() => 'value') }];
  }
}

/** The error classes of the guards in this folder, and of files with other columns than the sample's. */
const MISFIT = /MALFORMED_RECORD_IN_PARSING|_MISMATCH|_INCOMPATIBLE_READ_TYPE/;

/** Values from folder names are constants, or else are joined to the rows by their file's path. */
function select({ files, from, columns }: ClusterScan, wanted: readonly WantedColumn[]): string {
  const stored = columns.values();
  const joined: (readonly string[])[] = [];
  const values = wanted.map(({ partitionColumn }) => {
    if (!partitionColumn) return stored.next().value!;
    const literals = files.map((file) => folderValue(partitionColumn, file));
    if (new Set(literals).size === 1) return literals[0]!;
    const lost = failure(['Spark names the file otherwise than it was listed.'], 'INVALID_PARTITION_VALUE');
    return `CASE WHEN folders.path IS NULL THEN ${lost} ELSE folders.p${joined.push(literals) - 1} END`;
  });
  if (joined.length === 0) return `SELECT ${numbered(values)} FROM ${from}`;
  const rows = files.map(
    ({ path }, index) => `(${[quoteText(path), ...joined.map((literals) => literals[index])].join(', ')})`,
  );
  const folders = `VALUES ${[...new Set(rows)].join(', ')} AS folders(path, ${joined.map((_, index) => `p${index}`).join(', ')})`;
  return `SELECT /*+ BROADCAST(folders) */ ${numbered(values)} FROM ${from} LEFT JOIN ${folders} ON folders.path = ${FILE_PATH}`;
}

/** The listing has checked that the cast keeps the value. */
function folderValue({ name, type }: PartitionColumn, { partition }: DataFile): string {
  const { value } = partition.find(({ key }) => sameName(key, name))!;
  return value === null ? sparkNull(type) : `CAST(${quoteText(value)} AS ${typeDdl(type)})`;
}
