import type { SourceState } from '../../job/incremental/increment.ts';
import type { Spec } from '../../spec/spec.ts';
import { readBinding } from './binding.ts';
import { type DayRecord, PublishedDays } from './published-days.ts';
import { countKeys } from './run-keys.ts';
import { readSourceState } from './source-state.ts';

/** How far a source has been read. */
export interface SourcePosition {
  /** The greatest value that has been published, as text, with times in UTC. */
  readonly cursor?: string;
  /** How many of its files have been read. */
  readonly files?: number;
}

export interface JobState {
  readonly job: string;
  readonly stateFolder: string;
  /** The spec that it belongs to. */
  readonly spec?: string;
  /** The incremental sources that have been read. */
  readonly sources: Readonly<Record<string, SourcePosition & Pick<SourceState, 'location' | 'column'>>>;
  readonly days: readonly DayRecord[];
  /** How many run keys have been published. */
  readonly runKeys: number;
}

export const positionOf = ({ cursor, files }: SourceState): SourcePosition => ({
  cursor: cursor?.value,
  files: files && (files.count ?? Object.keys(files.read).length),
});

export function readJobState(spec: Spec, stateFolder: string): JobState {
  const sources = [...spec.datasets.keys()].flatMap((name) => {
    const state = readSourceState(stateFolder, name);
    return state ? [[name, { location: state.location, column: state.column, ...positionOf(state) }]] : [];
  });
  return {
    job: spec.name,
    stateFolder,
    spec: readBinding(stateFolder)?.spec,
    sources: Object.fromEntries(sources),
    days: new PublishedDays(stateFolder, spec).all(),
    runKeys: countKeys(stateFolder),
  };
}
