// What a spec's `path` means, whichever store it lies in.

import type { ConnectorContext } from '../../core/kit.ts';
import { SpecError, type Target } from '../../core/kit.ts';
import { canWrite, type FileSystem, type FileSystemAddress, type WritableFileSystem } from './file-system.ts';
import { local } from './local/index.ts';
import { STORES, type StoreOptions } from './registry.ts';
import type { Location, Store, Surroundings } from './store.ts';
import { isArchiveAddress } from './zip/address.ts';

const URL_START = /^([a-z][a-z0-9+.-]+):(\/\/?)/i;

/** Undefined for a plain path. One slash is enough to name a store, or a slip would write to a folder named "hdfs:". */
function storeOfUrl(path: string): Store | undefined {
  const scheme = URL_START.exec(path)?.[1]?.toLowerCase();
  return STORES.find(({ schemes }) => schemes.some((each) => each === scheme));
}

export const isUrl = (path: string): boolean => storeOfUrl(path) !== undefined;

/** On a cluster, the executors open a URL themselves. A plain path is this machine's own. */
export function isStoreUrl(path: string): boolean {
  const store = storeOfUrl(path);
  return store !== undefined && !store.fetched;
}

/** The part of a path that ends in its file's name. */
export const withoutQuery = (path: string): string => (storeOfUrl(path)?.fetched ? path.replace(/[?#].*/s, '') : path);

const urlStarts = ({ schemes }: Store) => schemes.map((scheme) => `${scheme}://`);

const oneOf = (words: readonly string[]) => words.join(', ').replace(/, ([^,]*)$/, ' or $1');

export function storeOf(path: string): Store {
  const store = storeOfUrl(path);
  const [, scheme, slashes] = URL_START.exec(path) ?? [];
  if (store || slashes !== '//') return store ?? local;
  throw new SpecError(`Paths that start with ${scheme}:// are not supported.`, {
    hint: `Use a plain path, ${oneOf(STORES.flatMap(urlStarts))}.`,
  });
}

/** Finds where a path points. Does no I/O. */
export const locate = (path: string, options: StoreOptions, surroundings: Surroundings): Location =>
  storeOf(path).locate(path, options, surroundings);

export const targetOf = async (path: string, options: StoreOptions, surroundings: Surroundings): Promise<Target> =>
  storeOf(path).target(locate(path, options, surroundings));

/** Checks the paths of one source or sink against its options, and tells whether any is on a server. */
export function checkLocations(paths: readonly string[], options: StoreOptions, context: ConnectorContext): boolean {
  const used = paths.map(storeOf);
  for (const store of STORES) {
    const own = paths.filter((_, index) => used[index] === store);
    const addresses = own.map((path) => store.locate(path, options, context).address);
    store.check?.(addresses, options);
  }
  for (const [key, value] of Object.entries(options)) {
    const takers = STORES.filter((store) => key in store.options);
    if (value === undefined || takers.length === 0 || takers.some((store) => used.includes(store))) continue;
    const titles = oneOf(takers.map(({ title }) => title));
    throw new SpecError(`The option ${key} is for ${titles}, but the path is on ${used[0]!.title}.`, {
      hint: `Remove it, or start the path with ${oneOf(takers.flatMap(urlStarts))}.`,
    });
  }
  return used.some(({ needsServer }) => needsServer);
}

/** Refuses a path in a store that can only be read. */
export function committerOf(path: string): NonNullable<Store['commitsBy']> {
  const { commitsBy, title } = storeOf(path);
  if (commitsBy) return commitsBy;
  throw new SpecError(`Files on ${title} can only be read, so nothing can be written to ${withoutQuery(path)}.`, {
    hint: 'Write to this machine or to HDFS, and upload the result afterwards.',
  });
}

export async function openFileSystem(address: FileSystemAddress, signal?: AbortSignal): Promise<FileSystem> {
  if (isArchiveAddress(address)) {
    const { ArchiveFileSystem } = await import('./zip/file-system.ts');
    return ArchiveFileSystem.reopen(address, await openFileSystem(address.within));
  }
  const store = STORES.find(({ kind }) => kind === address.kind);
  if (!store) throw new Error('Only Spark can open these files.');
  return store.open(address, signal);
}

/** For an address in a store that has a committer. */
export async function openWritable(address: FileSystemAddress, signal?: AbortSignal): Promise<WritableFileSystem> {
  const fileSystem = await openFileSystem(address, signal);
  if (canWrite(fileSystem)) return fileSystem;
  throw new Error(`Files at ${fileSystem.prefix} can only be read.`);
}
