// A folder with a commit log holds files that are no part of the table: replaced, deleted, or not yet committed.
import { posix } from 'node:path';
import type { FileSystem } from '../stores/file-system.ts';

export const STREAM_LOG = '_spark_metadata';

export interface CommitLog {
  /** The folder of the table. */
  readonly root: string;
  /** Completes "... is". */
  readonly kind: string;
  /** The name of the entry that shows it. */
  readonly marker: string;
}

const KINDS: Readonly<Record<string, string>> = {
  _delta_log: 'a Delta Lake table',
  '.hoodie': 'a Hudi table',
  '.hoodie_partition_metadata': 'a partition of a Hudi table',
  metadata: 'an Iceberg table',
  [STREAM_LOG]: 'the output of a Spark stream',
};

export const mayBeCommitLog = (name: string): boolean => Object.hasOwn(KINDS, name);

/** The log that the entry of this name shows, if any. Anyone may call a folder `metadata`. */
export async function commitLogAt(
  fileSystem: FileSystem,
  root: string,
  marker: string,
): Promise<CommitLog | undefined> {
  const path = posix.join(root, marker);
  // A parent may be closed to this user.
  const found = await fileSystem.stat(path).catch(() => undefined);
  const isIceberg = async () =>
    found?.kind === 'folder' &&
    (await fileSystem.list(path)).some(({ name }) => /\.metadata\.json(?:\.gz)?$/.test(name));
  return found && (marker !== 'metadata' || (await isIceberg())) ? { root, marker, kind: KINDS[marker]! } : undefined;
}

/** The folders in which tables keep their files: partitions, and Iceberg's `data`. */
const WITHIN_A_TABLE = /=|^data$/;

/** Finds the logs around folders, and asks about each folder once. */
export class CommitLogs {
  readonly #around = new Map<string, Promise<CommitLog | undefined>>();

  /** The log of the table that this folder is, or is a part of. */
  around(fileSystem: FileSystem, folder: string): Promise<CommitLog | undefined> {
    if (!this.#around.has(folder)) {
      const own = Object.keys(KINDS).map((marker) => commitLogAt(fileSystem, folder, marker));
      const above = WITHIN_A_TABLE.test(posix.basename(folder))
        ? this.around(fileSystem, posix.dirname(folder))
        : undefined;
      this.#around.set(
        folder,
        Promise.all([...own, above]).then((found) => found.find(Boolean)),
      );
    }
    return this.#around.get(folder)!;
  }
}
