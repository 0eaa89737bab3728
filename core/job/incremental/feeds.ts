import { hasTarget, type Sink } from '../../connector/sink.ts';
import type { Diagnostic } from '../../errors.ts';
import { incrementalOf } from '../../spec/incremental.ts';
import { type DatasetSpec, findDataset, type SinkSpec, type Spec } from '../../spec/spec.ts';
import { neededBroadcasts } from '../broadcasts.ts';
import { Dependencies } from '../dependencies.ts';
import { planSinks, type SinkSetting } from '../sinks.ts';

/** The sinks whose rows depend on a source, also through a broadcast. */
export function sinksFedBy(source: string, spec: Spec, dependencies = new Dependencies(spec)): SinkSpec[] {
  return spec.sinks.filter(({ from }) => {
    const dataset = from && findDataset(spec, from.text);
    if (!dataset) return false;
    const broadcasts = neededBroadcasts(spec, dependencies, [dataset], []).map((each) => each.dataset);
    return dependencies.order([dataset, ...broadcasts]).datasets.some(({ name }) => name === source);
  });
}

/** A fault for each sink that would take a source's new rows for all its rows, and delete the others. */
export function partialMirrors(
  spec: Spec,
  opened: ReadonlyMap<string, Sink>,
  dependencies: Dependencies,
): Diagnostic[] {
  const mirrors = new Set([...opened].flatMap(([name, sink]) => (hasTarget(sink) && sink.deletesMissing ? name : [])));
  if (mirrors.size === 0) return [];
  return [...spec.datasets.values()].flatMap((source) => {
    if (source.kind !== 'source' || !(source.streams || incrementalOf(source))) return [];
    return sinksFedBy(source.name, spec, dependencies)
      .filter(({ name }) => mirrors.has(name))
      .map(({ name, place }) => ({
        message: `Sink "${name}" has "deleteMissing", but "${source.name}" is ${source.streams ? 'a stream' : 'incremental'}, so every key without news would be deleted.`,
        place,
        hint: 'Read the whole source, or mark the deleted rows and use "applyAsDeletes".',
      }));
  });
}

const looksBack = (dataset: DatasetSpec): boolean => {
  const incremental = incrementalOf(dataset);
  return typeof incremental === 'object' && incremental.lookback !== undefined;
};

/** The sources with a lookback that feed a sink which would keep a row twice. Only an upsert can be given one again. */
export async function sourcesReadOnce(
  spec: Spec,
  dependencies: Dependencies,
  setting: Omit<SinkSetting, 'datasetOf'>,
): Promise<Set<string>> {
  const names = new Set<string>();
  for (const { name } of [...spec.datasets.values()].filter(looksBack)) {
    const { opened } = await planSinks(sinksFedBy(name, spec, dependencies), {
      ...setting,
      datasetOf: () => undefined,
    });
    if ([...opened.values()].some((sink) => hasTarget(sink) && sink.mode !== 'upsert')) names.add(name);
  }
  return names;
}
