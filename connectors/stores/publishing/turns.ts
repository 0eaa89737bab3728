import { dirname } from 'node:path/posix';
import { setTimeout as sleep } from 'node:timers/promises';
import { changesExisting, type Leftover, type TurnRequest } from '../../../core/kit.ts';
import { canRename } from '../file-system.ts';
import { Claim, pollingOf, type RivalClaim, readClaim } from './claim.ts';
import { type Destination, flatHome } from './destination.ts';
import { type HiddenEntry, hiddenIn, hiddenPath } from './hidden-names.ts';
import { leftoverOf, sweep } from './leftovers.ts';
import type { Method, Staging } from './staging.ts';

/** A claim lies in the target or in its parent. A user who has rights on the target alone may not see the parent. */
async function hiddenAt(target: Destination): Promise<HiddenEntry[]> {
  if (target.fileSystem.objects) return hiddenIn(target, flatHome(target));
  const [inside, beside] = await Promise.all([
    target.singleFile ? [] : hiddenIn(target, target.path),
    hiddenIn(target, dirname(target.path)).catch(async (error: unknown) => {
      if (target.singleFile || !(await target.fileSystem.stat(target.path))) throw error;
      return [];
    }),
  ]);
  return [...inside, ...beside];
}

const isClaim = ({ suffix }: HiddenEntry) => suffix === '.claim';

export const isUnclaimed = async (target: Destination): Promise<boolean> => !(await hiddenAt(target)).some(isClaim);

/**
 * Each run writes a claim of its own and then looks for others, and has the turn if it finds none alive. So no claim is
 * ever taken over, and no store needs more than to list what has been written. Of two that meet, the younger steps back.
 */
export async function takeTurn(
  method: Method,
  target: Destination,
  request: TurnRequest,
  staging: Staging | undefined,
): Promise<{ claim: Claim; leftovers: Leftover[] }> {
  const { fileSystem } = target;
  const { holder, signal } = request;
  let claim: Claim | undefined;
  /** It still tells the store's time while this run has stepped back. */
  let lastClaim: Claim | undefined;
  try {
    for (let mayClaim = true; ; await sleep(pollingOf(fileSystem) * (0.5 + Math.random()))) {
      signal.throwIfAborted();
      if (mayClaim) claim ??= await placeClaim(target, request, staging);
      lastClaim = claim ?? lastClaim;
      const entries = await hiddenAt(target);
      const rivals: (RivalClaim & { run: string })[] = [];
      for (const { path, run } of entries.filter((entry) => isClaim(entry) && entry.path !== claim?.path)) {
        const rival = await readClaim(fileSystem, path, lastClaim);
        if (rival) rivals.push({ ...rival, run });
      }
      const alive = rivals.filter((rival) => rival.alive);
      if (claim && alive.length === 0)
        return { claim, leftovers: await takeOver(method, target, request, claim, rivals, entries, staging) };
      request.onWait();
      mayClaim = alive.every(({ run }) => run > holder);
      if (mayClaim) continue;
      await claim?.remove();
      claim = undefined;
    }
  } catch (error) {
    await claim?.remove().catch(() => {});
    throw error;
  }
}

async function placeClaim(
  target: Destination,
  { holder, ticket }: TurnRequest,
  staging: Staging | undefined,
): Promise<Claim> {
  const { fileSystem, path, location } = target;
  for (let attempt = 1; ; attempt++) {
    const folder = await claimHome(target, ticket !== undefined);
    try {
      if (folder !== path && canRename(fileSystem)) await fileSystem.mkdir(folder);
      const file = hiddenPath(path, folder, holder, '.claim');
      return await Claim.place(fileSystem, file, location, ticket, ticket && staging?.path);
    } catch (error) {
      // A run that rolls back removes the folders that it has made.
      if (attempt === 3 || (await fileSystem.stat(folder))) throw error;
    }
  }
}

/** A claim within a folder would keep it from being removed, if the run that has made it is undone. */
async function claimHome(target: Destination, publishing: boolean): Promise<string> {
  const { fileSystem, path, singleFile, mode } = target;
  if (fileSystem.objects) return flatHome(target);
  const parent = dirname(path);
  if (singleFile || (await fileSystem.stat(path))?.kind !== 'folder') return parent;
  if (publishing) return changesExisting(mode) ? path : parent;
  return (await hiddenAt(target)).some((entry) => isClaim(entry) && dirname(entry.path) === parent) ? parent : path;
}

async function takeOver(
  method: Method,
  target: Destination,
  request: TurnRequest,
  claim: Claim,
  dead: readonly RivalClaim[],
  entries: readonly HiddenEntry[],
  own: Staging | undefined,
): Promise<Leftover[]> {
  const leftovers: Leftover[] = [];
  for (const rival of dead) {
    if (rival.ticket) leftovers.push(await leftoverOf(method, target, rival, claim.fence));
    else await target.fileSystem.remove(rival.path);
  }
  // While the target's parent is missing, runs stage further up.
  const home = own && dirname(own.path);
  const above = home && ![target.path, dirname(target.path)].includes(home) ? await hiddenIn(target, home) : [];
  const spoken = new Set([own?.path, ...dead.map(({ staging }) => staging)]);
  for (const entry of [...entries, ...above])
    if (entry.suffix === '' && !spoken.has(entry.path)) await sweep(method, target, entry, claim.fence, request.warn);
  return leftovers;
}
