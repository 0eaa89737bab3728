import { hasTarget } from '../connector/sink.ts';
import type { Computation } from '../engines/engine.ts';
import { RunError } from '../errors.ts';
import type { CompiledPlan } from '../job/compile.ts';
import { sinksFedBy } from '../job/incremental/feeds.ts';
import type { Increment, IncrementRun } from '../job/incremental/increment.ts';
import type { PlannedSink } from '../plan/plan.ts';
import type { Spec } from '../spec/spec.ts';
import type { ProgressLog } from './progress.ts';
import type { PublishGate } from './publication.ts';
import { sourceStatePath } from './state/source-state.ts';
import type { StoredFile } from './state/stored-file.ts';

/** Moves the state of the incremental sources with the publish. */
export function stateGate(spec: Spec, plan: CompiledPlan, stateFolder: string): PublishGate {
  const feeds = plan.increments.map((increment) => {
    const names = sinksFedBy(increment.table.name, spec).map(({ name }) => name);
    return { increment, sinks: plan.sinks.filter(({ name }) => names.includes(name)) };
  });
  const runOf = (sinks: readonly PlannedSink[], computation: Computation, progress: ProgressLog): IncrementRun => ({
    written: [...plan.broadcasts, ...sinks.map(({ from }) => from)],
    rows: (probe) => computation.rows(probe),
    note: (message) => progress.note(message),
  });
  const emptiness = new Map<Increment, Promise<boolean>>();
  const isEmpty = (increment: Increment, run: IncrementRun) =>
    emptiness.get(increment) ?? emptiness.set(increment, increment.isEmpty(run)).get(increment)!;

  return {
    datasets: plan.increments.flatMap(({ probes }) => probes),

    async spares(planned, computation, progress) {
      const inputs = feeds.filter(({ sinks }) => sinks.includes(planned));
      if (inputs.length === 0 || !hasTarget(planned.sink) || planned.sink.mode !== 'overwrite') return false;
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
          state.push({ path: sourceStatePath(stateFolder, name), content: await increment.advance(run) });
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
