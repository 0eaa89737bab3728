import { dirname, join } from 'node:path/posix';
import { RunError, type StoredBytes } from '../../../core/kit.ts';
import type { DropFolder, RenamingFileSystem } from '../file-system.ts';
import { type Destination, holds, SUCCESS_MARKER } from '../publishing/destination.ts';
import { parentsOf } from '../publishing/hidden-names.ts';
import { DECIDED, OWNER } from '../publishing/staging.ts';
import { Uploads } from '../publishing/uploads.ts';

export const [COMPLETE, MOVES] = ['new', 'moves.json'];

/** Of files on their way to a remote store. */
const MAX_UNDER_WAY = { files: 4, bytes: Infinity };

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
export class StagingFolder {
  readonly draft: string;
  readonly complete: string;
  readonly moves: string;
  readonly owner: string;
  readonly decided: string;
  /** Whether a file has been added whose name lacks the run's id, as those of a model do. */
  hasUnsignedFiles = false;
  readonly #uploads = new Uploads(MAX_UNDER_WAY);
  readonly #folders = new Map<string, Promise<void>>();

  constructor(
    readonly target: Destination<RenamingFileSystem>,
    readonly path: string,
    readonly runId: string,
  ) {
    this.draft = join(path, 'draft');
    this.complete = join(path, COMPLETE);
    this.moves = join(path, MOVES);
    this.owner = join(path, OWNER);
    this.decided = join(path, DECIDED);
  }

  async clear(): Promise<void> {
    await this.target.fileSystem.remove(this.path);
    await this.target.fileSystem.mkdir(this.target.singleFile ? this.path : this.draft);
  }

  /** The draft is marked as complete once it is safe on the disk. */
  async fill<Result>(signal: AbortSignal, produce: () => Promise<Result>): Promise<Result> {
    const { fileSystem, singleFile } = this.target;
    const result = await this.#uploads.during(signal, produce);
    if (!singleFile) await fileSystem.write(join(this.draft, SUCCESS_MARKER), '');
    await fileSystem.sync?.([this.draft], true);
    await fileSystem.rename(this.draft, this.complete);
    return result;
  }

  replaced(move: number): string {
    return join(this.path, `old-${move}`);
  }

  async add(relative: string, scratch: string, write: (localFile: string) => Promise<void>): Promise<void> {
    const { fileSystem } = this.target;
    const path = await this.#placeFor(relative);
    const local = fileSystem.localPath(path);
    if (local !== undefined) return write(local);
    await this.#uploads.spool(scratch, write, (content, signal) => fileSystem.upload(content, path, signal));
  }

  async send(relative: string, content: StoredBytes): Promise<void> {
    const path = await this.#placeFor(relative);
    await this.#uploads.start(content.size, (signal) => this.target.fileSystem.upload(content, path, signal));
  }

  async adopt(relative: string, file: { readonly path: string }, drop?: DropFolder): Promise<void> {
    await drop!.take(file.path, await this.#placeFor(relative));
  }

  async #placeFor(relative: string): Promise<string> {
    this.hasUnsignedFiles ||= !relative.includes(this.runId);
    await this.#makeFolder(dirname(relative));
    return join(this.draft, relative);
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
  #makeFolder(relative: string): Promise<void> {
    if (relative === '.') return Promise.resolve();
    const made = this.#folders.get(relative) ?? this.#makeNewFolder(relative);
    this.#folders.set(relative, made);
    return made;
  }

  async #makeNewFolder(relative: string): Promise<void> {
    const { fileSystem, location } = this.target;
    await this.#makeFolder(dirname(relative));
    const path = join(this.draft, relative);
    if (await fileSystem.stat(path)) {
      throw new RunError(`Cannot write ${location}: its disk does not tell ${relative} from another partition.`, {
        hint: 'The disk ignores case. Fold the values with lower(), or write to a disk that does not.',
      });
    }
    await fileSystem.mkdir(path);
  }
}

export async function stagingHome(target: Destination<RenamingFileSystem>): Promise<string> {
  const isFolder = !target.singleFile && (await target.fileSystem.stat(target.path))?.kind === 'folder';
  return isFolder ? target.path : nearestFolder(target);
}

async function nearestFolder({ fileSystem, path, location }: Destination<RenamingFileSystem>): Promise<string> {
  for (const parent of parentsOf(path)) {
    const found = await fileSystem.stat(parent);
    if (found?.kind === 'folder') return parent;
    if (found) throw new RunError(`Cannot write ${location}: ${parent} is a file, not a folder.`);
  }
  throw new RunError(`Cannot write ${location}: it has no parent folder.`, { hint: 'Name a folder below it.' });
}
