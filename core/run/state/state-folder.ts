import { join, posix } from 'node:path';
import { type Awaitable, after, attempt } from '../../awaitable.ts';
import type { Fence, StateStore, StoreEntry } from '../../connector/state-store.ts';
import { messageOf, RunError } from '../../errors.ts';

/** A small JSON file that outlives a run. */
export interface StoredFile<Content extends Versioned = Versioned> {
  /** From its state folder. */
  readonly path: string;
  readonly content: Content;
  /** Runs under different locks may write it at once. */
  readonly contended?: boolean;
}

export interface Versioned {
  readonly version: number;
}

/** The stored files below one folder of a store. It answers as promptly as its store does. */
export class StateFolder {
  constructor(
    readonly store: StateStore,
    /** From the store's own folder. */
    private readonly path = '',
    private readonly fence?: Fence,
  ) {}

  get location(): string {
    return this.locationOf('');
  }

  locationOf(path: string): string {
    const { location, remote } = this.store;
    return remote ? location + posix.join('/', this.path, path).replace(/\/$/, '') : join(location, this.path, path);
  }

  /** The path by which the store knows a file of this folder. */
  inStore(path: string): string {
    return posix.join(this.path, path);
  }

  below(name: string): StateFolder {
    return new StateFolder(this.store, this.inStore(name), this.fence);
  }

  /** The same folder, in which each change must pass this fence too. */
  behind(fence: Fence): StateFolder {
    return new StateFolder(this.store, this.path, () => after(this.fence?.(), fence));
  }

  /** The same folder, where the signal ends the wait for a server that is away. */
  heeding(signal: AbortSignal | undefined): StateFolder {
    return new StateFolder((signal && this.store.heeding?.(signal)) ?? this.store, this.path, this.fence);
  }

  unfenced(): StateFolder {
    return new StateFolder(this.store, this.path);
  }

  /** Undefined if there is no such file. One that is damaged, or of a later format than `version`, is never guessed at. */
  read<Content extends Versioned>(path: string, version: Content['version']): Awaitable<Content | undefined> {
    return after(this.store.read(this.inStore(path)), (text) =>
      text === undefined ? undefined : parse<Content>(text, version, this.locationOf(path)),
    );
  }

  /** Readers find the old content or the new. What is `durable` outlasts a power cut. */
  write({ path, content, contended }: StoredFile, { durable = true } = {}): Awaitable<void> {
    const options = { durable, contended, fence: this.fence };
    return this.store.write(this.inStore(path), `${JSON.stringify(content)}\n`, options);
  }

  remove(path: string): Awaitable<void> {
    return this.store.remove(this.inStore(path), this.fence);
  }

  /** For a file that a later run would clear too. A run that has published must not fail over it. */
  discard(path: string): Awaitable<void> {
    return attempt(
      () => this.remove(path),
      () => {},
    );
  }

  has(path: string): Awaitable<boolean> {
    return this.store.has(this.inStore(path));
  }

  /** Sorted by name. */
  entries(folder = ''): Awaitable<StoreEntry[]> {
    return this.store.list(this.inStore(folder));
  }

  /** The entries that are stored files. */
  files(folder = ''): Awaitable<StoreEntry[]> {
    return after(this.entries(folder), (entries) => entries.filter(({ name }) => name.endsWith('.json')));
  }
}

function parse<Content extends Versioned>(text: string, version: number, location: string): Content {
  let content: Content | null;
  try {
    content = JSON.parse(text);
  } catch (error) {
    throw new RunError(`Cannot read ${location}: ${messageOf(error)}`, { cause: error });
  }
  if (typeof content?.version !== 'number') throw new RunError(`${location} is damaged: it has no version.`);
  if (content.version <= version) return content;
  throw new RunError(`${location} was written by a newer tsspark, in format ${content.version}.`, {
    hint: 'Upgrade tsspark.',
  });
}
