import { SpecError } from '../errors.ts';
import { compile } from '../job/compile.ts';
import { suggest } from '../nearest-name.ts';
import { incrementalOf } from '../spec/incremental.ts';
import { findDataset, type Spec } from '../spec/spec.ts';
import { withJobLock } from './job-lock.ts';
import type { EngineOptions } from './options.ts';
import { ownershipOf, requireOwn } from './ownership.ts';
import { type Job, Session } from './session.ts';
import { stateFolder } from './state/folder.ts';
import { JournalEntry } from './state/journal.ts';
import { sourceStatePath } from './state/source-state.ts';
import type { StoredFile } from './state/state-folder.ts';
import { checkpointFolder } from './stream/checkpoint.ts';

export interface StateChange {
  /** Sources that are to be read from the start. */
  readonly reset?: readonly string[];
  /** By source, the value above which rows are new. */
  readonly set?: Readonly<Record<string, string>>;
  /** Makes the state that of this spec and its present data, whoever's it was. */
  readonly adopt?: boolean;
}

/** Checks every change before it makes one. Throws `AlreadyRunning` while the job runs. */
export function changeState(
  job: Job,
  { reset = [], set = {}, adopt }: StateChange,
  options: EngineOptions = {},
): Promise<void> {
  const { spec } = job;
  const folder = stateFolder(job, options);
  const names = [...reset, ...Object.keys(set)].map((name) => incrementalSource(spec, name));
  const twice = names.find((name, index) => names.indexOf(name) < index);
  if (twice) throw new SpecError(`The source "${twice}" is changed twice.`);
  return Session.with(job, options, (session) =>
    withJobLock({ job, session, stateFolder: folder }, {}, async (locked) => {
      const owned = spec.stream ? checkpointFolder(job, locked).heeding(session.context.signal) : locked;
      const ownership = await ownershipOf(job, session, owned);
      if (!adopt) requireOwn(ownership, session);
      const cursors: StoredFile[] = [];
      for (const [name, value] of Object.entries(set)) cursors.push(await movedCursor(spec, session, name, value));
      for (const file of ownership.claim()) await owned.write(file);
      if (cursors.length > 0) await JournalEntry.moveState(locked, spec, session.context.runId, cursors);
      for (const name of reset) await locked.remove(sourceStatePath(name));
    }),
  );
}

function incrementalSource(spec: Spec, name: string): string {
  const dataset = findDataset(spec, name);
  if (dataset && incrementalOf(dataset)) return dataset.name;
  const names = [...spec.datasets.values()].filter(incrementalOf).map((each) => each.name);
  throw new SpecError(`${spec.file} has no incremental source "${name}".`, { hint: suggest(name, names) });
}

/** The source is asked for the type of its column. */
async function movedCursor(spec: Spec, session: Session, name: string, value: string): Promise<StoredFile> {
  const { increments } = await compile(spec, { ...(await session.compileOptions()), targets: [name] });
  const increment = increments.find(({ table }) => table.name === incrementalSource(spec, name));
  if (increment?.movedTo) return { path: sourceStatePath(name), content: increment.movedTo(value) };
  throw new SpecError(`The source "${name}" goes by files, so it has no cursor to set.`, {
    hint: '--reset reads all files again.',
  });
}
