import {
  type ClusterFeed,
  type ClusterQuery,
  type ClusterStream,
  checkStreamPath,
  onlyLocally,
} from '../connector/cluster-stream.ts';
import { type Diagnostic, JobError, type Place, SpecError } from '../errors.ts';
import { lineageOf } from '../plan/lineage.ts';
import type { Dataset, Plan } from '../plan/plan.ts';
import { findDataset, type Spec } from '../spec/spec.ts';
import type { Relation, Table } from '../sql/relation.ts';
import { inputsOf, scansIn } from '../sql/walk.ts';
import type { Analysis } from './analysis.ts';
import { placeFaults } from './sources.ts';

/** Hands each source and sink of a stream to Spark's own reader or writer, and finds what Spark cannot run. */
export async function planClusterStream(
  spec: Spec,
  { sinks, checks = [] }: Pick<Plan, 'sinks' | 'checks'>,
  analysis: Analysis,
): Promise<{ clusterStream: ClusterStream; faults: Diagnostic[] }> {
  const feeds = new Map<Table, ClusterFeed>();
  const queries: ClusterQuery[] = [];
  const faults: Diagnostic[] = [];
  // Only shown, so nothing streams.
  if (sinks.length === 0) return { clusterStream: { feeds, queries }, faults };

  const scope = analysis.stream!;
  const at = (place: Place, work: () => Promise<unknown>) =>
    work().catch((error) => {
      if (!(error instanceof JobError)) throw error;
      faults.push(...placeFaults(error, place));
    });

  await at(spec.stream!.place, async () => checkCheckpoint(spec.stream!.checkpoint));
  for (const { place } of checks) faults.push(...placeFaults(onlyLocally('have checks'), place));

  const { tables } = lineageOf(sinks.map(({ from }) => from));
  for (const source of spec.datasets.values()) {
    const dataset = analysis.outcomes.get(source.name)?.dataset;
    if (source.kind !== 'source' || !source.streams || source.connection.state !== 'read' || !dataset) continue;
    const { connector, options } = source.connection.value;
    await at(source.place, async () => {
      const table = tableOf(dataset);
      const open = connector.source!.streamOnCluster;
      if (!open || !table) throw onlyLocally(`read the ${connector.name} source "${source.name}"`);
      if (table.kind === 'view' && table.withMetadata) throw onlyLocally('tell the file of a row');
      feeds.set(table, await open(options, table.schema));
    });
  }

  for (const table of tables) {
    if (table.kind === 'source' || table.kind === 'procedure' || scope.isFeed(table) || !scope.isStream(table))
      continue;
    const callee = table.kind === 'view' && calleeOver(table.relation, (each) => scope.isStream(each));
    if (table.kind === 'view' && !callee) continue;
    const fault = callee
      ? onlyLocally(`call the JavaScript function ${callee}, as "${table.name}" does`, 'Write it in SQL.')
      : rddSteps(table.name);
    faults.push(...placeFaults(fault, findDataset(spec, table.name)?.place ?? spec.stream!.place));
  }

  for (const { name, from, outputMode: mode = 'append' } of sinks) {
    const { connection, place } = spec.sinks.find((sink) => sink.name === name)!;
    if (connection.state !== 'read') continue;
    const { connector, options } = connection.value;
    await at(place, async () => {
      const table = tableOf(from);
      if (!table) throw rddSteps(from.name);
      const open = connector.sink!.streamOnCluster;
      if (!open) throw onlyLocally(`write to the ${connector.name} sink "${name}"`, 'Write to files or to Kafka.');
      queries.push({ name, from: table, mode, outlet: await open(options, table.schema) });
    });
  }
  return { clusterStream: { feeds, queries }, faults };
}

const tableOf = (dataset: Dataset): Table | undefined => (dataset.kind === 'elements' ? dataset.table : dataset);

const rddSteps = (name: string) => onlyLocally(`have RDD steps, as "${name}" does`, 'Use DataFrame steps.');

function checkCheckpoint(checkpoint: string | undefined): void {
  if (checkpoint === undefined) {
    throw new SpecError('A stream on a cluster needs a checkpoint that the cluster reaches.', {
      hint: 'Add "stream: {checkpoint: file:///PATH}", or hdfs://. As it is, it runs locally, without --master.',
    });
  }
  checkStreamPath(checkpoint, 'keep its checkpoint');
}

/** The name of a function that is called for the rows of a stream. */
function calleeOver(node: Relation, isStream: (table: Table) => boolean): string | undefined {
  if (node.kind === 'apply' && scansIn(node.input).some(({ table }) => isStream(table))) return node.callee.name;
  return inputsOf(node)
    .map((input) => calleeOver(input, isStream))
    .find(Boolean);
}
