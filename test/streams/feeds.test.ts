import { renameSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { lineServer } from '../support/line-server.ts';
import { jsonLines, ROOT, workspace } from '../support/workspace.ts';

const RUN = ['run', 'job.yaml'];
const NOW = { trigger: 'availableNow', checkpoint: 'state' };
const ENDLESS = { checkpoint: 'state' };
const WATCH = { path: 'in', format: 'json', schema: 'id int', stream: true };
const PATIENCE = { timeout: 30_000 };

const copying = (source, { stream = NOW, sink = {}, ...rest } = {}) => ({
  stream,
  sources: { events: source },
  sinks: { out: { from: 'events', path: 'out', format: 'json', ...sink } },
  ...rest,
});
const parts = (job) => (job.exists('out') ? job.list('out').filter((file) => file.includes('part-')) : []);
const written = (job) => parts(job).flatMap((file) => jsonLines(job.read(`out/${file}`)));
const ids = (job) =>
  written(job)
    .map(({ id }) => id)
    .sort((a, b) => a - b);

/** Runs the job and gives the number of rows in each batch. */
async function batches(job) {
  rmSync(job.path('report.json'), { force: true });
  await job.ok([...RUN, '--report', 'report.json']);
  return JSON.parse(job.read('report.json')).stream.recent.map(({ sinks }) => sinks.out);
}

describe('a watched folder', () => {
  test('gives each file once, oldest first, however old it is when it comes', async () => {
    const job = workspace({ 'job.yaml': copying({ ...WATCH, maxFilesPerTrigger: 2 }) });
    expect(await batches(job)).toEqual([]);

    const rows = (...all) => all.map((id) => `{"id":${id}}\n`).join('');
    job.write({ 'in/a': rows(1), 'in/b': rows(2, 3), 'in/c': rows(4, 5, 6), 'in/.d': rows(0), 'in/e': '' });
    for (const [name, time] of Object.entries({ a: 2000, b: 2000, c: 1000 }))
      utimesSync(job.path(`in/${name}`), time, time);
    expect(await batches(job)).toEqual([4, 2]);

    job.write({ 'in/a': rows(1, 99), 'in/e': rows(7), 'in/f': rows(8) });
    utimesSync(job.path('in/f'), 1, 1);
    renameSync(job.path('in/b'), job.path('b'));
    rmSync(job.path('in/c'));
    expect((await job.ok(RUN)).stderr).toContain('in/a has changed since it was read');

    renameSync(job.path('b'), job.path('in/b'));
    job.write({ 'in/c': rows(9) });
    await job.ok(RUN);
    expect(ids(job)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
  });

  test('forgets files that are long gone, but none while the whole folder is away', async () => {
    const files = Object.fromEntries(Array.from({ length: 1100 }, (_, index) => [`in/${index}`, 'x\n']));
    const job = workspace({ ...files, 'job.yaml': copying({ path: 'in', format: 'text', stream: true }) });
    expect(await batches(job)).toEqual([1100]);
    renameSync(job.path('in'), job.path('away'));
    await job.ok(RUN);
    renameSync(job.path('away'), job.path('in'));
    expect(await batches(job)).toEqual([]);

    rmSync(job.path('in'), { recursive: true });
    job.write({ 'in/new': 'x\n' });
    expect(await batches(job)).toEqual([1]);
    const { read, gone } = JSON.parse(job.read('state/position.json')).offsets.events;
    expect([Object.keys(read).length, Object.keys(gone).length]).toEqual([1, 1000]);
  });

  test('takes columns from folders, and the sink makes folders of them', async () => {
    const job = workspace({
      'in/day=1/a': '{"id":1}\n',
      'in/day=2/a': '{"id":2}\n',
      'in/day=2/b': '{"id":3}\n',
      'job.yaml': copying({ ...WATCH, maxFilesPerTrigger: 1 }, { sink: { partitionBy: ['day'] } }),
    });
    await job.ok(RUN);
    expect(parts(job).map((file) => file.split('/')[0])).toEqual(['day=1', 'day=2', 'day=2']);
    expect(ids(job)).toEqual([1, 2, 3]);
  });

  test('SIGTERM lets the batch finish', async () => {
    const steps = [
      {
        map: "line => { console.error('begun'); for (const end = Date.now() + 500; Date.now() < end; ); return line; }",
      },
    ];
    const job = workspace({
      'in/a': '1\n',
      'in/b': '2\n',
      'job.yaml': copying(
        { path: 'in', format: 'text', stream: true, maxFilesPerTrigger: 1 },
        { stream: ENDLESS, transforms: { slow: { from: 'events', steps } }, sink: { from: 'slow', format: 'text' } },
      ),
    });
    const { child, output, done } = job.start(RUN);
    child.stderr.on('data', () => output.stderr.includes('begun') && !child.killed && child.kill('SIGTERM'));
    expect((await done).exit).toBe(143);
    expect(written(job)).toEqual([1]);
  });

  test('kill -9 at steps all through a commit loses no row and repeats none', { tags: 'slow' }, async () => {
    const job = workspace({ 'job.yaml': copying({ ...WATCH, maxFilesPerTrigger: 1 }) });
    const all = Array.from({ length: 16 }, (_, id) => id);
    for (const id of all) job.write({ [`in/${id}`]: `{"id":${id}}\n` });
    for (let step = 1; step <= 12; step++) {
      const env = { DIE_AT: String(step), NODE_OPTIONS: `--import=${join(ROOT, 'test/support/die-at.js')}` };
      expect((await job.cli(RUN, { env: { ...env, TMPDIR: job.folder } })).signal).toBe('SIGKILL');
    }
    await job.ok(RUN);
    expect(ids(job)).toEqual(all);
    expect(job.list().filter((file) => file.startsWith('.tsspark-'))).toEqual([]);
  });
});

test('a queue gives its batches under one schema, and goes on where it stopped', async () => {
  const queue = [[{ id: 1 }, { id: 2 }], [], [{ id: 3, late: true }]];
  const job = workspace({ 'job.yaml': copying({ queue }, { stream: ENDLESS }) });
  expect(await batches(job)).toEqual([2, 0, 1]);
  job.write({ 'job.yaml': copying({ queue: [...queue, [{ id: 4 }]] }) });
  expect(await batches(job)).toEqual([1]);
  expect(ids(job)).toEqual([1, 2, 3, 4]);

  job.write({ 'job.yaml': copying({ queue: [[{ id: 0 }], ...queue] }) });
  expect(await job.cli(RUN)).toMatchObject({ exit: 2, stderr: expect.stringContaining('no longer starts with') });
});

test('a rate keeps its count and its clock over a restart', async () => {
  const job = workspace({ 'job.yaml': copying({ rate: { rowsPerSecond: 3 } }, { stream: ENDLESS }) });
  for (const _ of ['first', 'second']) {
    const before = parts(job).length;
    const { child, done } = job.start(RUN);
    await expect
      .poll(() => parts(job).length, PATIENCE)
      .toBeGreaterThan(before)
      .finally(() => child.kill('SIGTERM'));
    await done;
  }
  const rows = written(job).sort((a, b) => a.value - b.value);
  expect(rows.map(({ value }) => value)).toEqual([...rows.keys()]);
  const elapsed = rows.map(({ timestamp }) => Date.parse(timestamp) - Date.parse(rows[0].timestamp));
  expect(elapsed.slice(0, 6)).toEqual([0, 333, 667, 1000, 1333, 1667]);
});

describe('a socket', () => {
  test('joins what packets split, and ends when the server closes', async () => {
    const { url } = await lineServer(async (peer) => {
      for (const byte of Buffer.from('é😀\r\n\nb\rc')) await sleep(10, peer.write(Buffer.of(byte)));
      peer.end();
    });
    const job = workspace({ 'job.yaml': copying({ url }, { stream: ENDLESS }) });
    await job.ok(RUN);
    expect(written(job).sort()).toEqual(['', 'b', 'c', 'é😀']);
  });

  test('makes a fast server wait, and loses nothing', async () => {
    const { url } = await lineServer((peer) => peer.end(`${'x'.repeat(9999)}\n`.repeat(2500)));
    const sizes = await batches(workspace({ 'job.yaml': copying({ url }) }));
    expect(sizes.reduce((a, b) => a + b)).toBe(2500);
    expect(Math.max(...sizes)).toBeLessThan(1700);
  });

  test('is left alone by validate and explain, and fails clearly', async () => {
    const server = await lineServer((peer) => peer.write(`first\n${'x'.repeat(1_000_001)}`));
    const job = workspace({ 'job.yaml': copying({ url: server.url }) });
    await Promise.all([job.ok(['validate', 'job.yaml']), job.ok(['explain', 'job.yaml'])]);
    expect(server.peers).toEqual([]);
    expect(await job.cli(RUN)).toMatchObject({ exit: 1, stderr: expect.stringContaining('longer than the limit') });
    expect(written(job)).toEqual(['first']);
    server.close();
    expect(await job.cli(RUN)).toMatchObject({ exit: 1, stderr: expect.stringContaining('nothing listens there') });
  });
});

test('show and test end on every kind of stream', async () => {
  const { url } = await lineServer((peer) => peer.write('still open\n'));
  const job = workspace({
    'in/a': '{"id":1}\n',
    'job.yaml': {
      sources: { files: WATCH, lines: { url }, ticks: { rate: { rowsPerSecond: 2 } }, queued: { queue: [[1], [2]] } },
      transforms: {
        sizes: { sql: 'SELECT length(value) AS n FROM lines' },
        numbers: { sql: 'SELECT value FROM ticks' },
      },
      tests: {
        given: {
          given: { lines: ['abc'], ticks: [{ value: 7 }] },
          expect: { sizes: [{ n: 3 }], numbers: [{ value: 7 }], queued: [1, 2], files: [{ id: 1 }] },
        },
      },
    },
  });
  expect(await Promise.all(['files', 'sizes', 'numbers', 'queued'].map((name) => job.show(name)))).toEqual([
    [{ id: 1 }],
    [{ n: 10 }],
    [{ value: 0 }, { value: 1 }],
    [1, 2],
  ]);
  await job.ok(['test', 'job.yaml']);
});

test('validate refuses what a stream cannot do', async () => {
  const sources = {
    untyped: { ...WATCH, schema: undefined },
    rejecting: { ...WATCH, rejects: 'bad.json' },
    still: { path: 'in', maxFilesPerTrigger: 1 },
    portless: { url: 'socket://localhost' },
    flat: { queue: [1] },
    events: WATCH,
  };
  const sinks = {
    single: { from: 'events', path: 'out.csv' },
    updated: { from: 'events', path: 'out', outputMode: 'update' },
  };
  const { exit, stderr } = await workspace({ 'job.yaml': { sources, sinks } }).cli(['validate', 'job.yaml']);
  expect(exit).toBe(2);
  const faults = [
    'needs a "schema"',
    '"rejects"',
    'needs stream: true',
    'a host and a port',
    'must be a list',
    'names one file',
    'only add files',
  ];
  expect(faults.filter((fault) => !stderr.includes(fault))).toEqual([]);
});
