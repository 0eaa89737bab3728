import { messageOf, RunError } from '../../../core/kit.ts';
import { readRange } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import type { FileStatus, FileSystem } from '../../stores/file-system.ts';
import { type Action, actionsIn } from './actions.ts';
import { commitPath, type LogListing } from './listing.ts';

export interface Commit {
  readonly version: number;
  /** Its file's time of change, in milliseconds. */
  readonly modified: number;
  readonly actions: readonly Action[];
}

/** So many commits are fetched side by side. */
const AHEAD = 16;

export const logFile = (fileSystem: FileSystem, status: FileStatus): DataFile => ({
  ...status,
  fileSystem,
  shown: fileSystem.prefix + status.path,
  partition: [],
});

/** The actions of a file that has one on each line. */
export async function readJsonActions(file: DataFile): Promise<Action[]> {
  const bytes = file.size === 0 ? Buffer.alloc(0) : await readRange(file, { start: 0, end: file.size });
  const actions: Action[] = [];
  for (let [start, line] = [0, 1]; start < bytes.length; line++) {
    const end = bytes.indexOf('\n', start) + 1 || bytes.length;
    const text = bytes.toString('utf8', start, end);
    start = end;
    try {
      if (text.trim()) actions.push(...actionsIn(JSON.parse(text)));
    } catch (cause) {
      throw new RunError(`${file.shown}, line ${line}: the Delta log is damaged: ${messageOf(cause)}`, { cause });
    }
  }
  return actions;
}

export async function readCommit({ fileSystem, path, shown, commits }: LogListing, version: number): Promise<Commit> {
  // A listing that is taken while others commit may show a version and miss the one before it.
  const status = commits.get(version) ?? (await fileSystem.stat(commitPath(path, version)));
  if (!status) {
    throw new RunError(`The log of ${shown} has a gap: version ${version} is missing.`, {
      errorClass: 'DELTA_VERSIONS_NOT_CONTIGUOUS',
      hint: 'Its file in _delta_log was deleted, by hand or for its age. Restore it, or read a version from a later checkpoint on.',
    });
  }
  const actions = await readJsonActions(logFile(fileSystem, status));
  return { version, modified: status.modified, actions };
}

/** The commits from `first` to `last`, in order. One that is missing is an error. */
export async function* readCommits(log: LogListing, first: number, last = log.latest): AsyncGenerator<Commit> {
  for (let start = first; start <= last; start += AHEAD) {
    const length = Math.min(AHEAD, last - start + 1);
    const reads = await Promise.allSettled(Array.from({ length }, (_, index) => readCommit(log, start + index)));
    for (const read of reads) {
      if (read.status === 'rejected') throw read.reason;
      yield read.value;
    }
  }
}
