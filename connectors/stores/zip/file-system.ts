import { posix } from 'node:path';
import { Readable } from 'node:stream';
import { RunError } from '../../../core/kit.ts';
import type { ByteRange, FileSystem } from '../file-system.ts';
import { ListedFileSystem } from '../read-only.ts';
import type { ArchiveAddress } from './address.ts';
import { Archive, type ArchiveFile, type Entry, isStored } from './archive.ts';

/** The tasks of one process mostly read one archive after another. */
let reopened: { readonly key: string; readonly fileSystem: Promise<FileSystem> } | undefined;

/** A zip archive, as a folder at its own path. */
export class ArchiveFileSystem extends ListedFileSystem {
  readonly address: ArchiveAddress;
  readonly prefix: string;
  readonly query?: string;
  readonly sequential = true;
  readonly #checks = new Map<Entry, Promise<void>>();

  private constructor(
    { fileSystem, path, size, modified, digest }: ArchiveFile,
    private readonly archive: Archive,
  ) {
    super();
    this.address = { kind: 'archive', within: fileSystem.address, path, size, modified, digest };
    this.prefix = fileSystem.prefix;
    this.query = fileSystem.query;
    this.add(path, { kind: 'folder', size: 0, modified });
    for (const [name, entry] of archive.entries) {
      const version = { size: entry.uncompressedSize, modified: entry.getLastModDate({ timezone: 'UTC' }).getTime() };
      this.add(`${path}/${name}`, { kind: 'file', ...version, digest: entry.crc32.toString(16) });
    }
    for (const name of archive.entries.keys()) {
      for (let above = posix.dirname(name); above !== '.'; above = posix.dirname(above)) {
        if (archive.entries.has(above)) throw new RunError(`it has both a file and a folder named ${above}.`);
      }
    }
  }

  static async open(file: ArchiveFile): Promise<ArchiveFileSystem> {
    return new ArchiveFileSystem(file, await Archive.open(file));
  }

  static reopen(address: ArchiveAddress, within: FileSystem): Promise<FileSystem> {
    const key = JSON.stringify(address);
    if (reopened?.key !== key)
      reopened = { key, fileSystem: ArchiveFileSystem.open({ ...address, fileSystem: within }) };
    return reopened.fileSystem;
  }

  read(path: string, range: ByteRange = { start: 0 }): Readable {
    return Readable.from(this.#bytes(path, range), { objectMode: false, highWaterMark: 0 });
  }

  /** A reader that starts in the middle would never meet the checksum, so the entry is first checked whole, once. */
  async *#bytes(path: string, { start, end = Infinity }: ByteRange): AsyncGenerator<Buffer> {
    const entry = this.archive.entries.get(path.slice(this.address.path.length + 1));
    if (!entry) throw new RunError('it has gone from its archive during the run.');
    if (end <= start) return;
    if (start > 0) await this.#check(entry);
    let position = isStored(entry) ? start : 0;
    for await (const block of start > 0 ? this.archive.readUnchecked(entry, position) : this.archive.read(entry)) {
      if (position + block.length > start) yield block.subarray(Math.max(0, start - position), end - position);
      position += block.length;
      if (position >= end) return;
    }
  }

  #check(entry: Entry): Promise<void> {
    const pass = async () => {
      for await (const _ of this.archive.read(entry));
    };
    if (!this.#checks.has(entry)) this.#checks.set(entry, pass());
    return this.#checks.get(entry)!;
  }
}
