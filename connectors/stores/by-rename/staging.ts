import { createHash, randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path/posix';
import { RunError } from '../../../core/kit.ts';
import type { Destination } from './destination.ts';
import { Uploads } from './uploads.ts';

/**
 * A sink's hidden folder. It stands beside the target or, if the target's parents do not exist yet, in the nearest one
 * that does. What it holds tells a later process how far the run came:
 *
 * - `draft`: the file or folder being written;
 * - `new`: the same, once it is complete;
 * - `moves.json`: the renames of a commit that has begun;
 * - `old-N`: what move N replaced.
 */
export class Staging {
  readonly draft: string;
  readonly complete: string;
  readonly moves: string;
  readonly uploads: Uploads;
  readonly #folders = new Map<string, Promise<void>>();

  private constructor(
    readonly target: Destination,
    readonly path: string,
    readonly runId: string,
  ) {
    this.draft = join(path, 'draft');
    this.complete = join(path, 'new');
    this.moves = join(path, 'moves.json');
    this.uploads = new Uploads(target.fileSystem);
  }

  static async create(target: Destination, runId: string): Promise<Staging> {
    const parent = await nearestFolder(target);
    const staging = new Staging(target, join(parent, stagingName(target, runId)), runId);
    await target.fileSystem.remove(staging.path);
    await target.fileSystem.mkdir(target.singleFile ? staging.path : staging.draft);
    return staging;
  }

  /** The staging folder of a run, which may be that of a process long dead. */
  static async find(target: Destination, runId: string): Promise<Staging | undefined> {
    for (const parent of parentsOf(target.path)) {
      const path = join(parent, stagingName(target, runId));
      if (await target.fileSystem.stat(path)) return new Staging(target, path, runId);
    }
    return undefined;
  }

  replaced(move: number): string {
    return join(this.path, `old-${move}`);
  }

  /** Adds a file that `write` makes on this machine: in place if it can be, else by way of `scratch` and `uploads`. */
  async add(relative: string, scratch: string, write: (localFile: string) => Promise<void>): Promise<void> {
    const { fileSystem } = this.target;
    await this.makeFolder(dirname(relative));
    const path = join(this.draft, relative);
    const local = fileSystem.localPath(path);
    if (local !== undefined) return write(local);
    const spooled = join(scratch, randomUUID());
    try {
      await write(spooled);
      await this.uploads.start(spooled, path);
    } catch (error) {
      await rm(spooled, { force: true });
      throw error;
    }
  }

  /** Marks the draft as complete. */
  seal(): Promise<void> {
    return this.target.fileSystem.rename(this.draft, this.complete);
  }

  /** The moves go first: without what they refer to, they would tell a false story. */
  async remove(): Promise<void> {
    await this.target.fileSystem.remove(this.moves);
    await this.target.fileSystem.remove(this.path);
  }

  /** Makes a folder of the draft, once. */
  makeFolder(relative: string): Promise<void> {
    if (relative === '.') return Promise.resolve();
    const made = this.#folders.get(relative) ?? this.#makeNewFolder(relative);
    this.#folders.set(relative, made);
    return made;
  }

  async #makeNewFolder(relative: string): Promise<void> {
    const { fileSystem, location } = this.target;
    await this.makeFolder(dirname(relative));
    const path = join(this.draft, relative);
    if (await fileSystem.stat(path)) {
      throw new RunError(`Cannot write ${location}: its disk does not tell ${relative} from another partition.`, {
        hint: 'The disk ignores case. Fold the values with lower(), or write to a disk that does not.',
      });
    }
    await fileSystem.mkdir(path);
  }
}

function stagingName({ path }: Destination, runId: string): string {
  return `.tsspark-${runId}-${createHash('sha256').update(path).digest('hex').slice(0, 12)}`;
}

/** From the nearest up to the root. */
export function parentsOf(path: string): string[] {
  const parent = dirname(path);
  return parent === path ? [] : [parent, ...parentsOf(parent)];
}

export async function nearestFolder({ fileSystem, path, location }: Destination): Promise<string> {
  for (const parent of parentsOf(path)) {
    const found = await fileSystem.stat(parent);
    if (found?.kind === 'folder') return parent;
    if (found) throw new RunError(`Cannot write ${location}: ${parent} is a file, not a folder.`);
  }
  throw new RunError(`Cannot write ${location}: it has no parent folder.`, { hint: 'Name a folder below it.' });
}
