import { type Awaitable, after, allOf, attempt } from '../../awaitable.ts';
import { messageOf } from '../../errors.ts';
import type { RunReport } from '../report.ts';
import { Recorder } from './recorder.ts';
import { type RecordFile, type RunRecord, readRecord, recordFiles } from './run-records.ts';
import type { StateFolder } from './state-folder.ts';

type Warn = (message: string) => void;

/** The recorded runs of one job, on a disk. */
export interface History {
  readonly job: string;
  readonly stateFolder: string;
  /** Newest first, and read one at a time. A record that cannot be read is told of and passed over. */
  runs(warn?: Warn): Generator<RunRecord>;
  find(runId: string): RunRecord | undefined;
  /** Records a run that has ended. */
  add(report: RunReport): void;
}

/** The same on HDFS or S3. */
export interface RemoteHistory extends Pick<History, 'job' | 'stateFolder'> {
  runs(warn?: Warn): AsyncGenerator<RunRecord>;
  find(runId: string): Promise<RunRecord | undefined>;
  add(report: RunReport): Promise<void>;
}

/** How many records a server is asked for at once. */
const READ_AHEAD = 8;

/** A `History` or a `RemoteHistory`, as its folder is. */
export class RecordedRuns {
  readonly stateFolder: string;
  /** By location. The record of a run that has ended never changes, so a server is asked for it once. */
  #ended = new Map<string, RunRecord>();

  constructor(
    readonly job: string,
    private readonly folder: StateFolder,
    /** Where its runs are. A name that holds a parameter has a folder for each value. */
    private readonly folders: readonly StateFolder[] = [folder],
  ) {
    this.stateFolder = folder.location;
  }

  runs(warn: Warn = () => {}): Generator<RunRecord> | AsyncGenerator<RunRecord> {
    return this.folder.store.remote ? this.#fetched(warn) : this.#read(warn);
  }

  add(report: RunReport): Awaitable<void> {
    return new Recorder(this.folder, () => report).finish(report, () => {});
  }

  find(runId: string): Awaitable<RunRecord | undefined> {
    return after(this.#files(), (files) => {
      const file = files.find(({ path }) => path.endsWith(`-${runId}.json`));
      return file && readRecord(file);
    });
  }

  /** Newest first. */
  #files(): Awaitable<RecordFile[]> {
    return after(allOf(this.folders.map(recordFiles)), (files) =>
      files.flat().sort((a, b) => (a.path < b.path ? 1 : -1)),
    );
  }

  *#read(warn: Warn): Generator<RunRecord> {
    for (const file of this.#files() as RecordFile[]) {
      const record = readOrWarn(file, warn) as RunRecord | undefined;
      if (record) yield record;
    }
  }

  async *#fetched(warn: Warn): AsyncGenerator<RunRecord> {
    const files = await this.#files();
    const keyOf = ({ folder, path }: RecordFile) => folder.locationOf(path);
    const listed = new Set(files.map(keyOf));
    this.#ended = new Map([...this.#ended].filter(([key]) => listed.has(key)));
    const fetch = async (file: RecordFile) => {
      const record = this.#ended.get(keyOf(file)) ?? (await readOrWarn(file, warn));
      if (record?.status === 'succeeded' || record?.status === 'failed') this.#ended.set(keyOf(file), record);
      return record ?? [];
    };
    while (files.length > 0) yield* (await Promise.all(files.splice(0, READ_AHEAD).map(fetch))).flat();
  }
}

const readOrWarn = (file: RecordFile, warn: Warn) =>
  attempt(
    () => readRecord(file),
    (error) => void warn(messageOf(error)),
  );

/** The folders in `root`, other than `own`, whose runs `nameUnder` would have named as they are named. */
export function namesakesOf(
  root: StateFolder,
  own: StateFolder,
  nameUnder: (params: RunRecord['params']) => string,
): Awaitable<StateFolder[]> {
  // A run whose spec did not load has recorded no parameters.
  const isNamesake = ([file, ...older]: readonly RecordFile[]): Awaitable<boolean> =>
    file !== undefined &&
    after(
      readOrWarn(file, () => {}),
      (run) =>
        run && (run.plan || Object.keys(run.params).length > 0) ? nameUnder(run.params) === run.job : isNamesake(older),
    );
  return after(root.entries(), (entries) => {
    const others = entries
      .filter(({ kind }) => kind === 'folder')
      .map(({ name }) => root.below(name))
      .filter(({ location }) => location !== own.location);
    const verdicts = allOf(others.map((folder) => after(recordFiles(folder), isNamesake)));
    return after(verdicts, (verdict) => others.filter((_, index) => verdict[index]));
  });
}
