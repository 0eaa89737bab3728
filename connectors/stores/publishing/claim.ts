import { dirname, join, relative } from 'node:path/posix';
import { text } from 'node:stream/consumers';
import {
  CommitUnknown,
  isRunning,
  ownIdentity,
  type ProcessIdentity,
  RunError,
  type Ticket,
} from '../../../core/kit.ts';
import type { FileSystem, WritableFileSystem } from '../file-system.ts';

/**
 * In milliseconds. Others count a claim as dead after a `SILENCE`, and its holder gives it up in half that time, which
 * leaves room for a rename that is under way and for clocks that differ.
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

/** Undefined if it has been released. An object store stamps claims by its own clock, which the reader's `own` one tells. */
export async function readClaim(fileSystem: FileSystem, path: string, own?: string): Promise<RivalClaim | undefined> {
  const stored = await readRecord<StoredClaim>(fileSystem, path);
  const ended = stored && (stored.left || isRunning(stored.process) === false);
  const now = (own && fileSystem.objects && (await fileSystem.stat(own))?.modified) || Date.now();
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

  async renew(): Promise<void> {
    this.fence();
    const now = Date.now();
    const touching = this.fileSystem.touch(this.path, now);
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
      : fileSystem.touch(path, Date.now() - 10 * SILENCE);
    await leaving.catch(() => {});
  }
}
