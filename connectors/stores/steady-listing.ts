import { join } from 'node:path/posix';
import { setTimeout as sleep } from 'node:timers/promises';
import { RunError, UNFINISHED_PUBLISH } from '../../core/kit.ts';
import { isHalfPublished } from './by-rename/publish.ts';
import { readClaim } from './publishing/claim.ts';
import { SUCCESS_MARKER } from './publishing/destination.ts';
import { hiddenIn, type Place } from './publishing/hidden-names.ts';

/** In milliseconds. */
const POLL = 50;

/** Lists a folder between two publishes, since one of several renames leaves it part old and part new. */
export async function listSteadily<Listing>(
  folder: Place,
  shown: string,
  signal: AbortSignal,
  list: () => Promise<Listing>,
): Promise<Listing> {
  for (; ; await sleep(POLL)) {
    signal.throwIfAborted();
    const before = await lastPublish(folder, shown);
    if (before === undefined) continue;
    const listing = list();
    await listing.catch(() => {});
    if ((await lastPublish(folder, shown)) === before) return listing;
  }
}

/** When the marker was written, which every publish replaces. Undefined while a run is publishing. */
async function lastPublish(folder: Place, shown: string): Promise<number | undefined> {
  const { fileSystem, path } = folder;
  for (const entry of await hiddenIn(folder, path)) {
    const claim = entry.suffix === '.claim' ? await readClaim(fileSystem, entry.path) : undefined;
    if (claim?.alive) return undefined;
    if (!claim?.ticket || !(await isHalfPublished(fileSystem, claim.staging!))) continue;
    throw new RunError(`${shown} may be half published: run ${claim.ticket.run} of ${claim.ticket.job} did not end.`, {
      errorClass: UNFINISHED_PUBLISH,
      hint: 'Run that job again, or any other that writes there.',
    });
  }
  return (await fileSystem.stat(join(path, SUCCESS_MARKER)))?.modified ?? 0;
}
