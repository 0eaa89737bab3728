import { existsSync, readdirSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { messageOf, RunError } from '../../errors.ts';
import { isRunning, ownIdentity, type ProcessIdentity } from '../../process-identity.ts';
import type { RunReport } from '../report.ts';
import { readStored, storedPaths, writeStored } from './stored-file.ts';

/** How many runs of a job are kept. */
export const HISTORY_CAP = 500;

/** In milliseconds. A run on another machine counts as killed once its record has long been still. */
const REFRESH = 2_000;
const SILENCE = 60_000;

/** A run's report, or as much of it as there was when the run was last heard of. */
export interface RunRecord extends Omit<RunReport, 'status'> {
  readonly status: RunReport['status'] | 'running' | 'killed';
}

interface StoredRun extends RunRecord {
  /** Only while it runs. */
  readonly process?: ProcessIdentity;
}

/** Keeps one run's record current. It never throws, since no run should fail for the sake of its history. */
export class Recorder {
  readonly #path: string;
  readonly #process = ownIdentity();
  #ended = false;
  readonly #timer = setInterval(() => this.update(), REFRESH).unref();

  constructor(
    private readonly stateFolder: string,
    private readonly soFar: () => Omit<RunReport, 'status'>,
  ) {
    const { started, runId } = soFar();
    // An id tells the time only to the second, and the names must sort as the runs began.
    this.#path = join(stateFolder, 'history', `${started.replace(/\D/g, '')}-${runId}.json`);
    this.update();
  }

  update(): void {
    if (this.#ended) return;
    try {
      this.#write({ ...this.soFar(), status: 'running', process: this.#process });
    } catch {
      // If the fault lasts, `finish` tells of it.
    }
  }

  finish(report: RunReport, warn: (message: string) => void): void {
    this.#end();
    try {
      this.#write(report);
      for (const path of recordPaths(this.stateFolder).slice(HISTORY_CAP)) dropUnlessRunning(path);
    } catch (error) {
      const reason = error instanceof RunError ? error.diagnostics[0]!.message : messageOf(error);
      warn(`The history of runs could not be kept. ${reason}`);
    }
  }

  /** For a run that found nothing to do. */
  discard(): void {
    this.#end();
    rmSync(this.#path, { force: true });
  }

  #end(): void {
    this.#ended = true;
    clearInterval(this.#timer);
  }

  #write(content: StoredRun): void {
    writeStored({ path: this.#path, content }, { durable: false });
  }
}

/** The recorded runs of one job. */
export class History {
  constructor(
    readonly job: string,
    readonly stateFolder: string,
    /** Where its runs are. A name that holds a parameter has a folder for each value. */
    private readonly folders: readonly string[] = [stateFolder],
  ) {}

  /** Newest first. */
  #paths(): string[] {
    return this.folders.flatMap(recordPaths).sort((a, b) => (basename(a) < basename(b) ? 1 : -1));
  }

  /** Newest first, and read one at a time. A record that cannot be read is told of and passed over. */
  *runs(warn: (message: string) => void = () => {}): Generator<RunRecord> {
    for (const path of this.#paths()) {
      try {
        const record = readRecord(path);
        if (record) yield record;
      } catch (error) {
        warn(messageOf(error));
      }
    }
  }

  /** Records a run that has ended. */
  add(report: RunReport): void {
    new Recorder(this.stateFolder, () => report).finish(report, () => {});
  }

  find(runId: string): RunRecord | undefined {
    const path = this.#paths().find((each) => basename(each, '.json').split('-')[1] === runId);
    return path === undefined ? undefined : readRecord(path);
  }
}

/** The state folders beside this one whose runs `nameUnder` would have named as they are named. */
export function namesakesOf(stateFolder: string, nameUnder: (params: RunRecord['params']) => string): string[] {
  const root = dirname(stateFolder);
  const entries = existsSync(root) ? readdirSync(root, { withFileTypes: true }) : [];
  const folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => join(root, name));
  return folders.filter((folder) => {
    if (folder === stateFolder) return false;
    // A run whose spec did not load has recorded no parameters.
    for (const { job, params, plan } of new History('', folder).runs())
      if (plan || Object.keys(params).length > 0) return nameUnder(params) === job;
    return false;
  });
}

/** Newest first. */
const recordPaths = (stateFolder: string): string[] => storedPaths(join(stateFolder, 'history')).reverse();

function readRecord(path: string): RunRecord | undefined {
  const stored = readStored<StoredRun>(path, 1);
  if (!stored) return undefined;
  const { process, ...record } = stored;
  if (!(record.runId && record.status && record.started && record.params && record.sinks && record.stages))
    throw new RunError(`${path} is damaged: it is not the record of a run.`);
  if (!process) return record;
  const heard = statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (isRunning(process) ?? Date.now() - heard < SILENCE) return record;
  // It may have ended well since the file was read.
  return readStored<StoredRun>(path, 1)?.process ? { ...record, status: 'killed' } : readRecord(path);
}

function dropUnlessRunning(path: string): void {
  try {
    if (readRecord(path)?.status === 'running') return;
  } catch {
    // A damaged record goes like any other.
  }
  for (const file of [path, `${path}.draft`]) rmSync(file, { force: true });
}
