import { join } from 'node:path';
import type { Target } from '../../connector/target.ts';
import { readStored, type StoredFile } from './stored-file.ts';

/** Where a job's data lies, by the names in its spec, in lower case. */
export interface Places {
  readonly sources: Readonly<Record<string, readonly Target[]>>;
  readonly sinks: Readonly<Record<string, readonly Target[]>>;
}

/** Whose the state in a folder is: the spec that last moved it, and that run's data. It holds no secret. */
export interface Binding extends Places {
  readonly version: 1;
  /** Absolute, with its links resolved. */
  readonly spec: string;
  /** Where the state folder then was, from the spec's folder. */
  readonly stateFolder: string;
  readonly params: Readonly<Record<string, string>>;
}

const pathIn = (stateFolder: string) => join(stateFolder, 'binding.json');

/** State that has none belongs to the next job that uses it. */
export const readBinding = (stateFolder: string): Binding | undefined => readStored<Binding>(pathIn(stateFolder), 1);

export const bindingFile = (stateFolder: string, content: Binding): StoredFile => ({
  path: pathIn(stateFolder),
  content,
  contended: true,
});
