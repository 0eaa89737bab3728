import type { SourceFilter } from './scan.ts';

/** The capability of a source that takes `incremental: files`. It leaves out the files of the context's `memory`. */
export interface FileIncrements {
  /** The new files that scans under these filters read. */
  takenFiles(scans: readonly (readonly SourceFilter[])[]): TakenFiles;
}

/** For each file that has been read, the version that it had. */
export type FileLedger = Readonly<Record<string, string>>;

/** Plain JSON. The format and the columns, as DDL, serve a run that finds no new file. */
export interface FileMemory {
  readonly read: FileLedger;
  /** How many of them were there at the last run. If absent, all were. */
  readonly count?: number;
  /** For a table with a log: the last version that has been read. */
  readonly tableVersion?: number;
  readonly format?: string;
  readonly columns: string;
  readonly folderColumns: readonly string[];
}

export interface TakenFiles {
  readonly count: number;
  readonly memory: FileMemory;
  readonly notes: readonly string[];
}
