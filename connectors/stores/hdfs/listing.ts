import { basename, join } from 'node:path/posix';
import { RunError } from '../../../core/kit.ts';
import type { FileStatus } from '../file-system.ts';
import { refusedWith } from './answers.ts';
import type { Cluster } from './cluster.ts';

/** WebHDFS's `FileStatus`. */
export interface RemoteStatus {
  readonly pathSuffix: string;
  readonly type: 'FILE' | 'DIRECTORY' | 'SYMLINK';
  readonly length: number;
  readonly blockSize?: number;
  readonly modificationTime: number;
}

interface Statuses {
  readonly FileStatus: readonly RemoteStatus[];
}

interface Page {
  readonly partialListing: { readonly FileStatuses: Statuses };
  readonly remainingEntries: number;
}

export function statusOf(
  path: string,
  { type, length, blockSize = Infinity, modificationTime }: RemoteStatus,
): FileStatus {
  const kind = type === 'DIRECTORY' ? 'folder' : 'file';
  // A NameNode does not count the block that is being written.
  const mayBeOpen = kind === 'file' && length % blockSize === 0;
  return {
    path,
    name: basename(path),
    kind,
    size: length,
    modified: modificationTime,
    ...(mayBeOpen && { mayBeOpen }),
  };
}

/** Paging stops once there are `enough` entries. With `start`, it skips the pages that hold no name which starts so. */
export async function listFolder(
  cluster: Cluster,
  folder: string,
  { enough = Infinity, start = '' } = {},
): Promise<FileStatus[]> {
  async function inPages(): Promise<RemoteStatus[]> {
    const pages: (readonly RemoteStatus[])[] = [];
    for (let after = start, count = 0; ; ) {
      // Hadoop ignores the documented `startAfter`, and then repeats the first page.
      const page = await cluster.get<Page>('DirectoryListing', folder, {
        op: 'LISTSTATUS_BATCH',
        ...(after && { startafter: after }),
      });
      const entries = page.partialListing.FileStatuses.FileStatus;
      const stuck = entries[0] ? after !== '' && !sortsAfter(entries[0].pathSuffix, after) : page.remainingEntries > 0;
      if (stuck) throw new RunError(`The server's listing does not advance past "${after}".`);
      pages.push(entries);
      count += entries.length;
      if (page.remainingEntries === 0 || count >= enough || !entries.at(-1)!.pathSuffix.startsWith(start))
        return pages.flat();
      after = entries.at(-1)!.pathSuffix;
    }
  }

  const entries = await inPages().catch(async (error: unknown) => {
    // Old servers and some gateways know no pages.
    if (!refusedWith(error, 'IllegalArgumentException', 'UnsupportedOperationException', 'QueryParamException'))
      throw error;
    return (await cluster.get<Statuses>('FileStatuses', folder, { op: 'LISTSTATUS' })).FileStatus;
  });
  return entries
    .map((entry) => statusOf(join(folder, entry.pathSuffix), entry))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** HDFS sorts names by their bytes. */
const sortsAfter = (name: string, other: string) => Buffer.compare(Buffer.from(name), Buffer.from(other)) > 0;
