import type { Readable } from 'node:stream';
import type { Cluster, StoredBytes } from '../../core/kit.ts';
import type { ObjectStore } from './object-store.ts';

export const SMALL_READ = 2 ** 20;

/** Paths are absolute and separated by `/`. A file system that has links follows them, except where it says not. */
export interface FileSystem {
  readonly address: FileSystemAddress;
  /** What stands before a path to make it a URL. Empty for this machine's disk. */
  readonly prefix: string;
  /** What stands after a path in its URL. It tells files apart, but may hold a secret, so it is never shown. */
  readonly query?: string;
  /** To reach a byte of a file may cost as much as to read all before it. */
  readonly sequential?: boolean;
  /** Present where folders are only the starts of names, and nothing can be renamed. */
  readonly objects?: ObjectStore;
  /** Its address holds no key, so a task on another machine must find one there. */
  readonly needsOwnKey?: boolean;
  /** Undefined if nothing is there. */
  stat(path: string): Promise<FileStatus | undefined>;
  /** A folder's entries, hidden ones too, sorted by name. */
  list(folder: string): Promise<FileStatus[]>;
  /** The same in any order, where the first of many come cheaper than all. */
  browse?(folder: string): AsyncIterable<FileStatus>;
  /** The names of the entries that start so, at less cost than all entries. None if there is no such folder. */
  namesFrom(folder: string, start: string): Promise<string[]>;
  /**
   * Where all below some folders with one parent comes cheaper than each by itself: says that these are to be walked.
   * `list` and `stat` may then answer from what was found now, until `forget`.
   */
  foresee?(folders: readonly string[]): Promise<void>;
  forget?(): void;
  /** A remote file that is not, or does not stay, as it was `listed` is an error. */
  read(path: string, range?: ByteRange, listed?: FileVersion): Readable;
  /** The same for a range of up to `SMALL_READ` bytes, where a stream would cost more than the reading. */
  readSmall?(path: string, range: Required<ByteRange>): Promise<Buffer>;
  /** For a file that `mayBeOpen`: whether its listed size is not yet all of it. */
  isOpen?(file: FileStatus): Promise<boolean>;
  /** The path with every link resolved. Its end need not exist. */
  realPath(path: string): Promise<string>;
  /** Where DuckDB can open the path, if it is on this machine's disk. */
  localPath(path: string): string | undefined;
  sparkAccess(use?: SparkUse): Promise<SparkAccess>;
}

/** How Spark opens the paths of a file system. */
export interface SparkAccess {
  /** What stands before a path in its URL. */
  readonly prefix: string;
  /** For its readers and writers. They may hold secrets, so they never stand in SQL. */
  readonly options: Readonly<Record<string, string>>;
}

export interface SparkUse {
  /** This machine has failed to get there, so its environment is kept from Spark. */
  readonly alone?: boolean;
  /** A failure is not worth another try. */
  readonly hasty?: boolean;
  /** The URLs will be stored, so they must not depend on the options. */
  readonly lasting?: boolean;
}

/** What every store that takes files can do. */
export interface WritableFileSystem extends FileSystem {
  /** Creates or replaces a small file. */
  write(path: string, content: string | Buffer): Promise<void>;
  /** Makes a file, whole, unless there is one, and tells whether it did. Of several that race, one wins. */
  create(path: string, content: string | Buffer): Promise<boolean>;
  /** Sets a file's time of change, which an object store takes from its own clock. It fails if the file is gone. */
  touch(path: string, modified: number): Promise<void>;
  /** Removes a file, a link, or a folder with all that it holds. Nothing need be there. */
  remove(path: string): Promise<void>;
  /** Has these files and folders, and with `whole` all below them, outlast a power cut. Absent where every change does. */
  sync?(paths: readonly string[], whole?: boolean): Promise<void>;
}

/** What a store with real folders adds. */
export interface RenamingFileSystem extends WritableFileSystem {
  /** Makes the parents too. The folder may exist. */
  mkdir(folder: string): Promise<void>;
  /** Atomic. The caller sees to it that the parent of `to` exists, and that `to` is free or a file. */
  rename(from: string, to: string): Promise<void>;
  /** Removes a folder only if it is empty, and tells whether it did. */
  removeEmpty(folder: string): Promise<boolean>;
  /** Gives `to` the mode and ACL of `from`, and its owner and group as far as this user may. */
  copyAccess(from: FileStatus, to: string): Promise<void>;
  /** Makes a file of any size. */
  upload(content: StoredBytes, path: string, signal?: AbortSignal): Promise<void>;
  /** Makes the folder, in a parent that is the caller's own. `location` is the target, for messages. */
  openDropFolder(path: string, cluster: Cluster, location: string): Promise<DropFolder>;
  /** A second name for a file, where the file system has hard links. Tells whether it made one. */
  link?(file: string, path: string): Promise<boolean>;
}

/** A hidden name beside a file, under which it is written before it gets its own. */
export const draftOf = (path: string): string =>
  path.replace(/[^/]*$/, (name) => `.${name}.${crypto.randomUUID()}.tmp`);

export const canWrite = (fileSystem: FileSystem): fileSystem is WritableFileSystem => 'write' in fileSystem;

export const canRename = (fileSystem: FileSystem): fileSystem is RenamingFileSystem => 'rename' in fileSystem;

/** For code that is given only the stores that commit by renaming. */
export function renaming(fileSystem: FileSystem): RenamingFileSystem {
  if (canRename(fileSystem)) return fileSystem;
  throw new Error(`Nothing can be renamed at ${fileSystem.prefix}.`);
}

/** All that another thread or machine needs to open the same file system. Plain JSON, to which each store adds. */
export interface FileSystemAddress {
  readonly kind: string;
  /** The start of its URLs, as it was written. */
  readonly prefix?: string;
}

/**
 * A folder that Spark writes below. The executors may be another user, whose name we do not know, so it is open to
 * all. Nobody can find it: its name is random, and its parent cannot be listed.
 */
export interface DropFolder {
  /** The folder, as Spark names it. */
  readonly url: string;
  /** For Spark's writer. */
  readonly options: Readonly<Record<string, string>>;
  /** Fails unless the rows that Spark wrote below a URL have all arrived. Spark counts them as this `format`. */
  verify?(url: string, format: string, rows: number): Promise<void>;
  /** Moves a file out, and leaves it with ordinary permissions. */
  take(file: string, to: string): Promise<void>;
}

export interface FileVersion {
  readonly size: number;
  /** Milliseconds since 1970. */
  readonly modified: number;
  /** Of the content, where that is known. It tells versions apart better than their times do. */
  readonly digest?: string;
  /** Tells a file from one that has taken its name, where the file system knows. */
  readonly inode?: number;
}

export interface FileStatus extends FileVersion {
  readonly path: string;
  readonly name: string;
  readonly kind: 'file' | 'folder';
  /** A pipe, a socket or a device, which counts as a file. */
  readonly special?: boolean;
  /** Its size is one that a file has while it is being written. */
  readonly mayBeOpen?: boolean;
}

/** From `start` up to but not including `end`, which is the file's end by default. */
export interface ByteRange {
  readonly start: number;
  readonly end?: number;
}
