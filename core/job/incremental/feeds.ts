import { hasTarget } from '../../connector/sink.ts';
import type { Diagnostic } from '../../errors.ts';
import type { PlannedSink } from '../../plan/plan.ts';
import { incrementalOf } from '../../spec/incremental.ts';
import { type DatasetSpec, findDataset, type SinkSpec, type Spec } from '../../spec/spec.ts';
import { neededBroadcasts } from '../broadcasts.ts';
import { Dependencies } from '../dependencies.ts';

/** The sinks whose rows depend on a source, also through a broadcast. */
export function sinksFedBy(source: string, spec: Spec, dependencies = new Dependencies(spec)): SinkSpec[] {
  return spec.sinks.filter(({ from }) => {
    const dataset = from && findDataset(spec, from.text);
    if (!dataset) return false;
    const broadcasts = neededBroadcasts(spec, dependencies, [dataset], []).map((each) => each.dataset);
    return dependencies.order([dataset, ...broadcasts]).datasets.some(({ name }) => name === source);
  });
}

const looksBack = (dataset: DatasetSpec): boolean => {
  const incremental = incrementalOf(dataset);
  return typeof incremental === 'object' && incremental.lookback !== undefined;
};

/** A lookback gives rows again, which only a sink that replaces rows by their key can take. */
export function lookbackFaults(
  spec: Spec,
  dependencies: Dependencies,
  opened: ReadonlyMap<string, PlannedSink['sink']>,
): Diagnostic[] {
  return [...spec.datasets.values()].filter(looksBack).flatMap((source) =>
    sinksFedBy(source.name, spec, dependencies)
      .filter(({ name }) => {
        const sink = opened.get(name);
        return sink && hasTarget(sink) && sink.mode !== 'upsert';
      })
      .map(({ name, place }) => ({
        message: `Source "${source.name}" has a lookback, which reads rows again, but sink "${name}" is not an upsert.`,
        place,
        hint: 'Write to a table with mode: upsert, or remove the lookback.',
      })),
  );
}
