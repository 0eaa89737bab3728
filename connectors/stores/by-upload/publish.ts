import { join } from 'node:path/posix';
import { CommitUnknown, messageOf, RunError } from '../../../core/kit.ts';
import { sideBySide } from '../../side-by-side.ts';
import { type Destination, SUCCESS_MARKER } from '../publishing/destination.ts';
import type { Fence } from '../publishing/staging.ts';
import { AT_ONCE, type Plan, readOld, type StagedFile } from './plan.ts';

/** Each is a request for 1,000 objects, and S3 takes 3,500 deletions a second under one prefix. */
const PAGES_AT_ONCE = 3;

export interface Commit {
  readonly target: Destination;
  readonly staging: string;
  readonly runId: string;
  readonly plan: Plan;
  readonly fence: Fence;
}

/** Shows the new objects, and only then deletes the old. A second call, from any process, does what is left. */
export async function publish(commit: Commit): Promise<void> {
  const { target, runId, plan, fence } = commit;
  const { fileSystem, path, singleFile } = target;
  const objects = fileSystem.objects!;
  const marker = join(path, SUCCESS_MARKER);
  const isMarked = !singleFile && !target.logged;
  try {
    if (isMarked) await objects.delete([marker], fence);
    await sideBySide(plan.files, AT_ONCE, (file) => complete(commit, file));
    await sideBySide([...Array(plan.oldPages).keys()], PAGES_AT_ONCE, async (page) =>
      objects.delete(await oldPaths(commit, page), fence),
    );
    // Times on S3 are whole seconds, so a reader tells two publishes apart by what their markers hold.
    if (isMarked) await objects.put(marker, `${JSON.stringify({ version: 1, run: runId })}\n`, fence, runId);
  } catch (error) {
    // Nothing can be put back, so no other sink may be: whoever comes next must go on from here.
    if (error instanceof CommitUnknown) throw error;
    throw new CommitUnknown(error instanceof RunError ? error.diagnostics : messageOf(error), { cause: error });
  }
}

async function oldPaths({ target: { fileSystem, path }, staging }: Commit, page: number): Promise<string[]> {
  return (await readOld(fileSystem, staging, page)).map((name) => join(path, '/') + name);
}

/** An upload that is gone may have been completed by a try whose answer was lost, or by a run that has died. */
async function complete(commit: Commit, file: StagedFile): Promise<void> {
  const { fileSystem, path, location } = commit.target;
  const upload = { path: join(path, file.path), id: file.id };
  if ((await fileSystem.objects!.complete(upload, file.parts, commit.fence)) || (await isShown(commit, file.path)))
    return;
  throw new RunError(`Cannot publish ${location}: the upload to ${upload.path.slice(1)} has been aborted.`, {
    hint: 'A lifecycle rule of the bucket may have done that.',
  });
}

const isShown = async ({ target: { fileSystem, path }, runId }: Commit, relative: string) =>
  (await fileSystem.objects!.markOf(join(path, relative))) === runId;

/** Whether the last step of a commit to a folder has been taken. */
export const hasEnded = async (commit: Commit): Promise<boolean> =>
  !commit.target.singleFile && isShown(commit, SUCCESS_MARKER);

/**
 * For a publish that was not decided, and so has shown nothing, or that is given up. It deletes the new objects, unless
 * some of the old are gone: then it can only go on, as far as it is let.
 */
export async function withdraw(commit: Commit): Promise<void> {
  const { target, plan, fence } = commit;
  const shown: StagedFile[] = [];
  await sideBySide(plan.files, AT_ONCE, async (file) => {
    if (await isShown(commit, file.path)) shown.push(file);
  });
  if (shown.length === plan.files.length && (await hasLostOld(commit))) return publish(commit).catch(fence);
  const added = shown.filter(({ replaces }) => !replaces).map(({ path }) => join(target.path, path));
  if (await hasEnded(commit)) added.unshift(join(target.path, SUCCESS_MARKER));
  await target.fileSystem.objects!.delete(added, fence);
}

/** For a commit that has shown all its files. */
async function hasLostOld(commit: Commit): Promise<boolean> {
  const { target, plan } = commit;
  let lost = plan.files.some(({ replaces }) => replaces);
  for (let page = 0; page < plan.oldPages && !lost; page++) {
    await sideBySide(await oldPaths(commit, page), AT_ONCE, async (path) => {
      if (!lost && !(await target.fileSystem.stat(path))) lost = true;
    });
  }
  return lost;
}
