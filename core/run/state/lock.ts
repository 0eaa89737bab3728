import { rmSync, statSync, utimes } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { downloadsOf, scratchOf } from '../../engines/scratch.ts';
import { JobError } from '../../errors.ts';
import { isRunning, ownIdentity, type ProcessIdentity } from '../../process-identity.ts';
import { discardStored, readStored, storedPaths, writeStored } from './stored-file.ts';

export class AlreadyRunning extends JobError {
  override readonly name = 'AlreadyRunning';
  readonly exitCode = 75;
}

interface Claim extends ProcessIdentity {
  readonly version: 1;
  readonly runId: string;
  readonly key: string;
}

/** In milliseconds. A run on another machine counts as dead once it has missed several heartbeats. */
const HEARTBEAT = 10_000;
const SILENCE = 60_000;
const POLL = 25;
/** How long a rival that came at the same moment gets to step back. */
const TIE = 500;

/**
 * Each run writes a claim of its own and then looks for others, so no claim is ever taken over, and that of a dead run
 * is simply not counted.
 */
export class Lock {
  readonly #heartbeat: NodeJS.Timeout;

  /** Throws `AlreadyRunning` if a live run has claimed the same key. */
  static async take(stateFolder: string, key: string, runId: string, job: string): Promise<Lock> {
    const lock = new Lock(join(stateFolder, 'locks', `${runId}-${key}.json`), {
      version: 1,
      runId,
      key,
      ...ownIdentity(),
    });
    try {
      for (const deadline = Date.now() + TIE; ; await sleep(POLL)) {
        const [rival] = liveClaims(stateFolder).filter((claim) => claim.key === key && claim.runId !== runId);
        if (!rival) return lock;
        if (rival.runId > runId && Date.now() < deadline) continue;
        throw new AlreadyRunning(
          `${job} is already running: run ${rival.runId}, process ${rival.pid} on ${rival.host}.`,
        );
      }
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  private constructor(
    private readonly path: string,
    content: Claim,
  ) {
    writeStored({ path, content });
    this.#heartbeat = setInterval(() => utimes(path, new Date(), new Date(), () => {}), HEARTBEAT).unref();
  }

  release(): void {
    clearInterval(this.#heartbeat);
    discardStored(this.path);
  }
}

export const liveRuns = (stateFolder: string): Set<string> =>
  new Set(liveClaims(stateFolder).map((claim) => claim.runId));

/** Removes those of dead runs on the way, and their temporary files. */
function liveClaims(stateFolder: string): Claim[] {
  return storedPaths(join(stateFolder, 'locks')).flatMap((path) => {
    const claim = readStored<Claim>(path, 1);
    const heard = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    if (claim && (isRunning(claim) ?? Date.now() - heard < SILENCE)) return [claim];
    if (claim) clearScratch(claim.runId);
    discardStored(path);
    return [];
  });
}

function clearScratch(runId: string): void {
  try {
    for (const folder of [scratchOf(runId), downloadsOf(runId)]) rmSync(folder, { recursive: true, force: true });
  } catch {
    // They may be another user's, and are no reason to stop a run.
  }
}
