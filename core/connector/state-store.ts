import type { Awaitable } from '../awaitable.ts';

/**
 * A folder in which state is kept. Paths are relative to it, and separated by `/`. The disk answers at once, and a
 * server with promises. A failure is a `RunError` that names the file.
 */
export interface StateStore {
  /** An absolute path, or a URL without credentials. */
  readonly location: string;
  /** Whether it is on a server, whose clock is not this machine's and whose users may be anywhere. */
  readonly remote: boolean;
  /** Undefined if there is no such file. */
  read(path: string): Awaitable<string | undefined>;
  /** Makes the parents too. Readers find the old text or the new. */
  write(path: string, text: string, options?: WriteOptions): Awaitable<void>;
  /** Sorted by name. None if there is no such folder. */
  list(folder: string): Awaitable<StoreEntry[]>;
  has(path: string): Awaitable<boolean>;
  /** Nothing need be there. */
  remove(path: string, fence?: Fence): Awaitable<void>;
  /** Gives a file the present time, and answers false if it is gone. Absent where only writing does that. */
  touch?(path: string): Promise<boolean>;
  /** The same store, which waits out no outage once the signal is aborted. Each request still gets one try. */
  heeding?(signal: AbortSignal): StateStore;
  /** Where on this machine the engine reads and writes the files of a folder: in that folder, or else in `spare`. */
  workingFolder(folder: string, spare: string): string;
  /** Makes a file of a working folder last, as `path`. Nobody reads it before it is whole. */
  save(file: string, path: string): Promise<void>;
  /** Brings what was saved as `path` to its working folder. */
  restore(path: string, file: string): Promise<void>;
}

export interface StoreEntry {
  readonly name: string;
  readonly kind: 'file' | 'folder';
  /** Milliseconds since 1970, by the store's clock. */
  readonly modified: number;
}

/** Called just before each try at a change, which it forbids by throwing. */
export type Fence = () => Awaitable<void>;

export interface WriteOptions {
  /** It outlasts a power cut, unless this is false. */
  readonly durable?: boolean;
  /** Runs under different locks may write it at once. */
  readonly contended?: boolean;
  readonly fence?: Fence;
}

/** Finds the store that a URL names, or the absolute path of a `file:` URL. Undefined for a plain path. Does no I/O. */
export type StateLocator = (
  place: string,
  env: Readonly<Record<string, string | undefined>>,
) => StateStore | string | undefined;
