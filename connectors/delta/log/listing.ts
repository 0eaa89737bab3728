// What lies in a table's `_delta_log`. `_last_checkpoint` is only a hint, which may be stale, so the listing decides.

import { posix } from 'node:path';
import type { FileStatus, FileSystem } from '../../stores/file-system.ts';

export const LOG_FOLDER = '_delta_log';

export const versionName = (version: number): string => String(version).padStart(20, '0');

export const commitPath = (table: string, version: number): string =>
  posix.join(table, LOG_FOLDER, `${versionName(version)}.json`);

export interface Checkpoint {
  readonly version: number;
  readonly parts: readonly FileStatus[];
}

export interface LogListing {
  readonly fileSystem: FileSystem;
  /** The table's folder. */
  readonly path: string;
  /** The table, as messages give it. */
  readonly shown: string;
  /** In the order of their versions. */
  readonly commits: ReadonlyMap<number, FileStatus>;
  /** Only those with all their parts, the newest first. */
  readonly checkpoints: readonly Checkpoint[];
  /** The first version that can be read: a cleaned log starts at a checkpoint. */
  readonly earliest?: number;
  /** -1 if there is no table. */
  readonly latest: number;
}

const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint\.(?:parquet|\d{10}\.(\d{10})\.parquet|[^.]+\.(?:json|parquet))$/;

export async function listLog(fileSystem: FileSystem, path: string): Promise<LogListing> {
  const folder = posix.join(path, LOG_FOLDER);
  const isTable = (await fileSystem.stat(folder))?.kind === 'folder';
  const commits = new Map<number, FileStatus>();
  const candidates = new Map<string, { version: number; count: number; parts: FileStatus[] }>();
  let latest = -1;
  for (const entry of isTable ? await fileSystem.list(folder) : []) {
    const commit = COMMIT.exec(entry.name);
    if (commit) {
      latest = Number(commit[1]);
      commits.set(latest, entry);
    }
    const [, version, count] = CHECKPOINT.exec(entry.name) ?? [];
    // A writer that has died may leave a checkpoint with no bytes.
    if (!version || entry.size === 0) continue;
    const key = count ? `${version} ${count}` : entry.name;
    if (!candidates.has(key)) candidates.set(key, { version: Number(version), count: Number(count ?? 1), parts: [] });
    candidates.get(key)!.parts.push(entry);
  }
  const checkpoints = [...candidates.values()].filter(({ count, parts }) => parts.length === count).reverse();
  latest = Math.max(latest, checkpoints[0]?.version ?? -1);
  const earliest = commits.has(0) ? 0 : checkpoints.at(-1)?.version;
  return { fileSystem, path, shown: fileSystem.prefix + path, commits, checkpoints, earliest, latest };
}
