import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path/posix';
import { ownIdentity, RunError, type StoredBytes } from '../../../core/kit.ts';
import { type Destination, holds } from './destination.ts';
import { findHidden, hiddenPath, parentsOf } from './hidden-names.ts';
import { Uploads } from './uploads.ts';

export const [COMPLETE, MOVES, DECIDED] = ['new', 'moves.json', 'decided'];

/**
 * A sink's hidden folder. It stands in the target folder, so that it needs no other rights and stays on that disk and in
 * that encryption zone. If there is none, it stands in the nearest parent. What it holds tells how far the run came:
 *
 * - `owner.json`: the process that made it;
 * - `draft`: the file or folder being written;
 * - `new`: the same, once it is complete;
 * - `moves.json`: the renames of the commit;
 * - `decided`: the commit is to be finished, by whoever comes next;
 * - `old-N`: what move N replaced.
 */
export class Staging {
  readonly draft: string;
  readonly complete: string;
  readonly moves: string;
  readonly owner: string;
  readonly decided: string;
  readonly uploads: Uploads;
  /** Whether a file has been added whose name lacks the run's id, as those of a model do. */
  hasUnsignedFiles = false;
  readonly #folders = new Map<string, Promise<void>>();

  constructor(
    readonly target: Destination,
    readonly path: string,
    readonly runId: string,
  ) {
    this.draft = join(path, 'draft');
    this.complete = join(path, COMPLETE);
    this.moves = join(path, MOVES);
    this.owner = join(path, 'owner.json');
    this.decided = join(path, DECIDED);
    this.uploads = new Uploads(target.fileSystem);
  }

  static async create(target: Destination, runId: string): Promise<Staging> {
    const { fileSystem, path } = target;
    const staging = new Staging(target, hiddenPath(path, await stagingHome(target), runId), runId);
    await fileSystem.remove(staging.path);
    await fileSystem.mkdir(target.singleFile ? staging.path : staging.draft);
    await fileSystem.write(staging.owner, JSON.stringify({ version: 1, ...ownIdentity() }));
    return staging;
  }

  /** The staging folder of a run, which may be that of a process long dead. */
  static async find(target: Destination, runId: string): Promise<Staging | undefined> {
    const path = await findHidden(target, runId);
    return path === undefined ? undefined : new Staging(target, path, runId);
  }

  replaced(move: number): string {
    return join(this.path, `old-${move}`);
  }

  /** Adds a file that `write` makes on this machine: in place if it can be, else by way of `scratch` and `uploads`. */
  async add(relative: string, scratch: string, write: (localFile: string) => Promise<void>): Promise<void> {
    const path = await this.#placeFor(relative);
    const local = this.target.fileSystem.localPath(path);
    if (local !== undefined) return write(local);
    const spooled = join(scratch, randomUUID());
    try {
      await write(spooled);
      await this.uploads.startFile(spooled, path);
    } catch (error) {
      await rm(spooled, { force: true });
      throw error;
    }
  }

  /** Adds a file whose bytes are at hand, and so need no copy on this machine. */
  async send(relative: string, content: StoredBytes): Promise<void> {
    await this.uploads.start(content, await this.#placeFor(relative));
  }

  async #placeFor(relative: string): Promise<string> {
    this.hasUnsignedFiles ||= !relative.includes(this.runId);
    await this.makeFolder(dirname(relative));
    return join(this.draft, relative);
  }

  /** Marks the draft as complete, once it is safe on the disk. */
  async seal(): Promise<void> {
    await this.target.fileSystem.sync?.([this.draft], true);
    await this.target.fileSystem.rename(this.draft, this.complete);
  }

  /** The moves go first: without what they refer to, they would tell a false story. */
  async remove(): Promise<void> {
    const { fileSystem, path: target } = this.target;
    await fileSystem.remove(this.moves);
    await fileSystem.remove(this.path);
    // Staging stands in the nearest parent that existed, so any nearer one was made for the commit.
    for (const parent of parentsOf(target)) {
      if (holds(parent, this.path)) break;
      await fileSystem.removeEmpty(parent);
    }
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

export async function stagingHome(target: Destination): Promise<string> {
  const isFolder = !target.singleFile && (await target.fileSystem.stat(target.path))?.kind === 'folder';
  return isFolder ? target.path : nearestFolder(target);
}

export async function nearestFolder({ fileSystem, path, location }: Destination): Promise<string> {
  for (const parent of parentsOf(path)) {
    const found = await fileSystem.stat(parent);
    if (found?.kind === 'folder') return parent;
    if (found) throw new RunError(`Cannot write ${location}: ${parent} is a file, not a folder.`);
  }
  throw new RunError(`Cannot write ${location}: it has no parent folder.`, { hint: 'Name a folder below it.' });
}
