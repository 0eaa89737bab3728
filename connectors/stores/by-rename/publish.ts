import { dirname, join } from 'node:path/posix';
import { json } from 'node:stream/consumers';
import { RunError } from '../../../core/kit.ts';
import type { FileStatus, FileSystem } from '../file-system.ts';
import { checkReplaceable, chooseAction, holds, SUCCESS_MARKER } from './destination.ts';
import { parentsOf, type Staging } from './staging.ts';

/** One rename from staging to the target. It has been made exactly when its source is gone. */
interface Move {
  /** Relative to the target, and empty for the target itself. */
  readonly path: string;
  readonly replaces: boolean;
}

/** Moves the staged files to the target. A second call, from any process, makes the moves that are left. */
export async function publish(staging: Staging): Promise<void> {
  const { fileSystem, path: target } = staging.target;
  const moves = (await recordedMoves(staging)) ?? (await recordMoves(staging));
  for (const [index, move] of moves.entries()) {
    const [from, to] = [join(staging.complete, move.path), join(target, move.path)];
    if (!(await fileSystem.stat(from))) continue;
    if (move.replaces) await setAside(staging, to, staging.replaced(index));
    await fileSystem.mkdir(dirname(to));
    await fileSystem.rename(from, to);
  }
}

/** A file keeps its name until the new one takes it, so that a reader always finds one of the two. */
async function setAside({ target: { fileSystem, singleFile } }: Staging, path: string, aside: string): Promise<void> {
  const found = await fileSystem.stat(path);
  if (!found || (await fileSystem.stat(aside))) return;
  const linked = singleFile && found.kind === 'file' && (await fileSystem.link?.(path, aside));
  if (!linked) await fileSystem.rename(path, aside);
}

/** Takes back whichever moves were made. It too can be repeated. */
export async function withdraw(staging: Staging): Promise<void> {
  const { fileSystem, path: target } = staging.target;
  const moves = await recordedMoves(staging);
  if (!moves) return;
  for (const [index, move] of [...moves.entries()].reverse()) {
    const [from, to] = [join(staging.complete, move.path), join(target, move.path)];
    if (!(await fileSystem.stat(from)) && (await fileSystem.stat(to))) await takeBack(staging, to, from);
    if (await fileSystem.stat(staging.replaced(index))) await fileSystem.rename(staging.replaced(index), to);
  }
  // Staging stands in the nearest parent that existed, so any nearer one is the commit's.
  for (const parent of parentsOf(target)) {
    if (holds(parent, staging.path)) break;
    await fileSystem.removeEmpty(parent);
  }
}

/** Other runs may have appended to a folder since this one made it, and their files stay. */
async function takeBack({ target: { fileSystem, mode }, runId }: Staging, path: string, staged: string) {
  const files = mode === 'append' ? await filesBelow(fileSystem, path) : [];
  const isOwn = ({ name }: FileStatus) => name.includes(runId);
  if (files.every((file) => isOwn(file) || file.name === SUCCESS_MARKER)) return fileSystem.rename(path, staged);
  for (const file of files.filter(isOwn)) await fileSystem.remove(file.path);
}

async function filesBelow(fileSystem: FileSystem, path: string): Promise<FileStatus[]> {
  if ((await fileSystem.stat(path))?.kind !== 'folder') return [];
  const files: FileStatus[][] = [];
  for (const entry of await fileSystem.list(path))
    files.push(entry.kind === 'file' ? [entry] : await filesBelow(fileSystem, entry.path));
  return files.flat();
}

/** Whether a commit began and did not end, so that staging may hold the only copy of the old data. */
export async function isHalfPublished(staging: Staging): Promise<boolean> {
  const last = (await recordedMoves(staging))?.at(-1);
  return !!last && !!(await staging.target.fileSystem.stat(join(staging.complete, last.path)));
}

async function recordedMoves({ target: { fileSystem }, moves }: Staging): Promise<Move[] | undefined> {
  return (await fileSystem.stat(moves)) && ((await json(fileSystem.read(moves))) as Move[]);
}

async function recordMoves(staging: Staging): Promise<Move[]> {
  const { fileSystem } = staging.target;
  const moves = await planMoves(staging);
  await fileSystem.write(`${staging.moves}.draft`, JSON.stringify(moves));
  await fileSystem.rename(`${staging.moves}.draft`, staging.moves);
  return moves;
}

/** The target is looked at again, since it may have changed while the rows were computed. */
async function planMoves(staging: Staging): Promise<Move[]> {
  const { fileSystem, location, depth } = staging.target;
  if (await fileSystem.stat(staging.draft)) {
    throw new RunError(`Cannot publish ${location}: its files were not written to the end.`);
  }
  if (!(await fileSystem.stat(staging.complete))) return [];
  const action = await chooseAction(staging.target);
  if (action === 'skip') return [];
  if (action !== 'merge') return [{ path: '', replaces: action === 'replace' }];

  const moves = await mergeMoves(staging, '', depth);
  const marked = await fileSystem.stat(join(staging.complete, SUCCESS_MARKER));
  return marked ? [...moves, { path: SUCCESS_MARKER, replaces: true }] : moves;
}

/** What is new moves whole. `depth` counts the levels of partition folders below this one. */
async function mergeMoves(staging: Staging, folder: string, depth: number): Promise<Move[]> {
  const { fileSystem, path: target, location, mode } = staging.target;
  const moves: Move[][] = [];
  for (const entry of await fileSystem.list(join(staging.complete, folder))) {
    const path = join(folder, entry.name);
    if (path === SUCCESS_MARKER) continue;
    const present = await fileSystem.stat(join(target, path));
    if (!present) {
      moves.push([{ path, replaces: false }]);
    } else if (present.kind === 'file' || entry.kind === 'file') {
      throw new RunError(`Cannot add to ${location}: ${path} is in the way.`);
    } else if (depth === 1 && mode === 'overwritePartitions') {
      await checkReplaceable(staging.target, present.path);
      moves.push([{ path, replaces: true }]);
    } else {
      moves.push(await mergeMoves(staging, path, depth - 1));
    }
  }
  return moves.flat();
}
