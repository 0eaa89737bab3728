import { expect, test } from 'vitest';
import {
  difference,
  EXACT,
  fittingJob,
  loadingJob,
  METRICS,
  ROWS_FILE,
  SCHEMA,
  SEEDED,
  sampleRows,
} from '../models/pipelines.ts';
import { runPySpark } from '../support/pyspark.ts';
import { jsonLines, workspace } from '../support/workspace.ts';

const pipelines = { ...EXACT, ...SEEDED };

test('every stage learns what MLlib does, and each loads what the other saves', { timeout: 400_000 }, async () => {
  const job = fittingJob(pipelines);
  for (const [index, [model, evaluator, params]] of METRICS.entries()) {
    job.transforms[`metric${index}`] = {
      from: 'rows',
      steps: [{ predict: model }, { evaluate: { [evaluator]: params } }],
    };
    job.sinks[`metric${index}`] = { from: `metric${index}`, path: `metrics/${index}.jsonl` };
  }
  job.sinks.vectors = { from: 'hotTree', path: 'ours.parquet' };
  const folder = workspace({
    ...ROWS_FILE,
    'fit.yaml': job,
    'load.yaml': loadingJob(pipelines, 'theirs'),
    'job.yaml': {
      sources: { vectors: { path: 'theirs.parquet' } },
      transforms: { texts: { sql: 'SELECT string(features) AS text FROM vectors ORDER BY id' } },
    },
    'orders.json': JSON.stringify({ schema: SCHEMA, pipelines, metrics: METRICS }),
  });
  await folder.ok(['run', 'fit.yaml']);
  await runPySpark('mllib.py', folder.folder);
  await folder.ok(['run', 'load.yaml']);

  const spark = JSON.parse(folder.read('answers.json'));
  const ours = (name) => jsonLines(folder.read(`${name}.jsonl`));
  for (const name of Object.keys(pipelines)) {
    expect
      .soft(difference(ours(`loaded/${name}`), spark.fitted[name], 1e-10), `${name}, saved by Spark`)
      .toBeUndefined();
    expect.soft(difference(spark.loaded[name], ours(`fitted/${name}`), 1e-10), `${name}, saved by us`).toBeUndefined();
    if (name in EXACT) expect.soft(difference(ours(`fitted/${name}`), spark.fitted[name], 1e-6), name).toBeUndefined();
  }
  for (const [index, [, , { metricName }]] of METRICS.entries())
    expect.soft(ours(`metrics/${index}`)[0][metricName], metricName).toBeCloseTo(spark.metrics[index], 7);

  const truth = sampleRows();
  const accuracy = (rows) => rows.filter(({ id, prediction }) => prediction === truth[id].three).length / rows.length;
  expect(accuracy(ours('fitted/forest'))).toBeGreaterThan(accuracy(spark.fitted.forest) - 0.04);
  expect(scatter(ours('fitted/clusters'))).toBeLessThan(1.05 * scatter(spark.fitted.clusters));

  expect(await folder.show('texts')).toEqual(spark.texts);
  expect(spark.vectors).toEqual(ours('fitted/hotTree').map(({ features }) => features));
});

/** The sum of the squared distances of the rows from the means of their clusters. */
function scatter(rows) {
  return rows.reduce((total, { features, prediction }) => {
    const peers = rows.filter((row) => row.prediction === prediction);
    const mean = (at) => peers.reduce((sum, peer) => sum + peer.features[at], 0) / peers.length;
    return features.reduce((sum, value, at) => sum + (value - mean(at)) ** 2, total);
  }, 0);
}
