import type {
  ConnectorContext,
  Database,
  Details,
  ElementSource,
  ReaderFailure,
  Row,
  SourceFilter,
  Workers,
} from '../../../core/kit.ts';
import { BIGINT, type DataType, INT, MALFORMED, quote, RunError, type Schema } from '../../../core/kit.ts';
import { byFile } from './by-file.ts';
import type { DataFile } from './listing.ts';
import type { SourceOptions } from './options.ts';
import type { PartitionColumn } from './partition-columns.ts';
import type { RejectsFile } from './rejects.ts';

/** Looks at the files of one format: at the start of the first few, or at all that they hold. */
export type ReadPlanner = (files: readonly DataFile[], reading: Reading, extent: Extent) => Promise<ReadPlan>;

export type Extent = 'sample' | 'whole';

export interface Reading<Options = SourceOptions> {
  /** Its `schema` leaves out the columns that come from folder names. */
  readonly options: Options;
  readonly context: ConnectorContext;
  /** Every file of the source, those that a filter rules out too. */
  readonly allFiles?: readonly DataFile[];
  readonly rejects?: RejectsFile;
}

/** What was learnt of the files, and how to read them in that light. */
export interface ReadPlan {
  readonly schema: Schema;
  /** Nothing that was left unread can change the schema. */
  readonly complete: boolean;
  /** Even so, it can add no column. */
  readonly namesKnown?: boolean;
  /** DuckDB's own reader is known to be unfit for these files. */
  readonly irregular?: boolean;
  readonly details?: Details;
  /** Set for a format that starts as an RDD. */
  readonly elements?: ElementSource;
  /** Says when, if the elements are not the values of the only column. */
  readonly elementsDiffer?: string;
  /** `scan` fetches what it needs of remote files, so no room is set aside for whole copies. */
  readonly fetchesItself?: boolean;
  /** DuckDB reads the files, under guards. Undefined if it turns out that it cannot. */
  scan(request: FileRequest): Promise<Scan[] | undefined>;
  /** JavaScript reads the files. That is slower, takes every irregularity, and knows the line of each value. */
  scanInJavaScript?(request: FileRequest): Promise<Scan>;
  /** Hands all that does not fit to the rejects file, where the format needs no query to tell. */
  findRejects?(files: readonly DataFile[]): Promise<void>;
  /** Asked after the scans. Throws if a file has changed in a way that they would not have noticed. */
  confirm?(): Promise<void>;
  /** Throws an error that names the file at fault, where DuckDB's own does not. */
  blame?(failure: ReaderFailure, request: FileRequest): Promise<void>;
}

/** A requested column. It comes from folder names, or else from its `position` in the plan's schema. */
export interface WantedColumn {
  readonly type: DataType;
  readonly partitionColumn?: PartitionColumn;
  readonly position: number;
}

export interface FileRequest {
  readonly files: readonly DataFile[];
  /** Positions in the plan's schema. */
  readonly fields: readonly number[];
  readonly filters: readonly SourceFilter[];
  /** False if nothing reads `file_index`, so that a reader for which it has a cost may give 0. */
  readonly tellsFiles?: boolean;
  /** Rows after this many may be left out. */
  readonly limit?: number;
  readonly database: Database;
  readonly workers: Workers;
}

/** The parts of one SELECT over files that are alike. */
export interface Scan {
  readonly files: readonly DataFile[];
  /** Has the column `file_index`, a position in `files`. */
  readonly from: string;
  /** One expression for each requested field. */
  readonly columns: readonly string[];
  readonly where?: string;
}

export const SAMPLE_FILES = 32;
export const SAMPLE_CHARACTERS = 256 * 1024;
export const MAX_RECORD_CHARACTERS = 64 * 1024 * 1024;

export function malformed(file: DataFile, line: number, fault: string, hint?: string): RunError {
  return new RunError(`${file.shown}, line ${line}: ${fault}`, { errorClass: MALFORMED, hint });
}

/** What a `malformed` error says after its place. Any other error is thrown on. */
export function faultOf(error: unknown, file: DataFile): string {
  const diagnostic = error instanceof RunError ? error.diagnostics[0] : undefined;
  if (diagnostic?.errorClass !== MALFORMED) throw error;
  return diagnostic.message.slice(file.shown.length).replace(/^, line \d+: /, '');
}

/** The files that a plan opens, and how many characters it reads of each. */
export function portion(files: readonly DataFile[], extent: Extent): { opened: readonly DataFile[]; share: number } {
  if (extent === 'whole') return { opened: files, share: Infinity };
  const opened = files.slice(0, SAMPLE_FILES);
  return { opened, share: SAMPLE_CHARACTERS / Math.max(1, opened.length) };
}

/** SQL for the place of the current row in a `parsedTable`. */
export const PARSED_ROW_PLACE = "(file || ', line ' || line)";

/** Stores rows of a file's position, a line and values, which a query then reads as f0, f1... */
export async function parsedTable(
  { files, database }: FileRequest,
  types: readonly DataType[],
  batches: AsyncIterable<readonly Row[]>,
): Promise<string> {
  return parsedRows(files, types, await database.load([INT, BIGINT, ...types], batches));
}

/** The same for such rows that are stored already. */
export function parsedRows(files: readonly DataFile[], types: readonly DataType[], table: string): string {
  const name = byFile(
    files.map(({ shown }) => quote(shown)),
    'c0',
  );
  const values = types.map((_, index) => `, c${index + 2} AS f${index}`).join('');
  return `(SELECT c0 AS file_index, ${name} AS file, c1 AS line${values} FROM ${table})`;
}

/** Groups files that one call of a DuckDB reader can take together. */
export function groupAlike<Item>(items: readonly Item[], keyOf: (item: Item) => string): Item[][] {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

const OPEN_FILES = 16;

/** Works on several files at once, but never on so many that handles run out. */
export async function mapFiles<Result, File = DataFile>(
  files: readonly File[],
  work: (file: File) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let start = 0; start < files.length; start += OPEN_FILES) {
    results.push(...(await Promise.all(files.slice(start, start + OPEN_FILES).map(work))));
  }
  return results;
}
