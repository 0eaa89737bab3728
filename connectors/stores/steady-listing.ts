import { basename, dirname, join } from 'node:path/posix';
import { setTimeout as sleep } from 'node:timers/promises';
import { RunError, UNFINISHED_PUBLISH } from '../../core/kit.ts';
import { sideBySide } from '../side-by-side.ts';
import { isHalfPublished } from './by-rename/publish.ts';
import { AT_ONCE, isHalfCompleted } from './by-upload/plan.ts';
import type { FileStatus } from './file-system.ts';
import { pollingOf, readClaim } from './publishing/claim.ts';
import { holds, SUCCESS_MARKER } from './publishing/destination.ts';
import { HIDDEN, hiddenIn, type Place, parentsOf } from './publishing/hidden-names.ts';

/** A listing of more entries takes several requests, between which a publish may begin. */
const PAGE = 1000;

/** What a listing tells of its way, on which other folders may be the targets of sinks. */
export interface Trail {
  /** It has come to this entry without listing all the folders above it, as a glob does. */
  reached(entry: FileStatus): void;
  listed(folder: string, entries: readonly FileStatus[]): void;
}

/** Lists a folder between two publishes, since one of several steps leaves it part old and part new. */
export async function listSteadily<Listing>(
  folder: Place,
  shown: string,
  signal: AbortSignal,
  list: (trail: Trail) => Promise<Listing>,
): Promise<Listing> {
  for (; ; await sleep(pollingOf(folder.fileSystem))) {
    signal.throwIfAborted();
    const before = await lastPublish(folder, shown);
    if (before === undefined) continue;
    const others = new OtherTargets(folder, shown);
    const listing = list(others);
    await listing.catch(() => {});
    if ((await lastPublish(folder, shown)) === before && (await others.areAtRest())) return listing;
  }
}

/** The version of the marker, which every publish replaces. Undefined while a run is publishing. */
async function lastPublish(folder: Place, shown: string): Promise<string | undefined> {
  if (!(await isAtRest(folder, shown))) return undefined;
  const marker = await folder.fileSystem.stat(join(folder.path, SUCCESS_MARKER));
  return `${marker?.modified} ${marker?.digest}`;
}

/** Whether no run is publishing there. Fails if a dead one has left it half published. */
async function isAtRest(folder: Place, shown: string): Promise<boolean> {
  const { fileSystem, path } = folder;
  for (const entry of await hiddenIn(folder, path)) {
    const claim = entry.suffix === '.claim' ? await readClaim(fileSystem, entry.path) : undefined;
    if (claim?.alive) return false;
    if (!claim?.ticket) continue;
    const { ticket, staging } = claim;
    if (!(await (fileSystem.objects ? isHalfCompleted(folder, staging!) : isHalfPublished(fileSystem, staging!))))
      continue;
    throw new RunError(`${shown} may be half published: run ${ticket.run} of ${ticket.job} did not end.`, {
      errorClass: UNFINISHED_PUBLISH,
      hint: 'Run that job again, or any other that writes there.',
    });
  }
  return true;
}

/**
 * An object store shows new files beside those that they replace, so a publish matters also where its target lies above
 * or below the listed folder. One look after the listing is enough: if a publish has ended by then, the old files that
 * were listed are gone, and reading them fails.
 */
class OtherTargets implements Trail {
  readonly #folders = new Set<string>();

  constructor(
    private readonly root: Place,
    private readonly shown: string,
  ) {
    for (let path = root.path; basename(path).includes('='); path = dirname(path)) this.#folders.add(dirname(path));
  }

  reached({ kind, name, path }: FileStatus): void {
    if (kind === 'file' && !name.startsWith('part-')) return;
    for (const parent of parentsOf(path)) if (holds(this.root.path, parent)) this.#folders.add(parent);
  }

  listed(folder: string, entries: readonly FileStatus[]): void {
    const isMarked = entries.some(({ name }) => name === SUCCESS_MARKER);
    const takesTime = entries.length > PAGE || entries.some(({ kind }) => kind === 'folder');
    if ((isMarked && takesTime) || entries.some(({ name }) => name.startsWith(HIDDEN))) this.#folders.add(folder);
  }

  async areAtRest(): Promise<boolean> {
    const { fileSystem, path: root } = this.root;
    const { objects } = fileSystem;
    if (!objects) return true;
    this.#folders.delete(root);
    const answers: boolean[] = [];
    await sideBySide([...this.#folders], AT_ONCE, async (path) => {
      // A parent may be closed to this user.
      const unlessClosed = (error: unknown) => objects.isDenial(error) || Promise.reject(error);
      answers.push(await isAtRest({ fileSystem, path }, this.shown).catch(unlessClosed));
    });
    return !answers.includes(false);
  }
}
