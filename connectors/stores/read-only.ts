import { posix } from 'node:path';
import type { Readable } from 'node:stream';
import type { ByteRange, FileStatus, FileSystem, FileSystemAddress, SparkAccess } from './file-system.ts';

/** A file system that has no links, and that no sink is ever given. */
export abstract class ReadOnlyFileSystem implements FileSystem {
  abstract readonly address: FileSystemAddress;
  abstract readonly prefix: string;
  abstract stat(path: string): Promise<FileStatus | undefined>;
  abstract list(folder: string): Promise<FileStatus[]>;
  abstract read(path: string, range?: ByteRange): Readable;

  namesFrom = async (folder: string, start: string) =>
    (await this.list(folder)).map(({ name }) => name).filter((name) => name.startsWith(start));
  realPath = async (path: string) => path;
  localPath = (_: string): string | undefined => undefined;
  sparkAccess = async (): Promise<SparkAccess> => ({ prefix: this.prefix, options: {} });
}

/** A file system that is listed once, as the paths of its files. */
export abstract class ListedFileSystem extends ReadOnlyFileSystem {
  protected readonly entries = new Map<string, FileStatus>();
  readonly #children = new Map<string, FileStatus[]>();

  stat = async (path: string) => this.entries.get(path);
  list = async (folder: string) => (this.#children.get(folder) ?? []).sort((a, b) => (a.name < b.name ? -1 : 1));

  /** Adds the folders above it too. */
  protected add(path: string, status: Omit<FileStatus, 'path' | 'name'>): void {
    if (this.entries.has(path)) return;
    const entry = { ...status, path, name: posix.basename(path) };
    this.entries.set(path, entry);
    const parent = posix.dirname(path);
    if (parent === path) return;
    if (!this.#children.get(parent)?.push(entry)) this.#children.set(parent, [entry]);
    this.add(parent, { kind: 'folder', size: 0, modified: 0 });
  }
}
