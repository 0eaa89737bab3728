import { readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { jsonLines, ROOT, workspace } from '../support/workspace.ts';

const dyingAt = (step) => ({
  env: { DIE_AT: String(step), NODE_OPTIONS: `--import=${join(ROOT, 'test/support/die-at.js')}` },
});
const run = (n, ...more) => ['run', 'job.yaml', '--param', `n=${n}`, ...more];
const spec = (log = 'log') => ({
  params: { n: 0 },
  transforms: { t: { sql: 'SELECT :n AS n' } },
  sinks: {
    log: { from: 't', path: log, format: 'json', mode: 'append' },
    latest: { from: 't', path: 'latest', format: 'json', mode: 'overwrite' },
  },
});
const numbersIn = (job, folder) =>
  job
    .list(folder)
    .flatMap((file) => jsonLines(job.read(`${folder}/${file}`)))
    .map(({ n }) => n)
    .sort();
const phases = (job) =>
  job
    .list('.tsspark/job/journal')
    .filter((file) => file.endsWith('.json'))
    .map((file) => JSON.parse(job.read(`.tsspark/job/journal/${file}`)).phase);

test('a run that is killed at any step is finished or undone by the next, whatever its parameters', {
  tags: 'slow',
}, async () => {
  const seen = new Set();
  for (let step = 1; ; step++) {
    const job = workspace({ 'job.yaml': spec(), 'log/old.json': '{"n":0}\n', 'latest/old.json': '{"n":0}\n' });
    if ((await job.cli(run(1), dyingAt(step))).signal !== 'SIGKILL') break;
    const [phase] = phases(job);
    const closed = phase === undefined && numbersIn(job, 'log').includes(1);
    seen.add(phase);
    await job.ok(run(2));
    expect(numbersIn(job, 'log'), `step ${step}`).toEqual(
      closed || (phase && phase !== 'staging') ? [0, 1, 2] : [0, 2],
    );
    expect(numbersIn(job, 'latest')).toEqual([2]);
    expect(readdirSync(job.folder).sort()).toEqual(['.tsspark', 'job.yaml', 'latest', 'log']);
    expect([...phases(job), ...job.list('.tsspark/job/locks')]).toEqual([]);
  }
  expect([...seen]).toEqual(expect.arrayContaining(['staging', 'decided', 'published']));
});

test('a half-made publish whose sink has changed or moved stops every run until it is given up', async () => {
  const job = workspace({ 'job.yaml': spec() });
  for (let step = 2; !job.exists('.tsspark') || !phases(job).includes('decided'); step++)
    await job.cli(run(1), dyingAt(step));
  const changed = spec();
  changed.sinks.log.mode = 'overwrite';
  job.write({ 'job.yaml': changed });
  expect(await job.cli(run(2))).toMatchObject({ exit: 1, stderr: expect.stringMatching(/has changed.*mode: append/) });
  job.write({ 'job.yaml': spec('elsewhere') });
  expect(await job.cli(run(2))).toMatchObject({
    exit: 1,
    stderr: expect.stringMatching(/no longer has the sink "log" at log[\s\S]*--abandon-unfinished/),
  });
  expect(job.exists('elsewhere')).toBe(false);
  await job.ok(run(2, '--abandon-unfinished'));
  await job.ok(run(3));
  expect(numbersIn(job, 'elsewhere')).toEqual([2, 3]);
});

test('the lock turns away the same parameters only, and recovery leaves a live run alone', async () => {
  const job = workspace({
    'gate.js': `import fs from 'node:fs';
      export async function wait({ n }) {
        if (n === 1) fs.writeFileSync('waiting', '');
        while (n === 1 && !fs.existsSync('open')) await new Promise((wake) => setTimeout(wake, 20));
        return { n };
      }`,
    'job.yaml': { ...spec(), transforms: { t: { sql: 'SELECT :n AS n', steps: [{ map: './gate.js#wait' }] } } },
  });
  const first = job.start(run(1));
  await vi.waitFor(() => expect(job.exists('waiting')).toBe(true), 60_000);
  expect(await job.cli(run(1))).toMatchObject({
    exit: 75,
    stderr: expect.stringContaining(`process ${first.child.pid}`),
  });
  await job.ok(run(2));
  job.write({ open: '' });
  expect((await first.done).exit).toBe(0);
  expect(numbersIn(job, 'log')).toEqual([1, 2]);
});

test("another machine's claim counts until its heartbeat stops", async () => {
  const job = workspace({ 'job.yaml': spec() });
  await job.cli(run(1), dyingAt(1));
  const claim = `.tsspark/job/locks/${job.list('.tsspark/job/locks')[0]}`;
  job.write({ [claim]: JSON.stringify({ ...JSON.parse(job.read(claim)), host: 'other' }) });
  expect((await job.cli(run(1))).exit).toBe(75);
  utimesSync(job.path(claim), new Date(0), new Date(0));
  await job.ok(run(1));
});

test("a newer release's journal is not guessed at", async () => {
  const job = workspace({ 'job.yaml': spec(), '.tsspark/job/journal/x.json': '{"version":99}' });
  expect(await job.cli(run(1))).toMatchObject({ exit: 1, stderr: expect.stringContaining('newer tsspark') });
});

test('a model is published whole with the sinks, wherever a run is killed', { tags: 'slow' }, async () => {
  const fitting = {
    params: { n: 0 },
    transforms: { t: { sql: 'SELECT string(:n) AS n' }, indexed: { from: 't', steps: [{ predict: 'model' }] } },
    models: { model: { from: 't', stages: [{ StringIndexer: { inputCol: 'n', outputCol: 'index' } }], save: 'model' } },
    sinks: { latest: { from: 'indexed', path: 'latest', format: 'json', mode: 'overwrite' } },
  };
  const scoring = {
    sources: { latest: { path: 'latest', format: 'json', schema: 'n string' } },
    models: { model: { load: 'model' } },
    transforms: { indexed: { from: 'latest', steps: [{ predict: 'model' }] } },
  };
  const job = workspace({ 'job.yaml': fitting, 'score.yaml': scoring });
  await job.ok(run(0));
  let step = 1;
  for (; (await job.cli(run(step), dyingAt(step))).signal === 'SIGKILL'; step++) {
    // This run recovers, and then fails before it has published anything of its own.
    job.write({ 'job.yaml': { ...fitting, checks: [{ of: 't', expect: 'false' }] } });
    expect((await job.cli(run(0))).exit).toBe(3);
    await job.ok(['show', 'score.yaml', 'indexed']);
    job.write({ 'job.yaml': fitting });
  }
  expect(step).toBeGreaterThan(4);
  expect(readdirSync(job.folder).sort()).toEqual(['.tsspark', 'job.yaml', 'latest', 'model', 'score.yaml']);
});
