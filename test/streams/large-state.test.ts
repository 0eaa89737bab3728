// States that are large enough to lie in several runs, in which keys are looked up.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonLines, ROOT, workspace } from '../support/workspace.ts';

const RUN = ['run', 'job.yaml'];
const SLOW = { tags: 'slow' };
const KEYS = 30_000;
const FILLING = [{ first: 0, last: KEYS - 1 }];
const some = (...ids) => ids.map((id) => ({ first: id, last: id }));
const idsOf = (batch) =>
  batch.flatMap(({ first, last }) => Array.from({ length: last - first + 1 }, (_, index) => first + index));
const ascending = (a, b) => a - b;

/** Each row of the queue stands for a range of ids. */
const streamOf = (queue, steps, sink = { path: 'out', format: 'json' }) => ({
  stream: { trigger: 'availableNow', checkpoint: 'state' },
  sources: { events: { queue, schema: 'first int, last int, second int' } },
  transforms: {
    result: {
      from: 'events',
      steps: [{ select: 'explode(sequence(first, last)) AS id, timestamp_seconds(second) AS ts' }, ...steps],
    },
  },
  sinks: { out: { from: 'result', ...sink } },
});
const written = (job) =>
  job
    .list('out')
    .filter((file) => file.startsWith('part-'))
    .flatMap((file) => jsonLines(job.read(`out/${file}`)));
const stateFiles = (job) => job.list('state/state').filter((file) => file.endsWith('.parquet'));
const bytesOf = (job, files) => files.reduce((sum, file) => sum + statSync(job.path(`state/state/${file}`)).size, 0);

/** Ranges of very different lengths, so that runs of many sizes form and merge. */
function randomQueue(seed, batches) {
  const range = fc
    .record({ first: fc.noBias(fc.nat(1.5 * KEYS)), length: fc.constantFrom(1, 1, 1, 3, 700, 2500) })
    .map(({ first, length }) => ({ first, last: first + length - 1 }));
  return [FILLING, ...fc.sample(fc.array(range, { maxLength: 3 }), { seed, numRuns: batches })];
}

test('a small batch writes little, and finds its keys in a large state', async () => {
  const spec = (queue) => streamOf(queue, [{ dropDuplicates: ['id'] }, { filter: 'id % 1000 = 7' }]);
  const job = workspace({ 'job.yaml': spec([FILLING]) });
  await job.ok(RUN);
  const large = stateFiles(job);
  job.write({ 'job.yaml': spec([FILLING, some(7, 29_007, 50_007), some(50_007, 51_007)]) });
  await job.ok(RUN);
  expect(written(job)).toHaveLength(KEYS / 1000 + 2);
  const [kept, added] = [true, false].map((old) => stateFiles(job).filter((file) => large.includes(file) === old));
  expect(kept).toEqual(large);
  expect(bytesOf(job, added)).toBeLessThan(bytesOf(job, large) / 100);
});

test('update and complete mode count what a plain map counts', SLOW, async () => {
  const queue = randomQueue(1, 24);
  const counting = { groupBy: { by: ['id'], agg: { n: 'count(*)' } } };
  const counts = new Map();
  const tables = { update: [], complete: [] };
  for (const batch of queue) {
    const ids = idsOf(batch);
    for (const id of ids) counts.set(id, (counts.get(id) ?? 0) + 1);
    const shown = (all) => [...all].filter((id) => id % 499 === 0).map((id) => `#${id}=${counts.get(id)}`);
    tables.update.push(...shown(new Set(ids)));
    tables.complete.push(...shown(counts.keys()));
  }
  for (const [outputMode, expected] of Object.entries(tables)) {
    // A filter on the key alone could be applied before the aggregate.
    const steps = [counting, { filter: 'id % 499 = 0 OR n < 0' }, { select: "concat('#', id, '=', n) AS text" }];
    const job = workspace({ 'job.yaml': streamOf(queue, steps, { format: 'console', numRows: 1000, outputMode }) });
    expect((await job.ok(RUN)).stdout.match(/#\d+=\d+/g).sort()).toEqual(expected.sort());
  }
});

test('each window is written once, with all its rows, and its files go', SLOW, async () => {
  const queue = randomQueue(2, 24).map((batch, index) => batch.map((range) => ({ ...range, second: 100 + 7 * index })));
  const steps = [
    { withWatermark: { column: 'ts', delay: '50500 milliseconds' } },
    { groupBy: { by: ["window(ts, '100 seconds', '50 seconds')", 'id'], agg: { n: 'count(*)' } } },
    { select: "concat_ws(' ', unix_seconds(window.end), id, n) AS text" },
  ];
  const counts = new Map();
  for (const range of queue.flat()) {
    const ends = [50, 100].map((ahead) => range.second - (range.second % 50) + ahead);
    for (const key of idsOf([range]).flatMap((id) => ends.map((end) => `${end} ${id}`)))
      counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  const job = workspace({ 'job.yaml': streamOf([...queue, [{ first: 0, last: 0, second: 1000 }]], steps) });
  await job.ok(RUN);
  const texts = written(job).map(({ text }) => text);
  expect(texts.sort().join()).toBe(
    [...counts]
      .map(([key, n]) => `${key} ${n}`)
      .sort()
      .join(),
  );
  expect(bytesOf(job, stateFiles(job))).toBeLessThan(2000);
});

test('keys of any type are found again', SLOW, async () => {
  const key = `named_struct('zero', if(id % 2 = 0, 0D, -0D), 'nan', double('NaN'), 'none', null, 'list',
    if(id % 6 < 2, NULL, array(string(id div 2), NULL)), 'half', CAST(id div 2 AS decimal(30, 2)))`;
  const steps = [
    { withColumn: { key, zero: 'if(id % 2 = 0, 0F, -0F)' } },
    { dropDuplicates: ['key', 'zero'] },
    { select: 'id div 2 AS half' },
  ];
  const job = workspace({
    'job.yaml': streamOf([FILLING, some(0, 1, 2, 3, 29_998, 29_999), some(KEYS), some(KEYS + 1)], steps),
  });
  await job.ok(RUN);
  expect(written(job)).toHaveLength(KEYS / 2 + 1);
});

test('a state that another version of DuckDB has sorted is sorted anew', SLOW, async () => {
  const spec = (queue) => streamOf(queue, [{ dropDuplicates: ['id'] }]);
  const job = workspace({ 'job.yaml': spec([FILLING]) });
  await job.ok(RUN);
  const position = JSON.parse(job.read('state/position.json'));
  const [memo] = Object.values(position.memos);
  memo.slotting = 'the hash of DuckDB v0';
  Object.assign(memo.runs[0][0], { first: 0, last: 0 });
  job.write({ 'state/position.json': JSON.stringify(position), 'job.yaml': spec([FILLING, some(5), some(6, KEYS)]) });
  await job.ok(RUN);
  expect(written(job)).toHaveLength(KEYS + 1);
  expect(stateFiles(job)).not.toContain(memo.files[0]);
});

test('kill -9 at steps all through a commit loses no key and repeats none', SLOW, async () => {
  const queue = randomQueue(3, 14);
  const job = workspace({ 'job.yaml': streamOf(queue, [{ dropDuplicates: ['id'] }]) });
  for (let step = 1; step <= 12; step++) {
    const env = { DIE_AT: String(step), NODE_OPTIONS: `--import=${join(ROOT, 'test/support/die-at.js')}` };
    expect((await job.cli(RUN, { env: { ...env, TMPDIR: job.folder } })).signal).toBe('SIGKILL');
  }
  await job.ok(RUN);
  const ids = written(job).map(({ id }) => id);
  expect(ids.sort(ascending).join()).toBe([...new Set(queue.flatMap(idsOf))].sort(ascending).join());
  const [memo] = Object.values(JSON.parse(job.read('state/position.json')).memos);
  expect(stateFiles(job).sort()).toEqual(memo.files.sort());
});
