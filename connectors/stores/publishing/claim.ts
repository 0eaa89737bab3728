import { dirname, join, relative } from 'node:path/posix';
import { text } from 'node:stream/consumers';
import {
  CommitUnknown,
  isOfThisBoot,
  isRunning,
  ownIdentity,
  type ProcessIdentity,
  RunError,
  type Ticket,
} from '../../../core/kit.ts';
import type { FileSystem, WritableFileSystem } from '../file-system.ts';

/**
 * In milliseconds. Others count a claim as dead after a `SILENCE`, and its holder gives it up in half that time, which
 * leaves room for a rename that is under way.
 */
const HEARTBEAT = 5_000;
const LEASE = 30_000;
const SILENCE = 60_000;

/** How long to wait before another look at a claim. An object store charges for each. */
export const pollingOf = ({ objects }: FileSystem): number => (objects ? 250 : 50);

interface StoredClaim {
  readonly version: 1;
  readonly process: ProcessIdentity;
  readonly ticket?: Ticket;
  /** The way from the claim's folder to the staging folder. */
  readonly staging?: string;
  /** Its run has left it to the next writer. Said so only where a file's time cannot be set. */
  readonly left?: true;
}

/** Another run's claim. With no ticket, that run was only settling, or had not yet written a word. */
export interface RivalClaim {
  readonly path: string;
  readonly alive: boolean;
  readonly ticket?: Ticket;
  readonly staging?: string;
}

/** Undefined if the file is gone, or is not yet whole. */
export async function readRecord<Stored extends { version: 1 }>(
  fileSystem: FileSystem,
  path: string,
  attempts = 3,
): Promise<Stored | undefined> {
  let stored: Stored;
  try {
    stored = JSON.parse(await text(fileSystem.read(path)));
  } catch (error) {
    if (error instanceof SyntaxError || !(await fileSystem.stat(path))?.size) return undefined;
    // Its owner may be writing it or touching it, which a store takes for a change under the reader.
    if (attempts > 1) return readRecord(fileSystem, path, attempts - 1);
    throw error;
  }
  if (stored.version === 1) return stored;
  throw new RunError(`${path} was written by a newer tsspark.`, { hint: 'Upgrade tsspark.' });
}

/**
 * Whether the process that wrote a record in this store still runs, if that can be seen from here. Machines made from
 * one image share a host name, so only the boot tells them apart. Where a system names none, its own disk is trusted.
 */
export function isWriterRunning(fileSystem: FileSystem, process: ProcessIdentity): boolean | undefined {
  const isHere = process.started === undefined ? fileSystem.prefix === '' : isOfThisBoot(process);
  return isHere ? isRunning(process) : undefined;
}

/** Undefined if it has been released. Claims bear the store's time, which only a reader with its `own` claim knows. */
export async function readClaim(fileSystem: FileSystem, path: string, own?: Claim): Promise<RivalClaim | undefined> {
  const stored = await readRecord<StoredClaim>(fileSystem, path);
  const ended = stored && (stored.left || isWriterRunning(fileSystem, stored.process) === false);
  const now = ((await own?.skew()) ?? 0) + Date.now();
  // Last, since a run may release its claim and then end.
  const status = await fileSystem.stat(path);
  if (!status) return undefined;
  const alive = !ended && now - status.modified < SILENCE;
  return { path, alive, ticket: stored?.ticket, staging: stored?.staging && join(dirname(path), stored.staging) };
}

/** This run's claim, which it keeps alive. */
export class Claim {
  readonly #heartbeat = setInterval(() => this.renew().catch(() => {}), HEARTBEAT).unref();
  #renewing: Promise<unknown> = Promise.resolve();
  /** When the file was last given a time, by this machine's clock. */
  #stamped = Date.now();
  #skew?: number;

  static async place(
    fileSystem: WritableFileSystem,
    path: string,
    location: string,
    ticket?: Ticket,
    staging?: string,
  ): Promise<Claim> {
    const way = staging && relative(dirname(path), staging);
    const placed = Date.now();
    const stored: StoredClaim = { version: 1, process: ownIdentity(), ticket, staging: way };
    await fileSystem.write(path, JSON.stringify(stored));
    return new Claim(fileSystem, path, location, stored, placed);
  }

  private constructor(
    private readonly fileSystem: WritableFileSystem,
    readonly path: string,
    private readonly location: string,
    private readonly stored: StoredClaim,
    private renewed: number,
  ) {}

  /** By the wall clock, which goes on while a machine sleeps. A claim that has lapsed is never revived. */
  readonly fence = (): void => {
    if (Date.now() - this.renewed < LEASE) return;
    throw new CommitUnknown(`This run has lost its turn at ${this.location}, since it was not heard from in time.`);
  };

  /** How far the store's clock is ahead of this machine's, in milliseconds, as the claim's own time tells. */
  async skew(): Promise<number> {
    if (this.#skew !== undefined) return this.#skew;
    const status = await this.fileSystem.stat(this.path);
    this.#skew ??= status ? status.modified - this.#stamped : 0;
    return this.#skew;
  }

  /** An object store sets the time by itself. */
  async #touch(time: number): Promise<void> {
    await this.fileSystem.touch(this.path, this.fileSystem.objects ? time : Math.round(time + (await this.skew())));
    this.#stamped = Date.now();
  }

  async renew(): Promise<void> {
    this.fence();
    const now = Date.now();
    const touching = this.#touch(now);
    this.#renewing = touching.catch(() => {});
    await touching.catch(async (error: unknown) => {
      if (!(await this.fileSystem.stat(this.path))) this.renewed = 0;
      this.fence();
      throw error;
    });
    this.fence();
    this.renewed = now;
  }

  async remove(): Promise<void> {
    clearInterval(this.#heartbeat);
    await this.fileSystem.remove(this.path);
  }

  /** Lets it lapse at once, for this process may live on. */
  async leave(): Promise<void> {
    clearInterval(this.#heartbeat);
    await this.#renewing;
    const { fileSystem, path, stored, fence } = this;
    // The fence keeps a claim that another run has removed from being written anew.
    const leaving = fileSystem.objects
      ? fileSystem.objects.put(path, JSON.stringify({ ...stored, left: true } satisfies StoredClaim), fence)
      : this.#touch(Date.now() - 10 * SILENCE);
    await leaving.catch(() => {});
  }
}
