import { locateState } from '../../connectors/stores/state-locator.ts';
import type { Computation } from '../../core/engines/engine.ts';
import { type Diagnostic, JobError, type Place, SpecError } from '../../core/errors.ts';
import { neededBroadcasts } from '../../core/job/broadcasts.ts';
import { compile } from '../../core/job/compile.ts';
import { Dependencies } from '../../core/job/dependencies.ts';
import type { Dataset } from '../../core/plan/plan.ts';
import { isSortedByJob } from '../../core/plan/row-order.ts';
import type { EngineOptions } from '../../core/run/options.ts';
import { secondsSince } from '../../core/run/progress.ts';
import { type Job, Session } from '../../core/run/session.ts';
import { type LoadOptions, loadSpec } from '../../core/spec/load.ts';
import { mask, maskDiagnostic } from '../../core/spec/secrets.ts';
import { type DatasetSpec, findDataset, type Spec } from '../../core/spec/spec.ts';
import type { DatasetRows, TestSpec } from '../../core/spec/tests.ts';
import { differenceOf } from './difference.ts';
import { actualElements, actualRows, expectedElements, expectedRows } from './entries.ts';
import { needsRows, withGiven } from './given.ts';

export interface TestResult {
  readonly name: string;
  readonly place: Place;
  /** A test is `invalid` if a fault in the spec keeps it from running. */
  readonly status: 'passed' | 'failed' | 'invalid';
  readonly faults: readonly Diagnostic[];
  readonly seconds: number;
}

/** No more rows than this beyond the expected ones are read. */
const MAX_EXTRA_ROWS = 10_000;

/** Runs each test of a job file in turn. Throws a `SpecError` if the file cannot be loaded. */
export async function* testJob(file: string, loading: LoadOptions, engine: EngineOptions): AsyncIterable<TestResult> {
  const load = async (params: LoadOptions['params']): Promise<Job> => ({
    spec: await loadSpec(file, { ...loading, params: { ...loading.params, ...params }, offline: true }),
    env: loading.env ?? process.env,
    locateState,
    withParams: (more) => load({ ...params, ...more }),
  });
  const base = await load({});
  for (const [index, { name, place, body }] of base.spec.tests.entries()) {
    const start = performance.now();
    let job = base;
    let status: TestResult['status'];
    let faults: readonly Diagnostic[];
    try {
      if (body.state === 'read' && body.value.params) job = await load(body.value.params);
      // A master from the environment is meant for runs.
      faults = await runTest(job, job.spec.tests[index]!, { ...engine, master: engine.master ?? 'local[*]' });
      status = faults.length > 0 ? 'failed' : 'passed';
    } catch (error) {
      engine.signal?.throwIfAborted();
      if (!(error instanceof JobError)) throw error;
      faults = error.diagnostics;
      status = error instanceof SpecError ? 'invalid' : 'failed';
    }
    faults = faults.map((fault) => maskDiagnostic({ ...fault, place: fault.place ?? place }, job.spec.secrets));
    yield { name, place, status, faults, seconds: secondsSince(start) };
  }
}

function runTest(job: Job, { body }: TestSpec, engine: EngineOptions): Promise<Diagnostic[]> {
  if (body.state !== 'read') throw new SpecError(body.state === 'unset' ? body.missing : []);
  const { given = [], expect } = body.value;
  // A test gives the same answer whatever the runs so far have read.
  return Session.with(job, { ...engine, fullRefresh: true }, async (session) => {
    const replaced = await withGiven(job.spec, given, session.context);
    const targets = expect.map(({ dataset }) => findDataset(replaced, dataset.text)!);
    const spec = runnable(replaced, targets);
    let faults: Diagnostic[] = [];
    await session.deliver(async () => {
      const plan = await compile(spec, {
        ...(await session.compileOptions()),
        targets: targets.map(({ name }) => name),
      });
      const datasets = targets.map(({ name }) => plan.datasets.get(name)!);
      async function inspect(computation: Computation) {
        faults = [];
        for (const [index, rows] of expect.entries())
          faults.push(...(await compare(rows, datasets[index]!, computation, spec)));
        return [];
      }
      return { sinks: [], broadcasts: plan.broadcasts, gates: [{ datasets, inspect }] };
    });
    return faults;
  });
}

/** Throws if the targets need a server or a parameter that has no value. Any other such parameter is dropped. */
function runnable(spec: Spec, targets: readonly DatasetSpec[]): Spec {
  const dependencies = new Dependencies(spec);
  const broadcasts = neededBroadcasts(spec, dependencies, targets, []).map(({ dataset }) => dataset);
  const needed = dependencies.order([...targets, ...broadcasts]).datasets;
  const inSql = needed
    .flatMap((dataset) => (dataset.kind === 'transform' ? [dataset, ...dataset.steps] : []))
    .flatMap((part) => dependencies.outlinesOf(part))
    .flatMap(({ parameters }) => parameters.map(({ name }) => name));
  const inFunctions = needed
    .flatMap((dataset) => dependencies.functionsOf(dataset))
    .flatMap((fn) => (fn.kind === 'inline' ? (fn.text.match(/(?<=\bparams\.)\w+/g) ?? []) : []));
  const faults = [
    ...needed.flatMap((dataset) => needsRows(dataset) ?? []),
    ...[...spec.unsetParams]
      .filter((name) => inSql.includes(name) || inFunctions.includes(name))
      .map((name) => ({
        message: `The test reads parameter "${name}", which has no value.`,
        hint: `Set it in the test, as in params: {${name}: VALUE}`,
      })),
  ];
  if (faults.length > 0) throw new SpecError(faults);
  const params = new Map([...spec.params].filter(([name]) => !spec.unsetParams.has(name)));
  return { ...spec, params, unsetParams: new Set() };
}

async function compare(
  { dataset: name, rows }: DatasetRows,
  dataset: Dataset,
  computation: Computation,
  { session: { timeZone }, secrets }: Spec,
): Promise<readonly Diagnostic[]> {
  const place = name.placeOf(0);
  const most = rows.items.length + MAX_EXTRA_ROWS + 1;
  const actual =
    dataset.kind === 'elements'
      ? await actualElements(await computation.elements(dataset, { name: 'expect', place }).lines('json', most), most)
      : await actualRows(computation.rows(dataset), most, timeZone);
  if (actual.length === most) {
    return [{ message: `Dataset "${name.text}" has over ${MAX_EXTRA_ROWS} rows more than expected.`, place }];
  }
  try {
    const expected =
      dataset.kind === 'elements' ? expectedElements(rows) : expectedRows(rows, dataset.schema, timeZone);
    const difference = differenceOf(expected, actual, isSortedByJob(dataset), (text) => mask(text, secrets));
    if (!difference) return [];
    return [{ message: `Dataset "${name.text}" ${difference.summary}.`, place, hint: difference.lines.join('\n  ') }];
  } catch (error) {
    // Other columns or types than expected are a result of the job, as other rows are.
    if (error instanceof SpecError) return error.diagnostics;
    throw error;
  }
}
