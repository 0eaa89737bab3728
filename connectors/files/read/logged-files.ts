import { posix } from 'node:path';
import { type ConnectorContext, RunError } from '../../../core/kit.ts';
import type { FileStatus, FileSystem } from '../../stores/file-system.ts';
import { type CommitLog, CommitLogs, commitLogAt, mayBeCommitLog, STREAM_LOG } from '../commit-log.ts';
import { committedNames } from './stream-log.ts';

/** Spark's class for a Delta table that is read as plain files. */
export const DELTA_AS_FILES = 'DELTA_INVALID_FORMAT';

/** Holds one listing to the commit logs that it meets: it follows a Spark stream's, and refuses any other. */
export class LoggedFiles {
  readonly #logs = new CommitLogs();
  /** By the root of each stream's output. The log is read before the folder is listed, so its files are all there. */
  readonly #committed = new Map<string, Set<string>>();
  readonly #seen = new Set<string>();
  readonly #uncommitted: string[] = [];

  constructor(private readonly shown: (path: string) => string) {}

  /** Before anything in this folder is listed. */
  async enter(fileSystem: FileSystem, folder: string): Promise<void> {
    await this.#follow(fileSystem, await this.#logs.around(fileSystem, folder));
  }

  /** Gives the entries of a folder, which are listed again if one of them is a log that is new. */
  async entriesOf(fileSystem: FileSystem, folder: string): Promise<FileStatus[]> {
    const entries = await fileSystem.list(folder);
    const known = this.#committed.size;
    for (const { name } of entries)
      if (mayBeCommitLog(name)) await this.#follow(fileSystem, await commitLogAt(fileSystem, folder, name));
    return this.#committed.size > known ? fileSystem.list(folder) : entries;
  }

  async #follow(fileSystem: FileSystem, log: CommitLog | undefined): Promise<void> {
    if (!log || this.#committed.has(log.root)) return;
    if (log.marker === '_delta_log') {
      throw new RunError(`${this.shown(log.root)} is ${log.kind}, and only its log tells which of its files count.`, {
        errorClass: DELTA_AS_FILES,
        hint: "Give the table's own folder as the one path, with `format: delta` and no option for files. Pick partitions with a filter.",
      });
    }
    if (log.marker !== STREAM_LOG) {
      throw new RunError(
        `${this.shown(log.root)} is ${log.kind}, which cannot be read: only its log tells which of its files count.`,
        {
          hint: 'Export it as plain Parquet, or read it from a catalog with "table" and --master.',
        },
      );
    }
    this.#committed.set(log.root, await committedNames(fileSystem, log.root));
    // What was listed ahead may be older than the log.
    fileSystem.forget?.();
  }

  admits({ path, name }: FileStatus): boolean {
    const logs = [...this.#committed].filter(([root]) => path.startsWith(`${root}/`));
    if (logs.length === 0) return true;
    if (!logs.some(([, names]) => names.has(name))) return this.#uncommitted.push(path) < 0;
    this.#seen.add(name);
    return true;
  }

  /** `whole` are the folders that were listed in full. A growing folder is not warned of. */
  finish(whole: readonly string[], warn: ConnectorContext['warn']): void {
    for (const [root, names] of this.#committed) {
      const lost = whole.includes(root) && [...names].find((name) => !this.#seen.has(name));
      if (lost)
        throw new RunError(`${this.shown(posix.join(root, STREAM_LOG))} names the file ${lost}, which is gone.`);
    }
    const [first] = this.#uncommitted;
    const others = this.#uncommitted.length > 1 ? ` and ${this.#uncommitted.length - 1} more` : '';
    if (first)
      warn?.(`as in Spark, files that ${STREAM_LOG} does not name are left out: ${this.shown(first)}${others}.`);
  }
}
