import { createHash } from 'node:crypto';
import type { FileLedger } from '../../../core/kit.ts';
import type { DataFile } from './listing.ts';

/** A digest, since a path may hold a secret. `shown` stays the same when the spec's folder moves with its data. */
export const keyOf = ({ shown }: DataFile): string =>
  createHash('sha256').update(shown).digest('base64url').slice(0, 22);

export const versionOf = ({ size, modified }: DataFile): string => `${size} ${Math.floor(modified)}`;

/** A listing, set against the files that have been read. */
export class NewFiles {
  /** Those that have not been read as they are now. */
  readonly files: readonly DataFile[];

  constructor(
    readonly listed: readonly DataFile[],
    private readonly ledger: FileLedger,
  ) {
    this.files = listed.filter((file) => ledger[keyOf(file)] !== versionOf(file));
  }

  /** Whether a new file has been read before, with another size or time. */
  hasChanged(file: DataFile): boolean {
    return keyOf(file) in this.ledger;
  }

  /** Files that are gone are forgotten, unless all are: that may be a disk that is not mounted. */
  ledgerAfter(read: readonly DataFile[]): FileLedger {
    if (this.listed.length === 0) return this.ledger;
    const kept = this.listed.map(keyOf).flatMap((key) => (key in this.ledger ? [[key, this.ledger[key]]] : []));
    return Object.fromEntries([...kept, ...read.map((file) => [keyOf(file), versionOf(file)])]);
  }
}
