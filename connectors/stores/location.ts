// What a spec's `path` means, whichever store it lies in.

import type { ConnectorContext } from '../../core/kit.ts';
import { SpecError, type Target } from '../../core/kit.ts';
import type { FileSystem, FileSystemAddress } from './file-system.ts';
import { local } from './local/index.ts';
import { STORES, type StoreOptions } from './registry.ts';
import type { Location, Store, Surroundings } from './store.ts';

const URL_START = /^([a-z][a-z0-9+.-]+):(\/\/?)/i;

/** Undefined for a plain path. One slash is enough to name a store, or a slip would write to a folder named "hdfs:". */
function storeOfUrl(path: string): Store | undefined {
  const scheme = URL_START.exec(path)?.[1]?.toLowerCase();
  return STORES.find(({ schemes }) => schemes.some((each) => each === scheme));
}

/** On a cluster, the executors open a URL themselves. A plain path is this machine's own. */
export const isStoreUrl = (path: string): boolean => storeOfUrl(path) !== undefined;

const urlStarts = ({ schemes }: Store) => schemes.map((scheme) => `${scheme}://`);

const oneOf = (words: readonly string[]) => words.join(', ').replace(/, ([^,]*)$/, ' or $1');

export function storeOf(path: string): Store {
  const store = storeOfUrl(path);
  const [, scheme, slashes] = URL_START.exec(path) ?? [];
  if (store || slashes !== '//') return store ?? local;
  const direct = STORES.filter(({ open }) => open).flatMap(urlStarts);
  const onCluster = STORES.filter(({ open }) => !open).flatMap(urlStarts);
  throw new SpecError(`Paths that start with ${scheme}:// are not supported.`, {
    hint: `Use a plain path, ${oneOf(direct)}, or ${oneOf(onCluster)} with --master.`,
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
    if (own.length > 0 && !store.open && !context.cluster) throw onlyOnCluster(store);
    store.check?.(addresses, options);
    const given = Object.keys(store.options).find((key) => options[key as keyof StoreOptions] !== undefined);
    if (own.length > 0 || !given) continue;
    throw new SpecError(`The option ${given} is for ${store.title}, but the path is on ${used[0]!.title}.`, {
      hint: `Remove it, or start the path with ${oneOf(urlStarts(store))}.`,
    });
  }
  return used.some(({ needsServer }) => needsServer);
}

export async function openFileSystem(address: FileSystemAddress): Promise<FileSystem> {
  const store = STORES.find(({ kind }) => kind === address.kind);
  if (!store) throw new Error('Only Spark can open these files.');
  if (!store.open) throw onlyOnCluster(store);
  return store.open(address);
}

const onlyOnCluster = (store: Store) =>
  new SpecError(`Only the sources and sinks of a job on a Spark cluster can use ${oneOf(urlStarts(store))} paths.`, {
    hint: 'Run the job with --master, or copy the files to this machine.',
  });
