import { join } from 'node:path';
import { expect, test } from 'vitest';
import { backfill } from '../../dist/api.js';
import { jsonLines, ROOT, workspace } from '../support/workspace.ts';

const daily = () =>
  workspace({
    'job.yaml': {
      params: { day: { type: 'date' }, region: 'eu' },
      sources: { bad: { rows: [{ bad: '${env.BAD_DAY}' }], schema: 'bad int' } },
      transforms: { t: { sql: 'SELECT :day AS day, :region AS region, 1 / (day(:day) - bad) AS share FROM bad' } },
      sinks: { out: { from: 't', path: 'out', format: 'json', mode: 'append' } },
    },
  });
const run = (days, ...more) => ['run', 'job.yaml', '--param', `day=${days}`, ...more];
const good = { env: { BAD_DAY: '0' } };
const written = (job, column = 'day') =>
  job
    .list('out')
    .flatMap((file) => jsonLines(job.read(`out/${file}`)))
    .map((row) => row[column])
    .sort();
const statuses = (job) => JSON.parse(job.read('r.json')).days.map(({ status }) => status);

test('a backfill stops at the first failure, and --resume does only the rest', async () => {
  const job = daily();
  const days = '2028-02-28..2028-03-01';
  const failed = await job.cli(run(days, '--report', 'r.json'), { env: { BAD_DAY: '29' } });
  expect(failed.exit).toBe(1);
  expect(failed.stderr).toMatch(/stopped at day=2028-02-29.*--resume[\s\S]*DIVIDE_BY_ZERO/);
  expect(statuses(job)).toEqual(['succeeded', 'failed', 'pending']);

  await job.ok(run(days, '--resume', '--report', 'r.json'), good);
  expect(statuses(job)).toEqual(['skipped', 'succeeded', 'succeeded']);
  expect(written(job)).toEqual(['2028-02-28', '2028-02-29', '2028-03-01']);
  expect(job.list('.tsspark/job/history')).toHaveLength(4);
});

test('a plain run counts as done, but only for the same other parameters', async () => {
  const job = daily();
  await job.ok(run('2028-01-01'), good);
  await job.ok(run('2028-01-01', '--resume'), good);
  await job.ok(run('2028-01-01..2028-01-01', '--resume', '--param', 'region=a..b'), good);
  expect(written(job, 'region')).toEqual(['a..b', 'eu']);
});

test(
  'killed at any step, a resumed backfill publishes its day once',
  { tags: 'slow' },
  async () => {
    const preload = `--import=${join(ROOT, 'test/support/die-at.js')}`;
    for (let step = 1; ; step++) {
      const job = daily();
      const args = run('2028-01-01..2028-01-01', '--resume');
      const { signal } = await job.cli(args, { env: { ...good.env, DIE_AT: String(step), NODE_OPTIONS: preload } });
      if (signal !== 'SIGKILL') return expect(step).toBeGreaterThan(4);
      await job.ok(args, good);
      expect(written(job), `step ${step}`).toEqual(['2028-01-01']);
    }
  },
  120_000,
);

test('the record of days stays small and keeps its gaps', async () => {
  const job = daily();
  const fill = (day) => backfill(job.path('job.yaml'), { ...good, params: { day }, resume: true });
  await fill('today-20..today-11');
  await fill('today-9..yesterday');
  const { days } = await fill('today-21..today');
  expect(days.flatMap(({ status }, index) => (status === 'succeeded' ? [index] : []))).toEqual([0, 11, 21]);
  expect(job.list('.tsspark/job/days').length).toBeLessThan(17);
});

test('a dry run explains the first day and writes nothing', async () => {
  const job = daily();
  const { stdout, stderr } = await job.ok(run('2028-01-01..2028-01-09', '--dry-run'), good);
  expect(stderr).toContain('from 2028-01-01 to 2028-01-09');
  expect(stdout).toContain('sink');
  expect(job.list()).toEqual(['job.yaml']);
});

test.each([
  ['2028-01-02..2028-01-01', 'ends before it starts'],
  ['2028-01-01..', 'must have two ends'],
  ['2028-01-01..2028-02-30', 'must have two ends'],
  ['2008-01-01..2028-01-01', 'the limit is 3660'],
])('the range %s is refused', async (days, reason) => {
  expect(await daily().cli(run(days), good)).toMatchObject({ exit: 2, stderr: expect.stringContaining(reason) });
});

test('--resume needs a date parameter', async () => {
  const job = workspace({ 'job.yaml': { transforms: { t: { sql: 'SELECT 1' } } } });
  expect((await job.cli(['run', 'job.yaml', '--resume'])).stderr).toContain('has no date parameter');
});
