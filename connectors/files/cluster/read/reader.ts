import type { Cluster, ClusterInput } from '../../../../core/kit.ts';
import { MALFORMED, quoteText, RunError } from '../../../../core/kit.ts';
import type { FileSystem } from '../../../stores/file-system.ts';
import { HdfsFileSystem } from '../../../stores/hdfs/file-system.ts';
import { isGzip } from '../../read/file-text.ts';
import type { DataFile } from '../../read/listing.ts';
import { mapFiles, type ReadPlan } from '../../read/reader.ts';

/** How Spark reads one format under a plan's schema. */
export interface ClusterReader<Plan extends ReadPlan = ReadPlan> {
  /** `fields` are positions in the plan's schema. */
  scan(plan: Plan, files: readonly DataFile[], fields: readonly number[], cluster: Cluster): Promise<ClusterScan[]>;
  /** The plan of all that the files hold, for a format whose sample only Spark can afford to check. */
  complete?(plan: Plan, files: readonly DataFile[], cluster: Cluster): Promise<ReadPlan>;
}

/** The parts of one SELECT over files that are alike. */
export interface ClusterScan {
  readonly files: readonly DataFile[];
  /** One FROM item. It has the column `file`, the URL of a row's file. */
  readonly from: string;
  readonly columns: readonly string[];
}

export const FILE_COLUMN = '_metadata.file_path AS file';

/** The path in the column `file`, as `DataFile.path` has it. */
export const FILE_PATH = "url_decode(replace(regexp_replace(file, '^[^:]+:(//[^/]*)?', ''), '+', '%2B'))";

/** SQL that fails with a message that starts with the row's file. */
export function failure(message: readonly (string | { readonly sql: string })[], errorClass = MALFORMED): string {
  const parts = message.map((part) =>
    typeof part === 'string' ? quoteText(part) : `left(coalesce(CAST(${part.sql} AS string), 'null'), 200)`,
  );
  return `raise_error(concat('[${errorClass}] ', ${FILE_PATH}, ': ', ${parts.join(', ')}))`;
}

/** A pattern for all of a text. Java's `$` would let a last line break pass. */
export const matches = (text: string, pattern: string): string => `${text} RLIKE ${quoteText(`\\A(?:${pattern})\\z`)}`;

export function beyondSpark(file: DataFile, fault: string): RunError {
  return new RunError(`Spark's readers cannot read ${file.shown}: ${fault}.`, {
    hint: 'Give a plain path, which this machine reads, or convert the file to Parquet in a job without --master.',
  });
}

/** Spark goes by a file's name, and tsspark by its content. */
export async function checkCompression(files: readonly DataFile[]): Promise<void> {
  await mapFiles(files, async (file) => {
    if (file.size === 0 || (await isGzip(file)) === file.path.endsWith('.gz')) return;
    throw beyondSpark(file, 'a file must end in .gz if it is compressed with gzip, and only then');
  });
}

const urlStarts = new WeakMap<FileSystem, Promise<string>>();

async function urlStart(fileSystem: FileSystem): Promise<string> {
  if (!(fileSystem instanceof HdfsFileSystem)) return fileSystem.prefix || 'file://';
  // Spark's own Hadoop client cannot open webhdfs://.
  const address = await fileSystem.rpcAddress();
  if (address) return `hdfs://${address}`;
  if (/^hdfs:/i.test(fileSystem.prefix)) return fileSystem.prefix;
  throw new RunError(`${fileSystem.prefix} does not tell the address at which Spark can reach it.`, {
    hint: 'Write the path as hdfs://NAMENODE:PORT/..., and give this address in the option `webhdfs`.',
  });
}

/** Spark takes every path for a glob. */
export const escapeGlob = (path: string): string => path.replace(/[\\*?[\]{}]/g, '\\$&');

/** Spark skips no file, and looks for no columns in the names of folders. */
export const EXACT_FILES = {
  recursiveFileLookup: 'true',
  ignoreMissingFiles: 'false',
  ignoreCorruptFiles: 'false',
};

/** A view of exactly these files, with the column `file` after the `columns`. */
export async function loadFiles(
  files: readonly DataFile[],
  { columns = ['*'], options, ...input }: Omit<ClusterInput, 'paths'>,
  cluster: Cluster,
): Promise<string> {
  const paths: string[] = [];
  for (const file of files) {
    const { fileSystem, path } = file;
    if (/\/[_.][^/]*$/.test(path)) throw beyondSpark(file, 'they pass over a name that starts with _ or a dot');
    if (!urlStarts.has(fileSystem)) urlStarts.set(fileSystem, urlStart(fileSystem));
    paths.push((await urlStarts.get(fileSystem)) + escapeGlob(path));
  }
  return cluster.load({
    ...input,
    paths,
    options: { ...EXACT_FILES, ...options },
    columns: [...columns, FILE_COLUMN],
  });
}
