import { type Awaitable, after } from '../../awaitable.ts';
import type { StoreEntry } from '../../connector/state-store.ts';
import { RunError } from '../../errors.ts';
import type { ProcessIdentity } from '../../process-identity.ts';
import type { RunReport } from '../report.ts';
import { isAlive } from './lock.ts';
import type { StateFolder } from './state-folder.ts';

/** In milliseconds. A run on another machine counts as killed once its record has long been still. */
const SILENCE = 60_000;

/** A run's report, or as much of it as there was when the run was last heard of. */
export interface RunRecord extends Omit<RunReport, 'status'> {
  readonly status: RunReport['status'] | 'running' | 'killed';
}

export interface StoredRun extends RunRecord {
  /** Only while it runs. */
  readonly process?: ProcessIdentity;
}

export interface RecordFile {
  readonly folder: StateFolder;
  readonly path: string;
  readonly entry: StoreEntry;
}

/** Newest first. */
export const recordFiles = (folder: StateFolder): Awaitable<RecordFile[]> =>
  after(folder.files('history'), (entries) =>
    entries.reverse().map((entry) => ({ folder, path: `history/${entry.name}`, entry })),
  );

export function readRecord(file: RecordFile): Awaitable<RunRecord | undefined> {
  const { folder, path, entry } = file;
  const read = () => folder.read<StoredRun>(path, 1);
  return after(read(), (stored) => {
    if (!stored) return undefined;
    const { process, ...record } = stored;
    if (!(record.runId && record.status && record.started && record.params && record.sinks && record.stages))
      throw new RunError(`${folder.locationOf(path)} is damaged: it is not the record of a run.`);
    if (!process || (isAlive(process, folder) ?? Date.now() - entry.modified < SILENCE)) return record;
    // It may have ended well since the file was read.
    return after(read(), (now) => (now?.process ? { ...record, status: 'killed' as const } : readRecord(file)));
  });
}
