import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { open, utimes } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type Awaitable, after } from '../../awaitable.ts';
import type { Fence, StateStore, StoreEntry, WriteOptions } from '../../connector/state-store.ts';
import { messageOf, RunError } from '../../errors.ts';

const isMissing = (error: unknown) => (error as NodeJS.ErrnoException).code === 'ENOENT';

/** State on a local or mounted disk. Its files are small, so a trip through the thread pool would cost more than they do. */
export class DiskStateStore implements StateStore {
  readonly remote = false;

  constructor(readonly location: string) {}

  read(path: string): string | undefined {
    return this.#reading(path, (file) => readFileSync(file, 'utf8'));
  }

  list(folder: string): StoreEntry[] {
    const entries = this.#reading(folder, (whole) => readdirSync(whole, { withFileTypes: true })) ?? [];
    const { location } = this;
    return entries
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .map((entry) => ({
        name: entry.name,
        kind: entry.isDirectory() ? 'folder' : 'file',
        get modified() {
          return statSync(join(location, folder, entry.name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
        },
      }));
  }

  has(path: string): boolean {
    return existsSync(join(this.location, path));
  }

  write(path: string, text: string, options: WriteOptions = {}): Awaitable<void> {
    return after(options.fence?.(), () => replace(join(this.location, path), text, options));
  }

  remove(path: string, fence?: Fence): Awaitable<void> {
    return after(fence?.(), () => rmSync(join(this.location, path), { force: true, recursive: true }));
  }

  touch(path: string): Promise<boolean> {
    return utimes(join(this.location, path), new Date(), new Date()).then(
      () => true,
      (error) => (isMissing(error) ? false : Promise.reject(error)),
    );
  }

  workingFolder(folder: string): string {
    return join(this.location, folder);
  }

  async save(file: string): Promise<void> {
    const handle = await open(file, 'r+');
    await handle.sync().finally(() => handle.close());
  }

  /** The file is in its working folder already. */
  async restore(): Promise<void> {}

  #reading<Result>(path: string, read: (whole: string) => Result): Result | undefined {
    const whole = join(this.location, path);
    try {
      return read(whole);
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw new RunError(`Cannot read ${whole}: ${messageOf(error)}`, { cause: error });
    }
  }
}

function replace(path: string, text: string, { durable = true, contended }: WriteOptions): void {
  const draft = contended ? `${path}.${process.pid}.draft` : `${path}.draft`;
  try {
    const firstMade = mkdirSync(dirname(path), { recursive: true });
    const descriptor = openSync(draft, 'w');
    try {
      writeFileSync(descriptor, text);
      if (durable) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, path);
    if (durable) syncFolders(dirname(path), dirname(firstMade ?? path));
  } catch (error) {
    throw new RunError(`Cannot write ${path}: ${messageOf(error)}`, {
      cause: error,
      hint: 'Keep the state somewhere else with --state-dir.',
    });
  }
}

/** From `folder` up to `top`. Windows cannot open a folder, and some network disks cannot sync one. */
function syncFolders(folder: string, top: string): void {
  if (process.platform === 'win32') return;
  const descriptor = openSync(folder, 'r');
  try {
    fsyncSync(descriptor);
  } catch (error) {
    if (!['EINVAL', 'ENOTSUP'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  } finally {
    closeSync(descriptor);
  }
  if (folder.length > top.length) syncFolders(dirname(folder), top);
}
