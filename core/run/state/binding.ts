import type { Awaitable } from '../../awaitable.ts';
import type { Target } from '../../connector/target.ts';
import type { StateFolder, StoredFile } from './state-folder.ts';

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
  /** Where the state folder then was, from the spec's folder. Absent if it is on a server. */
  readonly stateFolder?: string;
  readonly params: Readonly<Record<string, string>>;
}

const PATH = 'binding.json';

/** State that has none belongs to the next job that uses it. */
export const readBinding = (folder: StateFolder): Awaitable<Binding | undefined> => folder.read<Binding>(PATH, 1);

export const bindingFile = (content: Binding): StoredFile => ({ path: PATH, content, contended: true });
