import type { FileStatus } from '../file-system.ts';
import { type Bucket, prefixOf } from './bucket.ts';
import { arranged, fileOf, folderAt, marksFolder, pagesOf } from './listing.ts';

/** What lies behind a doubled slash counts as the folder's own. */
export const parentOf = (path: string): string => path.replace(/\/+[^/]*$/, '') || '/';

/**
 * The entries of some folders that share a parent, and of all below them, from one listing of the keys that start as
 * they do. Undefined if that takes more requests than there are folders.
 */
export async function listTrees(
  bucket: Bucket,
  folders: readonly string[],
  signal?: AbortSignal,
): Promise<Map<string, FileStatus[]> | undefined> {
  const entries = new Map(folders.map((folder): [string, FileStatus[]] => [folder, []]));
  /** Undefined for a folder that lies in none of those asked for. */
  function entriesOf(folder: string): FileStatus[] | undefined {
    if (entries.has(folder) || folder === '/') return entries.get(folder);
    if (entriesOf(parentOf(folder))?.push(folderAt(folder))) entries.set(folder, []);
    return entries.get(folder);
  }
  const pageEnds: string[] = [];
  for await (const { objects } of pagesOf(bucket, { prefix: folders.map(prefixOf).reduce(commonStart), signal })) {
    if (pageEnds.push(parentOf(`/${objects.at(-1)?.key ?? ''}`)) > folders.length) return undefined;
    for (const object of objects) {
      const siblings = entriesOf(parentOf(`/${object.key}`));
      if (!marksFolder(object)) siblings?.push(fileOf(object));
    }
  }
  // A folder that two pages share was seen at two moments, so it is left to be listed by itself.
  for (const folder of pageEnds.slice(0, -1)) entries.delete(folder);
  return new Map([...entries].map(([folder, found]) => [folder, arranged(found)]));
}

function commonStart(first: string, second: string): string {
  const characters = [...first];
  const differs = [...second, ''].findIndex((character, index) => character !== characters[index]);
  return characters.slice(0, differs).join('');
}
