import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Awaitable } from '../../awaitable.ts';
import { downloadsOf, scratchOf } from '../../engines/scratch.ts';
import { JobError, RunError } from '../../errors.ts';
import { isOfThisBoot, isRunning, ownIdentity, type ProcessIdentity } from '../../process-identity.ts';
import type { StateFolder } from './state-folder.ts';

export class AlreadyRunning extends JobError {
  override readonly name = 'AlreadyRunning';
  readonly exitCode = 75;
}

interface Claim extends ProcessIdentity {
  readonly version: 1;
  readonly runId: string;
  readonly key: string;
}

/**
 * In milliseconds. Other machines count a claim as dead after a `SILENCE`. Its holder relies on it for only a `LEASE`,
 * which leaves time for a change that is under way.
 */
const HEARTBEAT = 10_000;
const LEASE = 30_000;
const SILENCE = 60_000;
/** How long a rival that came at the same moment gets to step back, and how often it is looked at. */
const TIES = { disk: { wait: 500, poll: 25 }, remote: { wait: 3_000, poll: 200 } };

/**
 * Each run writes a claim of its own and then looks for others, so no claim is ever taken over. That of a dead run is
 * removed by whoever finds it, and a run whose claim is gone has lost the lock for good.
 */
export class Lock {
  /** The state folder, in which a change is made only while this lock is held. */
  readonly folder: StateFolder;
  readonly #claims: StateFolder;
  /** The files that hold the claim, oldest first. */
  readonly #names: string[];
  #heartbeat?: NodeJS.Timeout;
  #renewal?: Promise<void>;
  #renewals = 0;
  /** By the wall clock, which goes on while a machine sleeps. */
  #renewed = Date.now();
  #lost = false;

  /** Throws `AlreadyRunning` if a live run has claimed the same key. */
  static async take(folder: StateFolder, key: string, runId: string, job: string): Promise<Lock> {
    const lock = new Lock(folder, { version: 1, runId, key, ...ownIdentity() });
    await lock.#place(lock.#names[0]!);
    lock.#heartbeat = setInterval(() => lock.#renew().catch(() => {}), HEARTBEAT).unref();
    const { wait, poll } = TIES[folder.store.remote ? 'remote' : 'disk'];
    try {
      for (const deadline = Date.now() + wait; ; await sleep(poll)) {
        const rival = (await liveRivals(folder, runId)).find((claim) => claim.key === key);
        if (!rival) return lock;
        if (rival.runId > runId && Date.now() < deadline) continue;
        throw new AlreadyRunning(
          `${job} is already running: run ${rival.runId}, process ${rival.pid} on ${rival.host}.`,
          { hint: isAlive(rival, folder) ? undefined : 'If that run was killed, its lock lapses within a minute.' },
        );
      }
    } catch (error) {
      await lock.release();
      throw error;
    }
  }

  private constructor(
    folder: StateFolder,
    private readonly claim: Claim,
  ) {
    this.folder = folder.behind(() => this.#confirm());
    this.#claims = claimsIn(folder);
    this.#names = [`${claim.runId}-${claim.key}.json`];
  }

  async release(): Promise<void> {
    clearInterval(this.#heartbeat);
    await this.#renewal?.catch(() => {});
    await Promise.all(this.#names.splice(0).map((name) => this.#claims.discard(name)));
  }

  #place(name: string): Awaitable<void> {
    return this.#claims.write({ path: name, content: this.claim });
  }

  #confirm(): Awaitable<void> {
    if (this.#lost) {
      throw new RunError(`This run has lost its lock in ${this.folder.location}, so it leaves the state as it is.`, {
        hint: 'It was not heard from for a minute, and another run has taken its place.',
      });
    }
    const age = Date.now() - this.#renewed;
    if (age < 0 || age >= LEASE) return this.#renew().then(() => this.#confirm());
  }

  #renew(): Promise<void> {
    this.#renewal ??= this.#beat().finally(() => {
      this.#renewal = undefined;
    });
    return this.#renewal;
  }

  async #beat(): Promise<void> {
    const began = Date.now();
    const { store } = this.#claims;
    if (await (store.touch?.(this.#claims.inStore(this.#names[0]!)) ?? this.#succeed())) {
      this.#renewed = began;
      return;
    }
    this.#lost = true;
    clearInterval(this.#heartbeat);
    await Promise.all(this.#names.map((name) => this.#claims.discard(name)));
  }

  /**
   * Writing the claim again could bring back one that a rival has removed. So a new file is written, and counts only
   * if the last one is still there. That one stays for now, since a listing under way might miss both.
   */
  async #succeed(): Promise<boolean> {
    const last = this.#names.at(-1)!;
    const next = `${this.claim.runId}-${this.claim.key}-${++this.#renewals}.json`;
    let held: boolean;
    try {
      await this.#place(next);
      held = await this.#claims.has(last);
    } catch (error) {
      this.#names.unshift(next);
      throw error;
    }
    this.#names.push(next);
    await Promise.all(this.#names.splice(0, this.#names.length - 2).map((name) => this.#claims.discard(name)));
    return held;
  }
}

const claimsIn = (folder: StateFolder) => folder.unfenced().below('locks');

/** Asked by a run that holds a lock in the folder. */
export const liveRuns = async (folder: StateFolder, own: string): Promise<Set<string>> =>
  new Set([own, ...(await liveRivals(folder, own)).map((claim) => claim.runId)]);

/** Undefined if only its heartbeat can tell. Machines made from one image share a host name, and may share a store. */
export const isAlive = (process: ProcessIdentity, { store }: StateFolder): boolean | undefined =>
  store.remote && !isOfThisBoot(process) ? undefined : isRunning(process);

/** The claims of other runs. Removes those of dead runs on the way, and their temporary files. */
async function liveRivals(folder: StateFolder, own: string): Promise<Claim[]> {
  const claims = claimsIn(folder);
  const { remote } = claims.store;
  const files = await claims.files();
  // The asker's own claim is among them, so the newest tells the store's time, or a little less.
  const now = remote ? Math.max(...files.map(({ modified }) => modified)) : Date.now();
  const live: Claim[] = [];
  let changed = false;
  for (const file of files.filter(({ name }) => !name.startsWith(`${own}-`))) {
    const claim = await claims.read<Claim>(file.name, 1);
    if (claim && (isAlive(claim, folder) ?? now - file.modified < SILENCE)) {
      live.push(claim);
      continue;
    }
    if (claim) clearScratch(claim.runId);
    await (remote ? claims.remove(file.name) : claims.discard(file.name));
    changed = true;
  }
  // A run that seemed dead may have written its next claim before this one was removed.
  return changed && remote ? liveRivals(folder, own) : live;
}

function clearScratch(runId: string): void {
  try {
    for (const folder of [scratchOf(runId), downloadsOf(runId)]) rmSync(folder, { recursive: true, force: true });
  } catch {
    // They may be another user's, and are no reason to stop a run.
  }
}
