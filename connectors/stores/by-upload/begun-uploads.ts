import { join } from 'node:path/posix';
import { setTimeout as sleep } from 'node:timers/promises';
import type { FileSystem, WritableFileSystem } from '../file-system.ts';
import { readRecord } from '../publishing/claim.ts';

const START = 'begun-';

/** In milliseconds. After its first few pages, the log waits this long for more entries to share a request. */
const LINGER = 50;
const PROMPT_PAGES = 3;

export interface Begun {
  /** Relative to the target. */
  readonly path: string;
  /** Absent while the upload is only about to be begun. */
  readonly id?: string;
  /** Milliseconds since 1970. */
  readonly at: number;
}

interface Page {
  readonly version: 1;
  readonly entries: Begun[];
}

/**
 * The uploads that a run may have begun. Each is stored before it is asked for, since a run can die before it has the id,
 * and not every server can list uploads by anything less than their whole path.
 */
export class BegunUploads {
  /** The last entry for each path. */
  readonly noted = new Map<string, Begun>();
  #open?: { readonly entries: Begun[]; readonly stored: Promise<void> };
  #pages = 0;

  constructor(
    private readonly fileSystem: WritableFileSystem,
    private readonly folder: string,
  ) {}

  /** Resolves once the entry is stored. */
  note(entry: Begun): Promise<void> {
    this.noted.set(entry.path, entry);
    if (!this.#open) {
      const entries: Begun[] = [];
      this.#open = { entries, stored: this.#store(entries, this.#pages++) };
    }
    this.#open.entries.push(entry);
    return this.#open.stored;
  }

  async #store(entries: Begun[], page: number): Promise<void> {
    await sleep(page < PROMPT_PAGES ? 0 : LINGER);
    this.#open = undefined;
    const path = join(this.folder, `${START}${page}.json`);
    await this.fileSystem.write(path, JSON.stringify({ version: 1, entries } satisfies Page));
  }
}

/** One entry for each path, from the log in a staging folder. */
export async function readBegun(fileSystem: FileSystem, folder: string): Promise<Begun[]> {
  const found = new Map<string, Begun>();
  for (const name of await fileSystem.namesFrom(folder, START)) {
    for (const entry of (await readRecord<Page>(fileSystem, join(folder, name)))?.entries ?? [])
      if (entry.id || !found.has(entry.path)) found.set(entry.path, entry);
  }
  return [...found.values()];
}
