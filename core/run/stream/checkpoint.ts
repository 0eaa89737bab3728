import { existsSync } from 'node:fs';
import { open, readdir, rm } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Offset } from '../../connector/feed.ts';
import { SpecError } from '../../errors.ts';
import type { MicroBatch, OperatorState } from '../../plan/micro-batch.ts';
import type { Spec } from '../../spec/spec.ts';
import { readStored, type StoredFile, writeStored } from '../state/stored-file.ts';

/** What a job must keep as it is in order to go on from a checkpoint. Both are by name. */
export interface Shape {
  readonly sources: Readonly<Record<string, string>>;
  readonly state: Readonly<Record<string, string>>;
}

/** Where a stream stands. It moves in the same commit as the sinks. */
export interface Position {
  /** Version 1 kept each state of rows in one file. An operator reads that too, and its next batch rewrites it. */
  readonly version: 2;
  readonly shape: Shape;
  /** How many have been published. */
  readonly batches: number;
  readonly offsets: Readonly<Record<string, Offset>>;
  readonly memos: Readonly<Record<string, OperatorState>>;
}

/** The names of state files. Nothing else is ever removed, since the folder is the user's choice. */
const STATE_FILE = /^\d{14}[\da-f]{8}_\d+-\d+\b/;

export function checkpointFolder({ stream, folder }: Spec, stateFolder: string): string {
  const { checkpoint, place } = stream!;
  if (checkpoint === undefined) return join(stateFolder, 'checkpoint');
  if (checkpoint.startsWith('file:///')) return fileURLToPath(checkpoint);
  if (!checkpoint.includes('://')) return resolve(folder, checkpoint);
  throw new SpecError('The local engine keeps a checkpoint only on a local or mounted disk.', {
    place,
    hint: 'Give a plain path, or run the stream on a cluster with --master.',
  });
}

/** A folder with `position.json`, and `state/` with the files that it names. */
export class Checkpoint {
  readonly #path: string;
  readonly #state: string;
  position: Position;

  /** Refuses a job that does not fit what is there, unless it is to start `afresh`. */
  constructor(folder: string, shape: Shape, { stream, sinks }: Spec, afresh: boolean) {
    this.#path = join(folder, 'position.json');
    this.#state = join(folder, 'state');
    if (!afresh && sinks.some(({ name }) => existsSync(join(folder, encodeURIComponent(name), 'offsets')))) {
      throw new SpecError(`The checkpoint in ${folder} is Spark's, and the local engine cannot go on from it.`, {
        place: stream!.place,
        hint: 'Run the job with --master, or start over with another checkpoint.',
      });
    }
    const stored = afresh ? undefined : readStored<Position>(this.#path, 2);
    const [change] = stored ? changesOf(stored.shape, shape) : [];
    if (change) {
      throw new SpecError(`The job no longer fits its checkpoint in ${folder}: ${change}.`, {
        place: stream!.place,
        hint: 'Undo the change, or start over with another checkpoint or with --full-refresh.',
      });
    }
    this.position = { shape, batches: 0, offsets: {}, memos: {}, ...stored, version: 2 };
  }

  /** `stagingId` is new for each batch. */
  nextBatch(stagingId: string): MicroBatch {
    const { batches, memos } = this.position;
    let files = 0;
    return {
      id: batches,
      recall: <Saved>(key: string) => memos[key] as Saved | undefined,
      newFile: (extension) => `${stagingId}-${files++}${extension}`,
      pathOf: (file) => join(this.#state, basename(file)),
    };
  }

  /** The position after a batch, for the journal to store. The files that it names are on the disk by then. */
  async draft(offsets: Position['offsets'], memos: Position['memos']): Promise<StoredFile<Position>> {
    const old = filesOf(this.position.memos);
    const made = [...filesOf(memos)].filter((file) => !old.has(file));
    await Promise.all(made.map((file) => flush(join(this.#state, file))));
    return { path: this.#path, content: { ...this.position, batches: this.position.batches + 1, offsets, memos } };
  }

  /** Takes a position that the journal has stored, and drops the state that it no longer needs. */
  async moveTo(position: Position): Promise<void> {
    this.position = position;
    const kept = filesOf(position.memos);
    const stale = (await readdir(this.#state)).filter((file) => STATE_FILE.test(file) && !kept.has(file));
    await Promise.all(stale.map((file) => rm(join(this.#state, file), { force: true, recursive: true })));
  }

  /** Offsets can move without a row, as when a source finds where `latest` is. */
  skipTo(offsets: Position['offsets']): void {
    if (JSON.stringify(offsets) === JSON.stringify(this.position.offsets)) return;
    this.position = { ...this.position, offsets };
    writeStored({ path: this.#path, content: this.position });
  }

  get stateFolder(): string {
    return this.#state;
  }
}

const filesOf = (memos: Position['memos']) => new Set(Object.values(memos).flatMap(({ files }) => files));

async function flush(path: string): Promise<void> {
  const file = await open(path, 'r+');
  await file.sync().finally(() => file.close());
}

function changesOf(before: Shape, now: Shape): string[] {
  const compare = (part: keyof Shape, subject: (name: string) => string) =>
    Object.keys({ ...before[part], ...now[part] }).flatMap((name) => {
      const [was, is] = [before[part][name], now[part][name]];
      if (was === is) return [];
      return `${subject(name)} ${was === undefined ? 'is new' : is === undefined ? 'is gone' : `was ${was}, and is now ${is}`}`;
    });
  return [...compare('sources', (name) => `source "${name}"`), ...compare('state', (key) => key)];
}
