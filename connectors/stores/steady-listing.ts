import { join } from 'node:path/posix';
import { setTimeout as sleep } from 'node:timers/promises';
import { RunError, UNFINISHED_PUBLISH } from '../../core/kit.ts';
import { isHalfPublished } from './by-rename/publish.ts';
import { isHalfCompleted } from './by-upload/plan.ts';
import { pollingOf, readClaim } from './publishing/claim.ts';
import { SUCCESS_MARKER } from './publishing/destination.ts';
import { hiddenIn, type Place } from './publishing/hidden-names.ts';

/** Lists a folder between two publishes, since one of several renames leaves it part old and part new. */
export async function listSteadily<Listing>(
  folder: Place,
  shown: string,
  signal: AbortSignal,
  list: () => Promise<Listing>,
): Promise<Listing> {
  for (; ; await sleep(pollingOf(folder.fileSystem))) {
    signal.throwIfAborted();
    const before = await lastPublish(folder, shown);
    if (before === undefined) continue;
    const listing = list();
    await listing.catch(() => {});
    if ((await lastPublish(folder, shown)) === before) return listing;
  }
}

/** The version of the marker, which every publish replaces. Undefined while a run is publishing. */
async function lastPublish(folder: Place, shown: string): Promise<string | undefined> {
  const { fileSystem, path } = folder;
  for (const entry of await hiddenIn(folder, path)) {
    const claim = entry.suffix === '.claim' ? await readClaim(fileSystem, entry.path) : undefined;
    if (claim?.alive) return undefined;
    if (!claim?.ticket) continue;
    const isHalf = fileSystem.objects
      ? isHalfCompleted(folder, claim.staging!)
      : isHalfPublished(fileSystem, claim.staging!);
    if (!(await isHalf)) continue;
    throw new RunError(`${shown} may be half published: run ${claim.ticket.run} of ${claim.ticket.job} did not end.`, {
      errorClass: UNFINISHED_PUBLISH,
      hint: 'Run that job again, or any other that writes there.',
    });
  }
  const marker = await fileSystem.stat(join(path, SUCCESS_MARKER));
  return `${marker?.modified} ${marker?.digest}`;
}
