// A store's paths have forward slashes on every system. Windows takes them too: C:\data is C:/data here.

import { resolve, sep } from 'node:path';
import { SpecError } from '../../../core/kit.ts';

const HAS_DRIVES = sep === '\\';

/** What stands between the host of a file URL and a path. */
export const BEFORE_PATH = HAS_DRIVES ? '/' : '';

export const withSlashes = (path: string): string => (HAS_DRIVES ? path.replaceAll('\\', '/') : path);

/** The folder above `C:/data` comes out as `C:`, which to Windows is wherever the process stands on that drive. */
export const rooted = (path: string): string => (HAS_DRIVES && /^[a-z]:$/i.test(path) ? `${path}/` : path);

export function absolutePath(folder: string, written: string): string {
  const path = withSlashes(resolve(folder, written));
  if (!path.startsWith('//')) return path;
  throw new SpecError(`${written} lies on a network share, which cannot be used by that name.`, {
    hint: 'Map the share to a drive letter.',
  });
}
