import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { ConnectorContext } from '../connector/connector.ts';
import type { Sink } from '../connector/sink.ts';
import { canResume, canRollBack, hasTarget } from '../connector/sink.ts';
import { sameTarget } from '../connector/target.ts';
import { messageOf, RunError, SpecError } from '../errors.ts';
import { atSink, Commit, type NamedSink, withHint } from './commit.ts';
import type { ProgressLog } from './progress.ts';
import type { Job } from './session.ts';
import { JournalEntry, recordOf } from './state/journal.ts';
import { AlreadyRunning, Lock, liveRuns } from './state/lock.ts';

export interface Recovery {
  readonly job: Job;
  readonly stateFolder: string;
  readonly context: Pick<ConnectorContext, 'runId' | 'env' | 'signal' | 'cluster'>;
  readonly progress: ProgressLog;
  /** Gives up a publish that cannot be finished. */
  readonly abandon?: boolean;
}

const WAIT = 200;
const OUTCOMES = {
  staging: 'cleared what it had staged',
  undecided: 'undid its publish',
  decided: 'finished its publish',
  published: 'cleared what it had staged',
};

/** Finishes or undoes whatever dead runs of the job left half done. It throws rather than build on a half. */
export async function recover(recovery: Recovery): Promise<void> {
  const { stateFolder } = recovery;
  if (deadEntries(stateFolder).length === 0) return;
  // Runs with other parameters may have found the same entries.
  const lock = await waitForLock(recovery);
  try {
    for (const entry of deadEntries(stateFolder)) await recoverEntry(entry, recovery);
  } finally {
    lock.release();
  }
}

function deadEntries(stateFolder: string): JournalEntry[] {
  // In this order: a run takes its lock before it writes an entry.
  const owners = JournalEntry.all(stateFolder).map(({ record }) => record.owner);
  if (owners.length === 0) return [];
  const live = liveRuns(stateFolder);
  // Read again, since a run may have gone further before it ended.
  return JournalEntry.all(stateFolder).filter(({ record }) => owners.includes(record.owner) && !live.has(record.owner));
}

async function waitForLock({ stateFolder, context, job }: Recovery): Promise<Lock> {
  for (; ; await sleep(WAIT * (1 + Math.random()))) {
    context.signal.throwIfAborted();
    try {
      return await Lock.take(stateFolder, 'recovery', context.runId, job.spec.name);
    } catch (error) {
      if (!(error instanceof AlreadyRunning)) throw error;
    }
  }
}

async function recoverEntry(entry: JournalEntry, recovery: Recovery): Promise<void> {
  const { progress, abandon } = recovery;
  const { owner, phase } = entry.record;
  const { sinks, lost, changed } = await reopenSinks(entry, recovery);
  const commit = new Commit(sinks, progress, entry);
  try {
    if (lost.length > 0 && (phase === 'decided' || phase === 'undecided')) throw new RunError(lost.join('\n'));
    if (phase === 'decided') {
      if (changed.length > 0) throw new RunError(changed.join('\n'));
      for (const named of sinks) await requireStaged(named);
    }
    await commit.resume();
    progress.note(`Run ${owner} did not end. This run ${OUTCOMES[phase]}.`);
    await commit.cleanUp();
  } catch (error) {
    if (!abandon) {
      throw withHint(
        error,
        `Run ${owner} stopped while it was publishing, and that must be settled first. Mend the cause, or give it up with --abandon-unfinished.`,
      );
    }
    progress.note(
      `The publish of run ${owner} is given up, so some of its sinks may have its rows: ${messageOf(error)}`,
    );
    if (entry.record.state.length > 0) await withdrawAppends(sinks, progress);
    entry.enter('staging');
    await new Commit(sinks, progress, entry).cleanUp();
  }
  for (const reason of lost) progress.note(`${reason} What run ${owner} staged there is left.`);
}

/** The state stays where it was, so these rows will come again. */
async function withdrawAppends(sinks: readonly NamedSink[], progress: ProgressLog): Promise<void> {
  for (const { name, sink } of sinks) {
    if (sink.mode !== 'append' || !canRollBack(sink.publishing)) continue;
    await sink.publishing
      .rollBack()
      .catch((error) => progress.warn(`Sink ${name} keeps its rows: ${messageOf(error)}`));
  }
}

/** Staging outlasts a publish. If it is gone, someone else removed it, and moving the state could lose its rows. */
async function requireStaged(named: NamedSink): Promise<void> {
  const { name, sink, place } = named;
  const { publishing } = sink;
  if (!canResume(publishing) || (await atSink(named, () => publishing.isStaged()))) return;
  throw new RunError(`What was staged for the sink "${name}" at ${sink.location} is gone, and may not be published.`, {
    place,
  });
}

/** The journal holds no options, since they may hold secrets. The spec gives them again, under that run's parameters. */
async function reopenSinks(
  { record }: JournalEntry,
  { job, context }: Recovery,
): Promise<{ sinks: NamedSink[]; lost: string[]; changed: string[] }> {
  const declared = Object.entries(record.params).filter(([name]) => job.spec.params.has(name));
  const { spec } = await job.withParams(Object.fromEntries(declared)).catch(() => job);
  const sinks: NamedSink[] = [];
  const lost: string[] = [];
  const changed: string[] = [];
  for (const { name, location, target, fingerprint } of record.sinks) {
    const { connection, place } = spec.sinks.find((sink) => sink.name === name) ?? {};
    const setting = { ...context, name, runId: record.stagingId, folder: spec.folder, timeZone: spec.session.timeZone };
    let sink: Sink | undefined;
    try {
      if (connection?.state === 'read')
        sink = await connection.value.connector.sink!.open(connection.value.options, {
          ...setting,
          stagedUnder: fingerprint,
        });
    } catch (error) {
      // Today's options need not suit that run's parameters.
      if (!(error instanceof SpecError)) throw error;
    }
    const now = sink && hasTarget(sink) ? recordOf(name, sink, spec) : undefined;
    if (!sink || !hasTarget(sink) || !(target ? sameTarget(target, now!.target!) : location === now!.location)) {
      lost.push(`The job no longer has the sink "${name}" at ${location}.`);
      continue;
    }
    sinks.push({ name, sink, place });
    // Rows that were staged to be appended must not overwrite.
    if (fingerprint && !isDeepStrictEqual(fingerprint, now!.fingerprint)) {
      const settings = Object.entries(fingerprint.settings).map(([key, value]) => `${key}: ${value}`);
      changed.push(`The sink "${name}" has changed. Its rows were staged under ${settings.join(', ')}.`);
    }
  }
  return { sinks, lost, changed };
}
