import { closeSync, createReadStream, openSync, readlinkSync, readSync, realpathSync, statSync } from 'node:fs';
import * as disk from 'node:fs/promises';
import { basename, dirname, join } from 'node:path/posix';
import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { RunError } from '../../../core/kit.ts';
import { sideBySide } from '../../side-by-side.ts';
import type { ByteRange, FileStatus, RenamingFileSystem } from '../file-system.ts';
import { draftOf } from '../file-system.ts';
import { absolutePath, BEFORE_PATH, rooted, withSlashes } from './paths.ts';

const READ_BLOCK = 256 * 1024;
/** How long blocking calls may keep the thread from its other work, in milliseconds. */
const LONGEST_TURN = 10;
const MAX_LINKS = 40;
/** A disk serves syncs that come together with one flush. */
const SYNCS_AT_ONCE = 16;

const hasCode = (error: unknown, ...codes: string[]) => codes.includes((error as NodeJS.ErrnoException).code ?? '');

/** The result, or undefined if it fails with one of these codes. */
function unless<T>(work: Promise<T>, ...codes: string[]): Promise<T | undefined> {
  return work.catch((error: unknown) => {
    if (hasCode(error, ...codes)) return undefined;
    throw error;
  });
}

let turnEnd = 0;

/** A small call takes several times as long by way of Node's threads, which adds up over thousands of files. */
async function blocking<T>(call: () => T): Promise<T> {
  while (performance.now() > turnEnd) {
    const ended = turnEnd;
    await setImmediate();
    if (turnEnd === ended) turnEnd = performance.now() + LONGEST_TURN;
  }
  return call();
}

function readSmall(path: string, { start, end }: Required<ByteRange>): Buffer {
  const bytes = Buffer.allocUnsafe(Math.max(0, end - start));
  const handle = openSync(path, 'r');
  try {
    let filled = 0;
    for (let count = 1; count > 0 && filled < bytes.length; filled += count)
      count = readSync(handle, bytes, filled, bytes.length - filled, start + filled);
    return bytes.subarray(0, filled);
  } finally {
    closeSync(handle);
  }
}

async function stat(given: string): Promise<FileStatus | undefined> {
  const path = withSlashes(rooted(given));
  const found = await unless(
    blocking(() => statSync(path, { throwIfNoEntry: false })),
    'ENOTDIR',
  );
  if (!found) return undefined;
  const kind = found.isDirectory() ? 'folder' : 'file';
  const special = kind === 'file' && !found.isFile();
  return { path, name: basename(path), kind, special, size: found.size, modified: found.mtimeMs, inode: found.ino };
}

async function realPath(path: string, links = 0): Promise<string> {
  const real = await unless(
    blocking(() => realpathSync.native(rooted(path))),
    'ENOENT',
    'ENOTDIR',
  );
  if (real !== undefined) return withSlashes(real);
  const parent = await realPath(dirname(path), links);
  const danglingLink = await unless(
    blocking(() => readlinkSync(path)),
    'ENOENT',
    'ENOTDIR',
    'EINVAL',
  );
  if (danglingLink === undefined) return join(parent, basename(path));
  if (links === MAX_LINKS) throw new RunError(`The link ${path} leads back to itself.`);
  return realPath(absolutePath(parent, danglingLink), links + 1);
}

/** Not every disk can sync a folder, and a parent may be closed to this user. */
async function syncOne(path: string): Promise<void> {
  const handle = await unless(disk.open(path, 'r'), 'ENOENT', 'EACCES', 'EISDIR', 'EPERM');
  if (handle) await unless(handle.sync(), 'EINVAL', 'ENOTSUP', 'EPERM').finally(() => handle.close());
}

async function copyAccess(from: FileStatus, to: string): Promise<void> {
  const { mode, uid, gid } = await disk.stat(from.path);
  // Only root may give a file away, but its owner may choose among their own groups.
  await disk
    .chown(to, uid, gid)
    .catch(() => disk.chown(to, -1, gid))
    .catch(() => {});
  await unless(disk.chmod(to, mode), 'EPERM', 'ENOTSUP');
  if (from.kind !== 'file' || process.platform !== 'linux') return;
  // Node cannot reach an ACL, but GNU's cp can. Where there is none, the mode must do.
  const { execFile } = await import('node:child_process');
  await new Promise((done) => execFile('cp', ['--attributes-only', '--preserve=mode', '--', from.path, to], done));
}

/** A rename would replace a rival's file, which a hard link never does. */
async function create(path: string, content: string | Buffer): Promise<boolean> {
  const draft = draftOf(path);
  try {
    await disk.writeFile(draft, content);
    await syncOne(draft);
    const linked = disk.link(draft, path).then(() => true);
    // Over NFS, a link whose answer was lost is refused when it is asked for again.
    if (!(await unless(linked, 'EEXIST')) && (await disk.stat(draft)).nlink === 1) return false;
    await syncOne(dirname(path));
    return true;
  } finally {
    await disk.rm(draft, { force: true });
  }
}

export const localFileSystem: RenamingFileSystem = {
  address: { kind: 'local' },
  prefix: '',
  stat,
  realPath,
  async list(folder) {
    const names = (await disk.readdir(rooted(folder))).sort();
    const entries: (FileStatus | undefined)[] = [];
    for (const name of names) entries.push(await stat(join(folder, name)));
    return entries.filter((entry) => entry !== undefined);
  },
  async *browse(folder) {
    for await (const { name } of await disk.opendir(rooted(folder))) {
      const entry = await stat(join(folder, name));
      if (entry) yield entry;
    }
  },
  async namesFrom(folder, start) {
    const names = await unless(disk.readdir(rooted(folder)), 'ENOENT', 'ENOTDIR');
    return names?.filter((name) => name.startsWith(start)) ?? [];
  },
  read(path, { start, end = Infinity } = { start: 0 }) {
    return end > start ? createReadStream(path, { start, end: end - 1, highWaterMark: READ_BLOCK }) : Readable.from([]);
  },
  readSmall: (path, range) => blocking(() => readSmall(path, range)),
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
  create,
  touch: (path, modified) => disk.utimes(path, modified / 1000, modified / 1000),
  async sync(paths, whole) {
    const below = async (path: string) =>
      ((await unless(disk.readdir(path, { recursive: true }), 'ENOTDIR')) ?? []).map((name) => join(path, name));
    await sideBySide([...paths, ...(whole ? await Promise.all(paths.map(below)) : []).flat()], SYNCS_AT_ONCE, syncOne);
  },
  copyAccess,
  upload: ({ blocks }, path, signal) => disk.writeFile(path, blocks(), { signal }),
  localPath: (path) => path,
  sparkAccess: async () => ({ prefix: `file://${BEFORE_PATH}`, options: {} }),
  openDropFolder: async (...request) => (await import('./drop-folder.ts')).openDropFolder(...request),
  async link(file, path) {
    const linked = disk.link(file, path).then(() => true);
    return (await unless(linked, 'EPERM', 'ENOTSUP', 'ENOSYS', 'EMLINK')) ?? false;
  },
};
