// Data files are hidden, by the means of their store, until just before the commit that names them.

import { dirname, join } from 'node:path/posix';
import { RunError } from '../../../core/kit.ts';
import { sideBySide } from '../../side-by-side.ts';
import { StagingFolder } from '../../stores/by-rename/staging.ts';
import { canRename, type RenamingFileSystem } from '../../stores/file-system.ts';
import type { Destination } from '../../stores/publishing/destination.ts';
import { parentsOf } from '../../stores/publishing/hidden-names.ts';
import type { Fence, Method, Staging } from '../../stores/publishing/staging.ts';
import { LOG_FOLDER } from '../log/listing.ts';

/** `files` are relative to the table. `show` and `takeBack` may be repeated, from any process. */
export interface DataFiles extends Pick<Staging, 'clear' | 'fill' | 'add' | 'adopt' | 'keepLike' | 'remove'> {
  /** Stores what another process needs in order to show them. */
  plan(files: readonly string[]): Promise<void>;
  show(files: readonly string[], fence: Fence): Promise<void>;
  takeBack(files: readonly string[]): Promise<void>;
}

const AT_ONCE = 8;

/** They are kept below `path`. `store` is how plain files are published there. */
export function dataFilesAt(store: Method, target: Destination, path: string, runId: string): DataFiles {
  const { fileSystem } = target;
  if (canRename(fileSystem)) return new MovedFiles({ ...target, fileSystem }, path, runId);
  const uploads = store.stagingAt({ ...target, logged: true }, path, runId);
  return {
    clear: () => uploads.clear(),
    fill: (signal, produce) => uploads.fill(signal, produce),
    add: (...file) => uploads.add(...file),
    adopt: (...file) => uploads.adopt(...file),
    keepLike: uploads.keepLike?.bind(uploads),
    async plan(files) {
      if (files.length === 0) await uploads.dropFiles();
      await uploads.plan('create');
    },
    show: (_, fence) => uploads.publish(fence),
    takeBack: (files) => fileSystem.objects!.delete(files.map((file) => join(target.path, file))),
    remove: () => uploads.remove(),
  };
}

/** Each file is moved by itself, since other programs may be writing to the same folders. */
class MovedFiles extends StagingFolder implements DataFiles {
  /** The commit names the files, and that is plan enough. */
  async plan(): Promise<void> {}

  async show(files: readonly string[], fence: Fence): Promise<void> {
    const { fileSystem, path, location } = this.target;
    const folders = foldersOf(this.target, files);
    for (const folder of folders.toReversed()) await fileSystem.mkdir(folder);
    await sideBySide(files, AT_ONCE, async (file) => {
      const [from, to] = [join(this.complete, file), join(path, file)];
      fence();
      if (await fileSystem.stat(from)) await fileSystem.rename(from, to);
      else if (!(await fileSystem.stat(to))) throw new RunError(`Cannot publish ${location}: ${from} is gone.`);
    });
    await fileSystem.sync?.([...folders, dirname(path)]);
  }

  async takeBack(files: readonly string[]): Promise<void> {
    const { fileSystem, path } = this.target;
    await sideBySide(files, AT_ONCE, (file) => fileSystem.remove(join(path, file)));
    for (const folder of foldersOf(this.target, files)) await fileSystem.removeEmpty(folder);
  }
}

/** Those that a commit of the files needs, each before its parent. */
function foldersOf({ path }: Destination<RenamingFileSystem>, files: readonly string[]): string[] {
  const within = new Set([LOG_FOLDER, ...files.flatMap(parentsOf)]);
  return [...within].map((folder) => join(path, folder)).sort((a, b) => b.length - a.length);
}
