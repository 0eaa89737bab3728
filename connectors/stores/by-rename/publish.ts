import { dirname, join } from 'node:path/posix';
import type { FileStatus, FileSystem } from '../file-system.ts';
import { chooseAction, SUCCESS_MARKER } from '../publishing/destination.ts';
import { HIDDEN, parentsOf } from '../publishing/hidden-names.ts';
import type { Fence } from '../publishing/staging.ts';
import { type Move, recordedMoves, recordMoves } from './moves.ts';
import { COMPLETE, type StagingFolder } from './staging.ts';

/** Moves the staged files to the target. A second call, from any process, makes the moves that are left. */
export async function publish(staging: StagingFolder, fence: Fence): Promise<void> {
  const { fileSystem, path: target } = staging.target;
  const moves =
    (await recordedMoves(fileSystem, staging.path)) ?? (await recordMoves(staging, await chooseAction(staging.target)));
  // What a removal names may since have been put there by this very commit.
  const firstAddition = moves.find(({ removes }) => !removes);
  const cleared = !firstAddition || !(await fileSystem.stat(join(staging.complete, firstAddition.path)));
  for (const [index, move] of moves.entries()) {
    const [from, to] = [join(staging.complete, move.path), join(target, move.path)];
    if (move.removes ? cleared : !(await fileSystem.stat(from))) continue;
    fence();
    if (move.replaces) await setAside(staging, to, staging.replaced(index));
    if (move.removes) continue;
    if (move.path === '') await fileSystem.mkdir(dirname(to));
    await fileSystem.rename(from, to);
  }
  await syncMoved(staging, moves);
}

/** The folders that the moves have changed, and the parents that were made for them. */
async function syncMoved(
  { target: { fileSystem, path: target }, path: staging }: StagingFolder,
  moves: readonly Move[],
) {
  const made = parentsOf(target).filter((parent) => parent.length >= dirname(staging).length);
  await fileSystem.sync?.([...new Set([...moves.map(({ path }) => dirname(join(target, path))), ...made, staging])]);
}

/** A file keeps its name until the new one takes it, so that a reader always finds one of the two. */
async function setAside(
  { target: { fileSystem, singleFile } }: StagingFolder,
  path: string,
  aside: string,
): Promise<void> {
  const found = await fileSystem.stat(path);
  if (!found || (await fileSystem.stat(aside))) return;
  const linked = singleFile && found.kind === 'file' && (await fileSystem.link?.(path, aside));
  if (!linked) await fileSystem.rename(path, aside);
}

/** Takes back whichever moves were made. It too can be repeated. */
export async function withdraw(staging: StagingFolder, fence: Fence): Promise<void> {
  const { fileSystem, path: target } = staging.target;
  const moves = await recordedMoves(fileSystem, staging.path);
  if (!moves) return;
  for (const [index, move] of [...moves.entries()].reverse()) {
    const [from, to] = [join(staging.complete, move.path), join(target, move.path)];
    fence();
    if (!move.removes && !(await fileSystem.stat(from)) && (await fileSystem.stat(to))) await takeBack(staging, move);
    if (move.replaces && (await fileSystem.stat(staging.replaced(index))))
      await fileSystem.rename(staging.replaced(index), to);
  }
  await syncMoved(staging, moves);
  await fileSystem.remove(staging.moves);
}

/** A folder that this run has made may hold what others are staging, or files of a writer that takes no turns. */
async function takeBack(
  { target: { fileSystem, path: target }, runId, complete }: StagingFolder,
  move: Move,
): Promise<void> {
  const path = join(target, move.path);
  const isFolder = !move.replaces && (await fileSystem.stat(path))?.kind === 'folder';
  const files = isFolder && !move.whole ? await filesBelow(fileSystem, path) : [];
  const isOwn = ({ name }: FileStatus) => name.includes(runId);
  if (files.some((file) => !isOwn(file) && file.name !== SUCCESS_MARKER)) {
    for (const file of files.filter(isOwn)) await fileSystem.remove(file.path);
  } else if (isFolder && move.path === '') {
    const names = (await fileSystem.namesFrom(path, '')).filter((name) => !name.startsWith(HIDDEN));
    for (const name of [SUCCESS_MARKER, ...names]) await fileSystem.remove(join(path, name));
    await fileSystem.removeEmpty(path);
  } else {
    await fileSystem.rename(path, join(complete, move.path));
  }
}

async function filesBelow(fileSystem: FileSystem, folder: string): Promise<FileStatus[]> {
  const files: FileStatus[][] = [];
  for (const entry of await fileSystem.list(folder)) {
    if (!entry.name.startsWith(HIDDEN))
      files.push(entry.kind === 'file' ? [entry] : await filesBelow(fileSystem, entry.path));
  }
  return files.flat();
}

/** Whether a commit was planned and did not end, so that staging may hold the only copy of the old data. */
export async function isHalfPublished(fileSystem: FileSystem, staging: string): Promise<boolean> {
  const last = (await recordedMoves(fileSystem, staging))?.at(-1);
  return !!last && !!(await fileSystem.stat(join(staging, COMPLETE, last.path)));
}
