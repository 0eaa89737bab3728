import { hasTarget } from '../connector/sink.ts';
import type { Computation } from '../engines/engine.ts';
import { RunError } from '../errors.ts';
import type { CompiledPlan } from '../job/compile.ts';
import { sinksFedBy } from '../job/incremental/feeds.ts';
import type { Increment, IncrementRun, SourceState } from '../job/incremental/increment.ts';
import { getsOtherRows } from '../job/incremental/other-rows.ts';
import type { PlannedSink } from '../plan/plan.ts';
import type { Spec } from '../spec/spec.ts';
import { sourcesReading } from './own-targets.ts';
import type { ProgressLog } from './progress.ts';
import type { PublishGate } from './publication.ts';
import type { Session } from './session.ts';
import { sourceStatePath } from './state/source-state.ts';
import type { StoredFile } from './state/state-folder.ts';

const feedsOf = (spec: Spec, plan: CompiledPlan) =>
  plan.increments.map((increment) => {
    const names = sinksFedBy(increment.table.name, spec).map(({ name }) => name);
    return { increment, sinks: plan.sinks.filter(({ name }) => names.includes(name)) };
  });

/** Moves the state of the incremental sources with the publish. `moved` holds the new state of each. */
export function stateGate(spec: Spec, plan: CompiledPlan, moved: Map<string, SourceState>): PublishGate {
  const feeds = feedsOf(spec, plan);
  const runOf = (sinks: readonly PlannedSink[], computation: Computation, progress: ProgressLog): IncrementRun => ({
    written: [...plan.broadcasts, ...sinks.map(({ from }) => from)],
    rows: (probe) => computation.rows(probe),
    note: (message) => progress.note(message),
    warn: (message) => progress.warn(message),
  });
  const emptiness = new Map<Increment, Promise<boolean>>();
  const isEmpty = (increment: Increment, run: IncrementRun) =>
    emptiness.get(increment) ?? emptiness.set(increment, increment.isEmpty(run)).get(increment)!;

  return {
    datasets: plan.increments.flatMap(({ probes }) => probes),

    async spares(planned, computation, progress) {
      const inputs = feeds.filter(({ sinks }) => sinks.includes(planned));
      if (inputs.length === 0 || !hasTarget(planned.sink) || planned.sink.mode !== 'overwrite') return false;
      if (
        getsOtherRows(
          planned.from,
          inputs.map(({ increment }) => increment.dataset),
        )
      )
        return false;
      for (const { increment, sinks } of inputs) {
        if (!(increment.previous && (await isEmpty(increment, runOf(sinks, computation, progress))))) return false;
      }
      progress.note(`Nothing is new, so sink ${planned.name} is not overwritten.`);
      return true;
    },

    async inspect(computation, progress, skipped) {
      const state: StoredFile[] = [];
      for (const { increment, sinks } of feeds.filter((feed) => feed.sinks.length > 0)) {
        const { name } = increment.table;
        const run = runOf(sinks, computation, progress);
        const missing = sinks.find((sink) => skipped.includes(sink));
        if (!missing || (await isEmpty(increment, run))) {
          const content = await increment.advance(run);
          moved.set(name, content);
          state.push({ path: sourceStatePath(name), content });
          continue;
        }
        const taking = sinks.find((planned) => hasTarget(planned.sink) && !skipped.includes(planned));
        if (taking) {
          throw new RunError(
            `The new rows of "${name}" would reach sink "${taking.name}", but never sink "${missing.name}", whose target exists.`,
            { place: missing.place, hint: 'Give it another mode than ignore, or move its target away.' },
          );
        }
        progress.note(`Sink ${missing.name} is skipped, so the new rows of ${name} wait for a later run.`);
      }
      return state;
    },
  };
}

/** Warns where new rows have taken the place of a partition's earlier ones, unless the job has read those too. */
export async function warnOfReplacedPartitions(
  spec: Spec,
  plan: CompiledPlan,
  { sources, progress }: Session,
): Promise<void> {
  const fed = feedsOf(spec, plan).flatMap(({ increment, sinks }) => (increment.previous ? sinks : []));
  for (const { name, sink } of new Set(fed)) {
    if (!hasTarget(sink) || sink.mode !== 'overwritePartitions') continue;
    const [first, ...others] = sink.replacedPartitions?.() ?? [];
    if (first === undefined || (await sourcesReading([sink.target], sources)).length > 0) continue;
    progress.warn(
      `Sink ${name} has replaced the earlier rows of ${first || sink.location}${others.length > 0 ? ` and ${others.length} more` : ''} with only the new rows of an incremental source. To keep both, use mode: append.`,
    );
  }
}
