import { join } from 'node:path';
import { digestOf } from './folder.ts';
import { readStored, type StoredFile, storedPaths } from './stored-file.ts';

/** The run that has published under a key. */
export interface KeyedRun {
  readonly runId: string;
  /** An ISO instant. */
  readonly started: string;
  readonly params: Readonly<Record<string, string>>;
}

/** Each key has a file, which moves with its publish. Only its digest is kept. */
const pathOf = (stateFolder: string, key: string) => join(stateFolder, 'keys', `${digestOf(key)}.json`);

export function runWithKey(stateFolder: string, key: string): KeyedRun | undefined {
  const stored = readStored<KeyedRun & { version: 1 }>(pathOf(stateFolder, key), 1);
  return stored && { runId: stored.runId, started: stored.started, params: stored.params };
}

export const keyFile = (stateFolder: string, key: string, run: KeyedRun): StoredFile => ({
  path: pathOf(stateFolder, key),
  content: { version: 1, ...run },
});

export const countKeys = (stateFolder: string): number => storedPaths(join(stateFolder, 'keys')).length;
