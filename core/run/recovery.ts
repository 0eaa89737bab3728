import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { ConnectorContext } from '../connector/connector.ts';
import type { Sink } from '../connector/sink.ts';
import { canResume, canRollBack, hasTarget } from '../connector/sink.ts';
import { sameTarget } from '../connector/target.ts';
import { messageOf, RunError, SpecError } from '../errors.ts';
import { cleanUpSinks, inCommitOrder, rollBack } from './commit.ts';
import { atSink, type NamedSink } from './named-sink.ts';
import type { ProgressLog } from './progress.ts';
import type { Job } from './session.ts';
import { JournalEntry, recordOf } from './state/journal.ts';
import { AlreadyRunning, Lock, liveRuns } from './state/lock.ts';
import type { StateFolder } from './state/state-folder.ts';
import { givingUp, HeldTurns, inTurnOrder, settleTargets, type TurnSetting, unsettled } from './turns.ts';

export interface Recovery {
  readonly job: Job;
  readonly stateFolder: StateFolder;
  readonly context: Pick<ConnectorContext, 'runId' | 'env' | 'config' | 'signal' | 'cluster'>;
  readonly progress: ProgressLog;
  /** Gives up a publish that cannot be finished. */
  readonly abandon?: boolean;
}

const WAIT = 200;

/** Finishes or undoes whatever dead runs of the job left half done. It throws rather than build on a half. */
export async function recover(recovery: Recovery): Promise<void> {
  if ((await deadEntries(recovery)).length === 0) return;
  // Runs with other parameters may have found the same entries.
  const lock = await waitForLock(recovery);
  try {
    for (const entry of await deadEntries({ ...recovery, stateFolder: lock.folder }))
      await recoverEntry(entry, recovery);
  } finally {
    await lock.release();
  }
}

async function deadEntries({ stateFolder, job, context }: Recovery): Promise<JournalEntry[]> {
  // In this order: a run takes its lock before it writes an entry.
  const owners = (await JournalEntry.all(stateFolder, job.spec)).map(({ record }) => record.owner);
  if (owners.length === 0) return [];
  const live = await liveRuns(stateFolder, context.runId);
  // Read again, since a run may have gone further before it ended.
  return (await JournalEntry.all(stateFolder, job.spec)).filter(
    ({ record }) => owners.includes(record.owner) && !live.has(record.owner),
  );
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
  const { progress, abandon, context } = recovery;
  const { owner, phase, stagingId } = entry.record;
  const { sinks, lost, changed } = await reopenSinks(entry, recovery);
  const setting = { holder: context.runId, signal: context.signal, progress, abandon };
  try {
    if (lost.length > 0 && (phase === 'decided' || phase === 'undecided')) throw new RunError(lost.join('\n'));
    if (changed.length > 0 && phase === 'decided') throw new RunError(changed.join('\n'));
    await settle(entry, inCommitOrder(sinks), setting);
  } catch (error) {
    context.signal.throwIfAborted();
    if (!abandon) throw unsettled(error, `Run ${owner} stopped while it was publishing`);
    progress.warn(givingUp(owner, error));
    await settleTargets(sinks, { ...setting, givenUp: stagingId });
    if (entry.record.state.length > 0) await withdrawAppends(leftToTheJournal(entry, sinks), progress);
    await entry.enter('staging');
  }
  if (await cleanUpSinks(sinks, progress)) await entry.close();
  for (const reason of lost) progress.note(`${reason} What run ${owner} staged there is left.`);
}

/** The sinks that have left no ticket at their targets, so that nobody else can have settled them. */
const leftToTheJournal = ({ record }: JournalEntry, sinks: readonly NamedSink[]) =>
  sinks.filter(({ sink }) => !(record.witness && sink.turns));

async function settle(entry: JournalEntry, sinks: readonly NamedSink[], setting: TurnSetting): Promise<void> {
  const { owner, phase, stagingId, witness } = entry.record;
  if (phase === 'decided') await requireTraces(entry, sinks, new HeldTurns(sinks, setting));
  const atTargets = await settleTargets(sinks, setting);
  const tell = (deed: string) => {
    if (!atTargets.settled.has(stagingId)) setting.progress.note(`Run ${owner} did not end. ${deed}.`);
  };
  if (phase === 'staging' || phase === 'published') return tell('This run cleared what it had staged');

  const decided = phase === 'decided' && (await wasDecided(entry, sinks, atTargets));
  const rest = leftToTheJournal(entry, sinks);
  const turns = new HeldTurns(sinks, setting);
  try {
    await turns.take(rest);
    if (decided) await commitAgain(rest);
    else await rollBack(rest);
  } finally {
    await turns.release();
  }
  if (decided) await entry.publish();
  else await entry.enter('staging');
  if (rest.length > 0 || !witness) tell(`This run ${decided ? 'finished' : 'undid'} its publish`);
  else tell('Another run has settled its publish');
}

/** The verdict of a run on which nothing else depends is not kept. */
const isRemembered = ({ record }: JournalEntry) => record.sinks.length > 1 || record.state.length > 0;

const verdictAt = ({ record }: JournalEntry, { name, sink }: NamedSink, turns: HeldTurns) =>
  turns.consult({ run: record.stagingId, sink: name, target: sink.target });

/** Asked before any target is settled, since only until then can the publish be given up as a whole. */
async function requireTraces(entry: JournalEntry, sinks: readonly NamedSink[], turns: HeldTurns): Promise<void> {
  for (const named of entry.record.witness && isRemembered(entry) ? inTurnOrder(sinks) : []) {
    const verdict = await verdictAt(entry, named, turns);
    if (verdict === 'gone') throw stagingGone(named);
    if (verdict === 'undecided' && named.name === entry.record.witness) return;
  }
}

async function wasDecided(entry: JournalEntry, sinks: readonly NamedSink[], turns: HeldTurns): Promise<boolean> {
  const witness = sinks.find(({ name }) => name === entry.record.witness);
  if (!witness) return true;
  return turns.settled.get(entry.record.stagingId) ?? (await verdictAt(entry, witness, turns)) === 'decided';
}

async function commitAgain(sinks: readonly NamedSink[]): Promise<void> {
  const resumable = sinks.flatMap((named) => {
    const { publishing } = named.sink;
    return canResume(publishing) ? [{ named, publishing }] : [];
  });
  for (const { named, publishing } of resumable)
    if (!(await atSink(named, () => publishing.isStaged()))) throw stagingGone(named);
  for (const { named, publishing } of resumable) await atSink(named, () => publishing.commit());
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
const stagingGone = ({ name, sink, place }: NamedSink) =>
  new RunError(`What was staged for the sink "${name}" at ${sink.location} is gone, and may not be published.`, {
    place,
  });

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
