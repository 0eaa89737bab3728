import type { StoredBytes } from '../../core/kit.ts';

/** An object on its way to `path`. No reader sees it, or what it will replace, change until it is completed. */
export interface Upload {
  readonly path: string;
  readonly id: string;
}

/** How the server keeps an object, such as under which encryption. Only its own store reads the entries. */
export type Keeping = Readonly<Record<string, string | boolean | undefined>>;

/**
 * What a store has in place of a rename, where folders are only the starts of names. Paths are those of its file system,
 * but are taken as they are: other programs make names that end in a slash, or hold two.
 */
export interface ObjectStore {
  /** The path of every object below a folder, at any depth. */
  below(folder: string): AsyncIterable<string>;
  /** The object will bear `mark`. If it was `asked` more than once, the other uploads may have begun too. */
  begin(path: string, mark: string, keeping?: Keeping): Promise<{ readonly id: string; readonly asked: number }>;
  /** Fails if no upload from this machine could be kept as that object is. */
  keepingOf(path: string): Promise<Keeping>;
  /** Gives the tags of the parts, which `complete` needs. */
  send(upload: Upload, content: StoredBytes, signal: AbortSignal): Promise<string[]>;
  /** The same for an object of this store, whose bytes do not pass through this machine. */
  copy(upload: Upload, from: { readonly path: string; readonly size: number }, signal: AbortSignal): Promise<string[]>;
  /** Answers false if there is no such upload, as after it was completed or aborted. `check` is called before each try. */
  complete(upload: Upload, parts: readonly string[], check: () => void): Promise<boolean>;
  /** The upload need not be there. */
  abort(upload: Upload): Promise<void>;
  /** The uploads to one path that have been neither completed nor aborted. `began` is in milliseconds since 1970. */
  pendingAt(path: string): Promise<{ readonly id: string; readonly began: number }[]>;
  hasParts(upload: Upload): Promise<boolean>;
  /** Undefined if there is no object, or it bears none. */
  markOf(path: string): Promise<string | undefined>;
  /** Makes a small object. `check` is called before each try. */
  put(path: string, content: string, check: () => void, mark?: string): Promise<void>;
  /** The objects need not be there. `check` is called before each try. */
  delete(paths: readonly string[], check?: () => void): Promise<void>;
  /** Whether a request to the store has failed for want of a right. */
  isDenial(error: unknown): boolean;
}
