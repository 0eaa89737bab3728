import { type Awaitable, after, allOf, attempt } from '../../awaitable.ts';
import { messageOf, RunError } from '../../errors.ts';
import { ownIdentity } from '../../process-identity.ts';
import type { RunReport } from '../report.ts';
import { type RecordFile, readRecord, recordFiles, type StoredRun } from './run-records.ts';
import type { StateFolder } from './state-folder.ts';

/** How many runs of a job are kept. */
export const HISTORY_CAP = 500;

/** In milliseconds. A server is spared, since a stream may run for months. */
const REFRESH = { disk: 2_000, remote: 10_000 };

/** Keeps one run's record current. It never throws, since no run should fail for the sake of its history. */
export class Recorder {
  readonly #path: string;
  readonly #process = ownIdentity();
  readonly #timer: NodeJS.Timeout;
  #ended = false;
  /** The update that is on its way, which nothing may overtake. */
  #updating?: Promise<void>;

  constructor(
    private readonly folder: StateFolder,
    private readonly soFar: () => Omit<RunReport, 'status'>,
  ) {
    const { started, runId } = soFar();
    // An id tells the time only to the second, and the names must sort as the runs began.
    this.#path = `history/${started.replace(/\D/g, '')}-${runId}.json`;
    this.#timer = setInterval(() => this.update(), REFRESH[folder.store.remote ? 'remote' : 'disk']).unref();
    this.update();
  }

  update(): void {
    if (this.#ended || this.#updating) return;
    const written = attempt(
      () => this.#write({ ...this.soFar(), status: 'running', process: this.#process }),
      // If the fault lasts, `finish` tells of it.
      () => {},
    );
    if (!(written instanceof Promise)) return;
    this.#updating = written.then(() => {
      this.#updating = undefined;
    });
  }

  finish(report: RunReport, warn: (message: string) => void): Awaitable<void> {
    return attempt(
      () => after(this.#end(), () => after(this.#write(report), () => dropOldest(this.folder))),
      (error) => {
        const reason = error instanceof RunError ? error.diagnostics[0]!.message : messageOf(error);
        warn(`The history of runs could not be kept. ${reason}`);
      },
    );
  }

  /** For a run that found nothing to do. */
  discard(): Awaitable<void> {
    return after(this.#end(), () => this.folder.discard(this.#path));
  }

  #end(): Awaitable<void> {
    this.#ended = true;
    clearInterval(this.#timer);
    return this.#updating;
  }

  #write(content: StoredRun): Awaitable<void> {
    return this.folder.write({ path: this.#path, content }, { durable: false });
  }
}

const dropOldest = (folder: StateFolder): Awaitable<void> =>
  after(recordFiles(folder), (files) => after(allOf(files.slice(HISTORY_CAP).map(dropUnlessRunning)), () => {}));

function dropUnlessRunning(file: RecordFile): Awaitable<unknown> {
  // A damaged record goes like any other.
  const record = attempt(
    () => readRecord(file),
    () => undefined,
  );
  const paths = [file.path, `${file.path}.draft`];
  return after(record, (run) => run?.status === 'running' || allOf(paths.map((path) => file.folder.remove(path))));
}
