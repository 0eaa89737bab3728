import { load, run } from '../../cli/api.ts';
import { formatDiagnostic } from '../../core/errors.ts';
import { jsonLines } from './workspace.ts';

/** Runs a job in this process, at far less cost than the CLI. An error's message has its hints too. */
export async function runJob(space, job) {
  space.write({ 'job.yaml': job });
  try {
    return await run(await load(space.path('job.yaml')), { master: 'local[1]' });
  } catch (error) {
    throw error.diagnostics ? new Error(error.diagnostics.map((fault) => formatDiagnostic(fault)).join('\n')) : error;
  }
}

/** The rows of a query over one source, `t`. */
export async function rowsOf(space, source, sql = 'SELECT * FROM t') {
  const sink = { from: 'result', path: '_rows.jsonl', mode: 'overwrite', ignoreNullFields: false };
  // A run with no new files writes nothing.
  space.write({ [sink.path]: '' });
  await runJob(space, { sources: { t: source }, transforms: { result: { sql } }, sinks: { sink } });
  return jsonLines(space.read(sink.path));
}
