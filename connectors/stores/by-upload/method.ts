import { RunError } from '../../../core/kit.ts';
import { type Destination, flatHome } from '../publishing/destination.ts';
import { parentsOf } from '../publishing/hidden-names.ts';
import type { Method } from '../publishing/staging.ts';
import { UploadStaging } from './staging.ts';

/** For an object store: the files are uploaded to their final paths, and the commit completes the uploads. */
export const byUpload: Method = {
  reversible: false,
  async home(target) {
    await checkParents(target);
    return flatHome(target);
  },
  stagingAt: (target, path, runId) => new UploadStaging(target, path, runId),
};

/** Some servers take an object below another, and then leave it out of their listings. */
async function checkParents({ fileSystem, path, location }: Destination): Promise<void> {
  const parents = parentsOf(path).slice(0, -1);
  // A parent may be closed to this user.
  const found = await Promise.all(parents.map((parent) => fileSystem.stat(parent).catch(() => undefined)));
  const file = found.find((status) => status?.kind === 'file');
  if (file) throw new RunError(`Cannot write ${location}: ${file.path} is a file, not a folder.`);
}
