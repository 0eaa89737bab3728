import { get } from 'node:http';
import { expect, test } from 'vitest';
import { HISTORY_CAP } from '../../core/run/state/recorder.ts';
import { serveUi } from '../support/ui.ts';
import { workspace } from '../support/workspace.ts';

const HISTORY = '.tsspark/job/history';

const spec = (steps = [{ select: 'id / :by AS share' }], path = 'out.csv') => ({
  params: { by: 1 },
  sources: { ids: { rows: [{ id: 1 }, { id: 2 }] } },
  transforms: { shares: { from: 'ids', steps } },
  sinks: { out: { from: 'shares', path, mode: 'overwrite' } },
});

const runs = async (job, ...args) =>
  JSON.parse((await job.ok(['history', 'job.yaml', '--format', 'json', ...args])).stdout);

test('runs are listed newest first, as their reports', async () => {
  const job = workspace({ 'job.yaml': spec() });
  expect((await job.ok(['history', 'job.yaml'])).stderr).toContain('No run of job is recorded');
  await job.ok(['run', 'job.yaml', '--report', 'report.json']);
  await job.cli(['run', 'job.yaml', '-p', 'by=0']);

  const [failed, succeeded] = await runs(job);
  expect(succeeded).toEqual(JSON.parse(job.read('report.json')));
  expect(failed).toMatchObject({
    params: { by: '0' },
    error: { errorClass: 'DIVIDE_BY_ZERO' },
    stages: [{ name: 'write out', unfinished: true }],
    plan: { sinks: [{ summary: 'out' }] },
  });
  expect(await runs(job, '--limit', '1')).toEqual([failed]);
  expect((await job.ok(['history', 'job.yaml'])).stdout).toMatch(
    /failed .* by=0 .*DIVIDE_BY_ZERO.*\n.* succeeded .* 2 rows .* by=1\n$/,
  );
});

test('a run shows as running, and as killed once it is', async () => {
  const job = workspace({
    'job.yaml': spec([{ map: '() => new Promise(() => setInterval(() => {}, 1000))' }, { toDF: 'id int' }]),
  });
  const { child, done } = job.start(['run', 'job.yaml']);
  try {
    await expect.poll(() => runs(job), { timeout: 60_000 }).toMatchObject([{ status: 'running', plan: {} }]);
  } finally {
    child.kill('SIGKILL');
  }
  await done;
  expect(await runs(job)).toMatchObject([{ status: 'killed' }]);
});

test('a record holds no secret, and is listed without it', async () => {
  const job = workspace({ 'job.yaml': spec(undefined, `\${secret.PLACE}.csv`) });
  await job.ok(['run', 'job.yaml'], { env: { PLACE: 'hunter2' } });
  expect(job.read(`${HISTORY}/${job.list(HISTORY)[0]}`)).not.toContain('hunter2');
  expect(await runs(job)).toMatchObject([{ sinks: { out: { location: expect.stringContaining('***') } } }]);
});

test('a run that lacks its secret is recorded too', async () => {
  const job = workspace({ 'job.yaml': { name: 'nightly', ...spec(undefined, `\${secret.PLACE}.csv`) } });
  expect((await job.cli(['run', 'job.yaml'])).exit).toBe(2);
  expect(await runs(job)).toMatchObject([
    { job: 'nightly', status: 'failed', error: { message: expect.stringContaining('PLACE') } },
  ]);
});

test('a table of a function that is read twice stands once in the plan, which so stays small', async () => {
  const transforms = Object.fromEntries(
    [1, 2, 3].map((level) => [
      `t${level}`,
      {
        sql: `SELECT a.n FROM t${level - 1} a JOIN t${level - 1} b USING (n)`,
        steps: [{ map: 'row => [row.n]' }, { toDF: 'n int' }],
      },
    ]),
  );
  const job = workspace({
    'job.yaml': { sources: { t0: { rows: [{ n: 1 }] } }, transforms, sinks: { out: { from: 't3', path: 'out.csv' } } },
  });
  await job.ok(['run', 'job.yaml']);
  expect(JSON.stringify((await runs(job))[0].plan).match(/"operator":"map"/g)).toHaveLength(3);
});

test('the oldest records go, and a damaged one is passed over', async () => {
  const old = Array.from({ length: HISTORY_CAP }, (_, index) => [`${HISTORY}/${1000 + index}-old.json`, '{']);
  const job = workspace({ 'job.yaml': spec(), ...Object.fromEntries(old) });
  await job.ok(['run', 'job.yaml']);
  expect(job.list(HISTORY)).toHaveLength(HISTORY_CAP);
  expect(job.exists(`${HISTORY}/1000-old.json`)).toBe(false);
  const { stdout, stderr } = await job.ok(['history', 'job.yaml']);
  expect(stdout).toContain('succeeded');
  expect(stderr).toContain('1001-old.json');
});

test('a history that cannot be written does not fail the run', async () => {
  const job = workspace({ 'job.yaml': spec(), [HISTORY]: 'a file' });
  expect((await job.ok(['run', 'job.yaml'])).stderr).toContain('The history of runs could not be kept.');
  expect(job.read('out.csv')).toBe('share\n1.0\n2.0\n');
});

test('the report of a backfill lists its days, and a skipped day is not a run', async () => {
  const job = workspace({ 'job.yaml': { ...spec(), params: { by: 1, day: { type: 'date' } } } });
  await job.ok(['run', 'job.yaml', '-p', 'day=2024-01-01']);
  await job.ok(['run', 'job.yaml', '-p', 'day=2024-01-01..2024-01-02', '--resume', '--report', 'days.html']);
  expect(job.read('days.html')).toMatch(/2024-01-01.*>skipped<.*2024-01-02.*>succeeded<.*<svg class="plan/s);
  expect((await runs(job)).map(({ params }) => params.day)).toEqual(['2024-01-02', '2024-01-01']);
});

test('the UI answers only reads that are addressed to loopback', async () => {
  const job = workspace({ 'job.yaml': spec() });
  const url = await serveUi(job);
  const statusFor = (host) =>
    new Promise((resolve) => get(url, { headers: { host } }, (response) => resolve(response.resume().statusCode)));

  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect((await fetch(url)).headers.get('content-security-policy')).toContain("default-src 'none'");
  expect(await statusFor('localhost:8080')).toBe(200);
  expect(await statusFor('localhost.example')).toBe(403);
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);
  expect((await fetch(`${url}runs/none`)).status).toBe(404);
  expect(await job.cli(['ui', 'job.yaml', '--port', new URL(url).port])).toMatchObject({
    exit: 1,
    stderr: expect.stringContaining('Choose another --port'),
  });
  expect((await job.cli(['ui', 'job.yaml', '--port', '70000'])).exit).toBe(2);
});
