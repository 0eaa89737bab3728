// What dead runs have left at a target.

import { join } from 'node:path/posix';
import { type Leftover, messageOf, type ProcessIdentity, RunError, type Verdict } from '../../../core/kit.ts';
import type { WritableFileSystem } from '../file-system.ts';
import { isWriterRunning, type RivalClaim, readRecord } from './claim.ts';
import type { Destination } from './destination.ts';
import { findHidden, type HiddenEntry, type Place } from './hidden-names.ts';
import { DECIDED, type Fence, type Method } from './staging.ts';

/** In milliseconds. Of a run on another machine, only the age of its staging folder tells anything. */
const STALE = 24 * 3_600_000;

export async function leftoverOf(
  method: Method,
  target: Destination,
  claim: RivalClaim,
  fence: Fence,
): Promise<Leftover> {
  const { fileSystem, location } = target;
  const ticket = claim.ticket!;
  const staging = method.stagingAt(target, claim.staging!, ticket.run);
  return {
    ticket,
    decided: (await fileSystem.stat(staging.decided)) !== undefined,
    async finish() {
      if (!(await staging.isPlanned()))
        throw new RunError(`What was staged for ${location} is gone from ${staging.path}, and may not be published.`);
      await staging.publish(fence);
    },
    async undo() {
      fence();
      await fileSystem.remove(staging.decided);
      await staging.withdraw(fence);
    },
    async dismiss(decided) {
      fence();
      const verdict = staging.path + (decided ? '.finished' : '.undone');
      if (ticket.remembered) await fileSystem.write(verdict, '');
      await fileSystem.sync?.([verdict, join(verdict, '..')]);
      await fileSystem.remove(claim.path);
      await staging.remove();
    },
  };
}

export async function verdictAt(target: Place, run: string): Promise<Verdict> {
  // In this order: a verdict is written before its staging folder is removed.
  const staging = await findHidden(target, run);
  const decided = staging !== undefined && (await target.fileSystem.stat(join(staging, DECIDED))) !== undefined;
  if (await findHidden(target, run, '.finished')) return 'decided';
  // A request to decide may arrive after its turn has lapsed, and another run has undone the publish.
  if (await findHidden(target, run, '.undone')) return 'undecided';
  if (decided) return 'decided';
  return staging ? 'undecided' : 'gone';
}

/** Once the run's own job has heard the verdict, nobody needs it. */
export async function forgetVerdict(target: Place<WritableFileSystem>, run: string): Promise<void> {
  for (const suffix of ['.finished', '.undone'] as const) {
    const verdict = await findHidden(target, run, suffix);
    if (verdict) await target.fileSystem.remove(verdict);
  }
}

async function lastChange({ fileSystem }: Place, folder: string): Promise<number> {
  const entries = fileSystem.objects ? await fileSystem.list(folder) : [await fileSystem.stat(folder)];
  return entries.reduce((last, entry) => Math.max(last, entry?.modified ?? 0), 0) || Infinity;
}

/** Clears a staging folder that has no claim, if its run is dead. */
export async function sweep(
  method: Method,
  target: Destination,
  { path, run }: HiddenEntry,
  fence: Fence,
  warn: (message: string) => void,
): Promise<void> {
  const { fileSystem, location } = target;
  const staging = method.stagingAt(target, path, run);
  try {
    const owner = await readRecord<ProcessIdentity & { version: 1 }>(fileSystem, staging.owner);
    const running = owner && isWriterRunning(fileSystem, owner);
    if (running === false) return await staging.remove();
    // The first release left no claim. Its publish must not be finished later, over newer data.
    if (!owner && !path.endsWith('-self') && (await staging.holdsOldData())) return await staging.publish(fence);
    if (running || Date.now() - (await lastChange(target, path)) < STALE) return;
    // Uploads are charged for, and no listing shows them.
    if (fileSystem.objects) await staging.remove();
    warn(
      fileSystem.objects
        ? `Run ${run} has not been heard of for a day, so its uploads to ${location} were aborted.`
        : `Run ${run} has left ${path} at ${location}. If that run has ended, run its job again or remove the folder.`,
    );
  } catch (error) {
    warn(`What run ${run} has left at ${location} could not be cleared: ${messageOf(error)}`);
  }
}
