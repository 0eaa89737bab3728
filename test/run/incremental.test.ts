import { renameSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { jsonLines, workspace } from '../support/workspace.ts';

const jobOf = (source, sink = {}, more = {}) => ({
  sources: { t: { path: 'in', format: 'csv', header: true, ...source } },
  sinks: { out: { from: 't', path: 'out', format: 'json', mode: 'append', ...sink } },
  ...more,
});
const run = (job, ...flags) => job.ok(['run', 'job.yaml', ...flags]);
const ids = (job) =>
  job
    .list('out')
    .flatMap((file) => jsonLines(job.read(`out/${file}`)))
    .map(({ id }) => Number(id))
    .sort();

test('each file is read once, and only a publish moves the state', async () => {
  const job = workspace({ 'in/a.csv': 'id\n1\n', 'job.yaml': jobOf({ incremental: 'files' }) });
  const state = ['--state-dir', 'state'];
  await run(job, ...state);
  await run(job, ...state);
  job.write({ 'in/b.csv': 'id\n2\n' });
  expect(await job.show('t', ...state)).toHaveLength(1);
  expect((await job.ok(['explain', 'job.yaml', ...state])).stdout).toContain('1 already read');
  await run(job, ...state);
  expect(ids(job)).toEqual([1, 2]);
  await run(job, ...state, '--full-refresh');
  expect(ids(job)).toEqual([1, 1, 2, 2]);
});

test('ties with the cursor and NULL cursors arrive once, also across a failed check', async () => {
  const source = { schema: 'id int, at timestamp', incremental: { column: 'at' } };
  const checks = [{ of: 't', expect: 'id < 9' }];
  const job = workspace({ 'in/a.csv': 'id,at\n1,2026-01-02\n2,\n', 'job.yaml': jobOf(source, {}, { checks }) });
  await run(job);
  job.write({
    'in/b.csv': 'id,at\n1,2026-01-02\n3,2026-01-02\n4,\n5,2026-01-01\n',
    'in/c.csv': 'id,at\n9,2026-02-01\n',
  });
  expect((await job.cli(['run', 'job.yaml'])).exit).toBe(3);
  job.write({ 'in/c.csv': 'id,at\n6,2026-01-03\n' });
  await run(job);
  await run(job);
  expect(ids(job)).toEqual([1, 1, 2, 3, 4, 6]);
});

test('a run with nothing new keeps an overwritten sink and the rejects', async () => {
  const source = { schema: 'id int', incremental: 'files', rejects: 'bad.jsonl' };
  const job = workspace({ 'in/a.csv': 'id\n1\nfirst\n', 'job.yaml': jobOf(source, { mode: 'overwrite' }) });
  await run(job);
  await run(job);
  expect(ids(job)).toEqual([1]);
  job.write({ 'in/b.csv': 'id\n2\nsecond\n' });
  await run(job);
  const rejects = job.list().filter((file) => file.startsWith('bad.jsonl'));
  expect(rejects.map((file) => JSON.parse(job.read(file)).record)).toEqual(['second', 'first']);
});

test('a file that is away for a run is not read again, unless it has changed', async () => {
  const files = { 'in/a.csv': 'id\n1\n', 'in/b.csv': 'id\n2\n', 'in/c.csv': 'id\n3\n' };
  const job = workspace({ ...files, 'job.yaml': jobOf({ incremental: 'files' }) });
  await run(job);
  for (const name of ['a.csv', 'b.csv']) renameSync(job.path(`in/${name}`), job.path(name));
  await run(job);
  renameSync(job.path('a.csv'), job.path('in/a.csv'));
  job.write({ 'in/b.csv': 'id\n4\n5\n' });
  await run(job);
  expect(ids(job)).toEqual([1, 2, 3, 4, 5]);
});

test('with nothing new, an overwrite is made only if rows can reach it from other sources alone', async () => {
  const queries = {
    union: 'SELECT id FROM t UNION ALL SELECT id FROM keys',
    outer: 'SELECT keys.id FROM keys LEFT JOIN t USING (id)',
    absent: 'SELECT id FROM keys WHERE id NOT IN (SELECT id FROM t)',
    joined: 'SELECT id FROM keys JOIN t USING (id)',
    among: 'SELECT id FROM keys WHERE id IN (SELECT id FROM t)',
    total: 'SELECT count(*) AS id FROM t',
    scalar: 'SELECT (SELECT count(*) FROM t) AS id',
  };
  const pairs = (from, ...steps) => ({ from, steps: [{ map: '(row) => [row.id, 1]' }, ...steps] });
  const transforms = {
    ...Object.fromEntries(Object.entries(queries).map(([name, sql]) => [name, { sql }])),
    pairsJoined: pairs('keys', { join: 'fresh' }),
    pairsOuter: pairs('keys', { join: { with: 'fresh', how: 'left' } }),
  };
  const sinks = Object.keys(transforms).map((name) => [name, { from: name, path: name, mode: 'overwrite' }]);
  const { sources } = jobOf({ schema: 'id int', incremental: 'files' });
  const job = workspace({
    'in/a.csv': 'id\n1\n',
    'job.yaml': {
      sources: { ...sources, keys: { rows: [{ id: 1 }] } },
      transforms: { ...transforms, fresh: pairs('t') },
      sinks: Object.fromEntries(sinks),
    },
  });
  await run(job);
  await run(job, '--report', 'report.json');
  const written = Object.entries(JSON.parse(job.read('report.json')).sinks).filter(
    ([, sink]) => sink.status === 'written',
  );
  expect(written.map(([name]) => name)).toEqual(['union', 'outer', 'absent', 'pairsOuter']);
});

test('a run warns when it replaces a partition with new rows alone, and when its cursor is in the future', async () => {
  const source = { schema: 'id int, at date', incremental: { column: 'at' } };
  const job = workspace({
    'in/a.csv': 'id,at\n1,2020-01-01\n',
    'job.yaml': jobOf(source, { mode: 'overwritePartitions', partitionBy: ['at'] }),
  });
  await run(job);
  job.write({ 'in/b.csv': 'id,at\n2,2020-01-02\n' });
  expect((await run(job, '--quiet')).stderr).toBe('');
  job.write({ 'in/c.csv': 'id,at\n3,2020-01-02\n4,2920-01-02\n' });
  const { stderr } = await run(job, '--quiet');
  expect(stderr).toContain('replaced the earlier rows of at=2020-01-02 with');
  expect(stderr).toContain('2920-01-02, which is in the future');
});

test('a job with state takes one lock for all parameters', async () => {
  const steps = [{ map: '(row) => { for (;;); }' }];
  const job = workspace({
    'in/a.csv': 'id\n1\n',
    'job.yaml': jobOf(
      { incremental: 'files' },
      { from: 'stuck' },
      { params: { n: 1 }, transforms: { stuck: { from: 't', steps } } },
    ),
  });
  const first = job.start(['run', 'job.yaml']);
  onTestFinished(() => void first.child.kill('SIGKILL'));
  await expect
    .poll(() => job.exists('.tsspark/job/locks') && job.list('.tsspark/job/locks').length, { timeout: 20_000 })
    .toBe(1);
  expect((await job.cli(['run', 'job.yaml', '--param', 'n=2', '--timeout', '10s'])).exit).toBe(75);
  first.child.kill();
  await first.done;
});
