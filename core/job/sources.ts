import type { ConnectorContext } from '../connector/connector.ts';
import { SourceAbsent } from '../connector/faults.ts';
import type { OpenedSource } from '../connector/source.ts';
import { type Diagnostic, JobError, type Place, RunError } from '../errors.ts';
import { modelView } from '../models/dataset.ts';
import type { MicroBatch } from '../plan/micro-batch.ts';
import type { Dataset } from '../plan/plan.ts';
import type { SourceTable } from '../plan/source-table.ts';
import { incrementalOf } from '../spec/incremental.ts';
import type { SourceSpec } from '../spec/spec.ts';
import { newColumn } from '../sql/expression.ts';
import { viewOf } from '../sql/relation.ts';
import type { DatasetOutcome } from './dataset-outcome.ts';
import { type Increment, identityOf, requireSameSource, type SourceState } from './incremental/increment.ts';

export interface SourceOutcome extends DatasetOutcome {
  /** Set if the spec is sound, and the fault lies with the data or its server. */
  readonly failure?: RunError;
  readonly increment?: Increment;
}

export interface SourceSetting {
  readonly context: Omit<ConnectorContext, 'name'>;
  readonly offline: boolean;
  readonly opened: Map<string, OpenedSource>;
  /** How many partitions inline elements get, unless they say. */
  readonly parallelism: number;
  readonly secrets: readonly string[];
  readonly batch?: MicroBatch;
  stateOf?(source: string): SourceState | undefined;
}

/** Opens a source, unless an earlier attempt has, and asks for its schema. With `readOnce`, a lookback repeats no row. */
export async function openSource(
  spec: SourceSpec,
  { context, offline, opened, parallelism, secrets, stateOf }: SourceSetting,
  readOnce: boolean,
): Promise<SourceOutcome> {
  const { name, place, connection } = spec;
  if (connection.state === 'faulty') return standIn(spec, undefined);
  if (connection.state === 'unset') {
    return offline
      ? standIn(spec, 'it needs a variable, secret or parameter that is not set')
      : { ...standIn(spec, undefined), faults: connection.missing };
  }
  try {
    const { connector, options } = connection.value;
    const incremental = incrementalOf(spec);
    const state = incremental && stateOf?.(name);
    const source =
      opened.get(name) ??
      (await connector.source!.open(options, {
        ...context,
        name,
        offline,
        streaming: spec.streams,
        memory: state?.files,
      }));
    opened.set(name, source);
    if (source.kind === 'relation') return { dataset: viewOf(name, source.relation), faults: [] };
    if (source.kind === 'model') {
      const stages = (await import('../models/format/metadata.ts')).savedStages(source.files, place);
      return { dataset: modelView(name, { stages, saved: source.files }), faults: [] };
    }
    if (source.kind === 'elements') {
      const { elements, partitions = parallelism } = source;
      return { dataset: { kind: 'elements', name, rdd: { kind: 'parallelize', elements, partitions } }, faults: [] };
    }
    if (offline && source.needsServer) return standIn(spec, 'its schema is on a server');
    const identity = identityOf(spec, source.location, secrets);
    if (state) requireSameSource(name, state, identity);
    const table: SourceTable = { kind: 'source', name, schema: await source.schema(), source, place };
    if (!incremental) return { dataset: asDataset(table), faults: [] };
    const increment =
      incremental === 'files'
        ? (await import('./incremental/by-files.ts')).byFiles(table, asDataset(table), identity, state)
        : (await import('./incremental/by-column.ts')).byColumn(table, { ...incremental, readOnce }, identity, state);
    return { dataset: increment.dataset, increment, faults: [] };
  } catch (error) {
    if (offline && error instanceof SourceAbsent) return standIn(spec, 'it has no data yet');
    if (!(error instanceof JobError)) throw error;
    return { faults: placeFaults(error, place), failure: error instanceof RunError ? error : undefined };
  }
}

function asDataset(table: SourceTable): Dataset {
  const { elements } = table.source;
  if (!elements) return table;
  const rdd = { kind: elements.fromRows ? 'rows' : 'splits', table, partitions: elements.partitions } as const;
  return { kind: 'elements', name: table.name, rdd, table: elements.servesSql ? table : undefined };
}

export const placeFaults = (error: JobError, place: Place): Diagnostic[] =>
  error.diagnostics.map((fault) => ({ ...fault, place: fault.place ?? place }));

/** With a declared schema, a source that cannot be opened still lets its readers be checked. It is never run. */
function standIn({ name, schema }: SourceSpec, unchecked: string | undefined): DatasetOutcome {
  if (!schema) return { unchecked, faults: [] };
  return { dataset: viewOf(name, { kind: 'values', columns: schema.map(newColumn), rows: [] }), faults: [] };
}
