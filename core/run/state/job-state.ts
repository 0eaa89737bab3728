import { type Awaitable, after, allOf } from '../../awaitable.ts';
import type { SourceState } from '../../job/incremental/increment.ts';
import type { Spec } from '../../spec/spec.ts';
import { readBinding } from './binding.ts';
import { type DayRecord, PublishedDays } from './published-days.ts';
import { countKeys } from './run-keys.ts';
import { readSourceState, sourceStatePath } from './source-state.ts';
import type { StateFolder } from './state-folder.ts';

/** How far a source has been read. */
export interface SourcePosition {
  /** The greatest value that has been published, as text, with times in UTC. */
  readonly cursor?: string;
  /** How many of its files have been read. */
  readonly files?: number;
  /** The last version of a Delta table that has been read. */
  readonly tableVersion?: number;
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
  ...(files?.tableVersion !== undefined && { tableVersion: files.tableVersion }),
});

export function readJobState(spec: Spec, folder: StateFolder): Awaitable<JobState> {
  const sources = after(folder.files('sources'), (files) => {
    const stored = new Set(files.map(({ name }) => `sources/${name}`));
    const names = [...spec.datasets.keys()].filter((name) => stored.has(sourceStatePath(name)));
    return allOf(
      names.map((name) =>
        after(readSourceState(folder, name), (state) =>
          state ? [[name, { location: state.location, column: state.column, ...positionOf(state) }] as const] : [],
        ),
      ),
    );
  });
  const parts = allOf([sources, readBinding(folder), new PublishedDays(folder, spec).all(), countKeys(folder)]);
  return after(parts, ([sources, binding, days, runKeys]) => ({
    job: spec.name,
    stateFolder: folder.location,
    spec: binding?.spec,
    sources: Object.fromEntries(sources.flat()),
    days,
    runKeys,
  }));
}
