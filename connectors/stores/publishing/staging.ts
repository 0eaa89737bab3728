import type { StoredBytes } from '../../../core/kit.ts';
import type { DropFolder } from '../file-system.ts';
import type { Action, Destination } from './destination.ts';

export const [OWNER, DECIDED] = ['owner.json', 'decided'];

/** Called before each change, and throws if the turn at the target has lapsed. */
export type Fence = () => void;

/**
 * What one run keeps hidden at one target, in a folder that any later writer can find and settle. Every method that
 * follows `plan` may be repeated, from any process. A `relative` path is empty for a single file.
 */
export interface Staging {
  readonly target: Destination;
  readonly path: string;
  /** The file that names the process that made it. */
  readonly owner: string;
  /** While this file is there, the commit is to be finished by whoever comes next. */
  readonly decided: string;
  /** Makes the folder, empty. */
  clear(): Promise<void>;
  /** Runs `produce`, which adds the files, and waits until all are safely stored. */
  fill<Result>(signal: AbortSignal, produce: () => Promise<Result>): Promise<Result>;
  /** Adds a file that `write` makes on this machine, in `scratch` unless it can be made in place. */
  add(relative: string, scratch: string, write: (localFile: string) => Promise<void>): Promise<void>;
  /** Adds a file whose bytes are at hand, and so need no copy on this machine. */
  send(relative: string, content: StoredBytes): Promise<void>;
  /** Adds a file that a cluster has written below this folder. Once this resolves, the original is not needed. */
  adopt(relative: string, file: { readonly path: string; readonly size: number }, drop?: DropFolder): Promise<void>;
  /** Has the files that are added from now on encrypted and stored as this one is. Absent where a file is moved as it is. */
  keepLike?(path: string): Promise<void>;
  /** Whether what was filled in is still there. */
  isWhole(): Promise<boolean>;
  /** Leaves out the files that were added. */
  dropFiles(): Promise<void>;
  /** Stores the plan of the commit, for the target as it now stands. Gives what it replaces, relative to the target. */
  plan(action: Exclude<Action, 'skip'>): Promise<string[]>;
  isPlanned(): Promise<boolean>;
  publish(fence: Fence): Promise<void>;
  /** Takes back what `publish` has done, as far as the store allows. */
  withdraw(fence: Fence): Promise<void>;
  /** Whether a commit has stopped at a point where this folder may hold the only copy of the old data. */
  holdsOldData(): Promise<boolean>;
  remove(): Promise<void>;
}

/** How files are hidden and then published, which depends on what their store can do. */
export interface Method {
  /** Whether `withdraw` always restores the target. */
  readonly reversible: boolean;
  /** The folder in which a run is to put its staging folder. Fails if a file stands in the target's way. */
  home(target: Destination): Promise<string>;
  /** A run's staging, which may be that of a process long dead. Does no I/O. */
  stagingAt(target: Destination, path: string, runId: string): Staging;
}
