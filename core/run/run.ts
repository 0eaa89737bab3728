import { JobError, messageOf } from '../errors.ts';
import { type Explanation, explainPlan } from '../plan/explain/index.ts';
import type { Plan } from '../plan/plan.ts';
import { hasState } from '../spec/incremental.ts';
import { mask, maskTexts } from '../spec/secrets.ts';
import { type CheckReport, checking } from './checks.ts';
import { stateGate } from './incremental.ts';
import type { EngineOptions } from './options.ts';
import { compileSettled, replacesChangedData } from './own-targets.ts';
import { secondsSince } from './progress.ts';
import type { Publication, Published } from './publication.ts';
import { recover } from './recovery.ts';
import { deliverKeepingRejects, sourceReports } from './rejects.ts';
import type { RunReport } from './report.ts';
import { type Job, newRunId, Session } from './session.ts';
import { digestOf, type StateOptions, stateFolder } from './state/folder.ts';
import { Recorder } from './state/history.ts';
import { JournalEntry, openParams } from './state/journal.ts';
import { Lock } from './state/lock.ts';
import { AlreadyPublished, PublishedDays } from './state/published-days.ts';
import { Tally } from './stream/tally.ts';

export interface RunOptions extends EngineOptions, StateOptions {
  /** Gives up the publish of a dead run if it cannot be finished. */
  readonly abandonUnfinished?: boolean;
  /** Gets the report however the run ends. */
  readonly onReport?: (report: RunReport) => void;
}

/**
 * Computes and publishes every sink. If it throws, the error says what has changed or is pending, if anything. A stream
 * publishes batch by batch, and a signal ends it without an error.
 */
export const run = (job: Job, options: RunOptions = {}): Promise<RunReport> =>
  runDay(job, { ...options, resume: false });

type DayOptions = RunOptions & { readonly resume?: boolean };

/** With `resume`, throws `AlreadyPublished` rather than publish the job's day again. */
export async function runDay(job: Job, options: DayOptions): Promise<RunReport> {
  const { spec } = job;
  const [started, start] = [new Date().toISOString(), performance.now()];
  const runId = newRunId();
  let progress: Session['progress'] | undefined;
  let plan: Explanation | undefined;
  let sources: Session['sources'] = new Map();
  const checks: CheckReport[] = [];
  const tally = spec.stream && new Tally();
  const soFar = (publication: Published | undefined = tally): Omit<RunReport, 'status'> => {
    const sinks = [...(publication?.reports ?? [])].map(([name, sink]) => [
      name,
      { ...sink, location: mask(sink.location, spec.secrets) },
    ]);
    const totals = publication ? spec.accumulators.map((name) => [name, publication.accumulators.get(name) ?? 0]) : [];
    return {
      version: 1,
      job: spec.name,
      runId,
      params: openParams(spec),
      started,
      seconds: secondsSince(start),
      sources: Object.fromEntries(
        sourceReports(sources).map(([name, source]) => [
          name,
          { ...source, rejects: mask(source.rejects, spec.secrets) },
        ]),
      ),
      sinks: Object.fromEntries(sinks),
      accumulators: Object.fromEntries(totals),
      checks,
      stages: maskTexts(progress?.stages ?? [], spec.secrets),
      stream: tally?.stream,
      plan,
    };
  };
  const recorder = new Recorder(stateFolder(job, options), soFar);
  const onPlan = (planned: Plan) => {
    plan = maskTexts(explainPlan(planned), spec.secrets);
    recorder.update();
  };
  const report = (outcome: Pick<RunReport, 'status' | 'error'>, publication?: Published): RunReport => {
    const whole = { ...outcome, ...soFar(publication) };
    recorder.finish(whole, (message) => progress?.note(mask(message, spec.secrets)));
    options.onReport?.(whole);
    return whole;
  };

  const publication = await Session.with(
    job,
    options,
    async (session): Promise<Published> => {
      progress = session.progress;
      sources = session.sources;
      if (!tally) return publish(job, session, options, onPlan, checks);
      const runStream = session.context.cluster
        ? (await import('./stream/on-cluster.ts')).runOnCluster
        : (await import('./stream/micro-batches.ts')).runMicroBatches;
      await runStream({
        ...options,
        job,
        session,
        stateFolder: stateFolder(job, options),
        tally,
        checks,
        onPlan,
      });
      return tally;
    },
    runId,
  ).catch((error) => {
    if (error instanceof AlreadyPublished) {
      recorder.discard();
      throw error;
    }
    const errorClass = error instanceof JobError ? error.diagnostics[0]?.errorClass : undefined;
    report({ status: 'failed', error: { message: mask(messageOf(error), spec.secrets), errorClass } });
    throw error;
  });
  return report({ status: 'succeeded' }, publication);
}

/** Under the job's lock, and after whatever a dead run left has been settled. */
async function publish(
  job: Job,
  session: Session,
  options: DayOptions,
  onPlan: (plan: Plan) => void,
  checks: CheckReport[],
): Promise<Publication> {
  const { spec } = job;
  const { context, progress } = session;
  const folder = stateFolder(job, options);
  // State is shared by all parameters, and so must its lock be.
  const key = digestOf(JSON.stringify(hasState(spec) ? 'state' : openParams(spec)));
  const lock = await Lock.take(folder, key, context.runId, spec.name);
  try {
    await recover({ job, stateFolder: folder, context, progress, abandon: options.abandonUnfinished });
    const days = new PublishedDays(folder, spec);
    if (options.resume && days.includesThisRun()) throw new AlreadyPublished();
    const turns = { holder: context.runId, signal: context.signal, progress, abandon: options.abandonUnfinished };
    return await deliverKeepingRejects(session, async () => {
      const plan = await compileSettled(spec, session, turns);
      checks.length = 0;
      // A cancelled run has not waited for this, and its record is closed.
      context.signal.throwIfAborted();
      onPlan(plan);
      const state = plan.increments.length > 0 ? [stateGate(spec, plan, folder)] : [];
      return {
        ...plan,
        gates: [checking(plan.checks ?? [], spec, checks), ...state, ...days.gates(context.runId)],
        journalling: {
          turns,
          begin: (sinks) => JournalEntry.begin(folder, spec, { owner: context.runId, stagingId: context.runId }, sinks),
          isStale: (sinks) => replacesChangedData(sinks, session.sources),
        },
      };
    });
  } finally {
    // The claim is what leads the next run to the temporary files of a killed one.
    await session.close().finally(() => lock.release());
  }
}
