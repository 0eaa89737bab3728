// What runs keep at a target. A later release must find it, so these names keep their form.
//
// - `.tsspark-RUN-KEY` is a run's staging folder;
// - with `.claim`, it is the file by which the run has or wants the turn;
// - with `.finished` or `.undone`, it is an empty file that tells how another run has settled it.
//
// They lie in the target folder, where KEY is `self`, or above the target, where KEY is a digest of the way down to it.
// In an object store, a folder's always lie within it, and a single file's beside it.

import { createHash } from 'node:crypto';
import { dirname, join, relative } from 'node:path/posix';
import type { FileSystem } from '../file-system.ts';

export const HIDDEN = '.tsspark-';

export type Suffix = '' | '.claim' | '.finished' | '.undone';

export interface Place<Store extends FileSystem = FileSystem> {
  readonly fileSystem: Store;
  /** With its links resolved, so that a link stays and what it points to is written. */
  readonly path: string;
}

const digest = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 12);

/** The first release took the digest of the absolute path, which differs between machines that share a disk. */
const keysOf = (target: string, folder: string) =>
  folder === target ? ['self'] : [digest(relative(folder, target)), digest(target)];

export const hiddenPath = (target: string, folder: string, run: string, suffix: Suffix = ''): string =>
  join(folder, `${HIDDEN}${run}-${keysOf(target, folder)[0]}${suffix}`);

/** From the nearest up to the root. */
export function parentsOf(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...parentsOf(parent)];
}

/** Looks for one entry of a known run, wherever it may be. */
export async function findHidden(
  { fileSystem, path }: Place,
  run: string,
  suffix: Suffix = '',
): Promise<string | undefined> {
  if (fileSystem.objects) return findHiddenObject({ fileSystem, path }, run, suffix);
  for (const folder of [path, ...parentsOf(path)]) {
    for (const key of keysOf(path, folder)) {
      const candidate = join(folder, `${HIDDEN}${run}-${key}${suffix}`);
      if (await fileSystem.stat(candidate)) return candidate;
    }
  }
  return undefined;
}

/** In an object store an entry lies within a folder, or beside a single file. A folder's parent may be closed to this user. */
async function findHiddenObject(target: Place, run: string, suffix: Suffix): Promise<string | undefined> {
  const isWanted = (entry: HiddenEntry) => entry.run === run && entry.suffix === suffix;
  const inside = (await hiddenIn(target, target.path)).find(isWanted);
  if (inside) return inside.path;
  const beside = await hiddenIn(target, dirname(target.path)).catch((error: unknown) =>
    target.fileSystem.objects!.isDenial(error) ? [] : Promise.reject(error),
  );
  return beside.find(isWanted)?.path;
}

export interface HiddenEntry {
  readonly path: string;
  readonly run: string;
  readonly suffix: Suffix;
}

/** The entries of all runs for a target, in one folder. */
export async function hiddenIn({ fileSystem, path }: Place, folder: string): Promise<HiddenEntry[]> {
  const keys = keysOf(path, folder);
  return (await fileSystem.namesFrom(folder, HIDDEN)).flatMap((name) => {
    const [, run, key = '', suffix = ''] = /^\.tsspark-(.+)-(\w+)(\.claim|\.finished|\.undone)?$/.exec(name) ?? [];
    return run && keys.includes(key) ? [{ path: join(folder, name), run, suffix: suffix as Suffix }] : [];
  });
}
