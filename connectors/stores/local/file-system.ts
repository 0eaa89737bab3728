import { createReadStream } from 'node:fs';
import * as disk from 'node:fs/promises';
import { basename, dirname, join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { RunError } from '../../../core/kit.ts';
import type { FileStatus, FileSystem } from '../file-system.ts';

const READ_BLOCK = 256 * 1024;
const MAX_LINKS = 40;

const hasCode = (error: unknown, ...codes: string[]) => codes.includes((error as NodeJS.ErrnoException).code ?? '');

/** The result, or undefined if it fails with one of these codes. */
function unless<T>(work: Promise<T>, ...codes: string[]): Promise<T | undefined> {
  return work.catch((error: unknown) => {
    if (hasCode(error, ...codes)) return undefined;
    throw error;
  });
}

async function stat(path: string): Promise<FileStatus | undefined> {
  const found = await unless(disk.stat(path), 'ENOENT', 'ENOTDIR');
  if (!found) return undefined;
  const kind = found.isDirectory() ? 'folder' : 'file';
  const special = kind === 'file' && !found.isFile();
  return { path, name: basename(path), kind, special, size: found.size, modified: found.mtimeMs };
}

async function realPath(path: string, links = 0): Promise<string> {
  const real = await unless(disk.realpath(path), 'ENOENT', 'ENOTDIR');
  if (real !== undefined) return real;
  const parent = await realPath(dirname(path), links);
  const danglingLink = await unless(disk.readlink(path), 'ENOENT', 'ENOTDIR', 'EINVAL');
  if (danglingLink === undefined) return join(parent, basename(path));
  if (links === MAX_LINKS) throw new RunError(`The link ${path} leads back to itself.`);
  return realPath(resolve(parent, danglingLink), links + 1);
}

export const localFileSystem: FileSystem = {
  address: { kind: 'local' },
  prefix: '',
  stat,
  realPath,
  async list(folder) {
    const names = (await disk.readdir(folder)).sort();
    const entries = await Promise.all(names.map((name) => stat(join(folder, name))));
    return entries.filter((entry) => entry !== undefined);
  },
  async *browse(folder) {
    for await (const { name } of await disk.opendir(folder)) {
      const entry = await stat(join(folder, name));
      if (entry) yield entry;
    }
  },
  read(path, { start, end = Infinity } = { start: 0 }) {
    return end > start ? createReadStream(path, { start, end: end - 1, highWaterMark: READ_BLOCK }) : Readable.from([]);
  },
  async mkdir(folder) {
    await disk.mkdir(folder, { recursive: true });
  },
  rename: disk.rename,
  remove: (path) => unless(disk.rm(path, { recursive: true, force: true }), 'ENOTDIR'),
  async removeEmpty(folder) {
    const removed = disk.rmdir(folder).then(() => true);
    return (await unless(removed, 'ENOENT', 'ENOTEMPTY', 'EEXIST', 'ENOTDIR')) ?? false;
  },
  write: (path, content) => disk.writeFile(path, content),
  upload: (localFile, path) => disk.copyFile(localFile, path),
  localPath: (path) => path,
  sparkPrefix: async () => 'file://',
  openDropFolder: async (...request) => (await import('./drop-folder.ts')).openDropFolder(...request),
  async link(file, path) {
    const linked = disk.link(file, path).then(() => true);
    return (await unless(linked, 'EPERM', 'ENOTSUP', 'ENOSYS', 'EMLINK')) ?? false;
  },
};
