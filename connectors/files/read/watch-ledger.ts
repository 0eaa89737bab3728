import type { FileLedger } from '../../../core/kit.ts';
import type { DataFile } from './listing.ts';
import { keyOf, rekeyed, versionOf } from './new-files.ts';

/** A watched folder's offset. It goes by names and not by a time, since a file may arrive with an old one. */
export interface WatchLedger {
  /** The files that have been read and are still there. */
  readonly read: FileLedger;
  /** The last that went, oldest first. One that comes back as it was is not read again. */
  readonly gone: FileLedger;
}

const MAX_GONE = 1000;

/** A listing, set against a ledger. */
export class Arrivals {
  /** Oldest first. */
  readonly unread: DataFile[] = [];
  /** They have been read, and have another size or time now. */
  readonly changed: DataFile[] = [];
  readonly #read: Record<string, string> = {};
  readonly #gone: FileLedger;

  constructor(listed: readonly DataFile[], ledger: WatchLedger = { read: {}, gone: {} }) {
    const [read, gone] = [rekeyed(ledger.read, listed), rekeyed(ledger.gone, listed)];
    const missing = new Map([...Object.entries(gone), ...Object.entries(read)]);
    for (const file of listed) {
      const [key, version] = [keyOf(file), versionOf(file)];
      missing.delete(key);
      if (key in read && read[key] !== version) this.changed.push(file);
      if (key in read || gone[key] === version) this.#read[key] = version;
      else this.unread.push(file);
    }
    this.unread.sort((a, b) => a.modified - b.modified || (a.path < b.path ? -1 : 1));
    // An empty listing may be a disk that is not mounted, so it makes us forget nothing.
    this.#gone = Object.fromEntries(listed.length === 0 ? missing : [...missing].slice(-MAX_GONE));
  }

  ledgerAfter(taken: readonly DataFile[]): WatchLedger {
    const added = Object.fromEntries(taken.map((file) => [keyOf(file), versionOf(file)]));
    return { read: { ...this.#read, ...added }, gone: this.#gone };
  }
}
