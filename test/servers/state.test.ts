// State on HDFS and S3. Each run starts in a checkout of its own, as on a runner that keeps no disk.
import { createHash } from 'node:crypto';
import { readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { userInfo } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { locate, openFileSystem } from '../../connectors/stores/location.ts';
import { Claim } from '../../connectors/stores/publishing/claim.ts';
import { hiddenPath } from '../../connectors/stores/publishing/hidden-names.ts';
import { ownIdentity } from '../../core/process-identity.ts';
import { s3Error, s3Proxy } from '../support/s3.ts';
import { uniqueName } from '../support/unique-name.ts';
import { jsonLines, ROOT, workspace } from '../support/workspace.ts';

const { HDFS_URL, HTTPFS_URL, S3_URL, KILLS } = process.env;
const RUN = ['run', 'job.yaml'];
const ascending = (a, b) => a - b;
const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
const dyingAt = (step) => ({ DIE_AT: String(step), NODE_OPTIONS: `--import=${join(ROOT, 'test/support/die-at.js')}` });
/** One of the steps that every run has or, with KILLS=all, each in turn until a run outlives its step. */
const stepsToDieAt = () => (KILLS === 'all' ? upTo(100) : fc.sample(fc.noBias(fc.integer({ min: 1, max: 8 })), 1));

/** A folder on a server, with `in/`, `state/` and `out/` in it. */
async function lake(root) {
  const url = `${root}/${uniqueName()}`;
  const { address, path } = locate(url, {}, { folder: '/', env: process.env });
  const fileSystem = await openFileSystem(address);
  onTestFinished(() => fileSystem.remove(path));
  const entries = async (folder) =>
    (await fileSystem.stat(`${path}/${folder}`)) ? fileSystem.list(`${path}/${folder}`) : [];
  const names = async (folder) => (await entries(folder)).map(({ name }) => name);
  const read = (file) => text(fileSystem.read(`${path}/${file}`));
  return {
    url,
    path,
    fileSystem,
    names,
    read,
    async write(file, content) {
      await fileSystem.mkdir?.(dirname(`${path}/${file}`));
      await fileSystem.write(`${path}/${file}`, content);
    },
    remove: (file) => fileSystem.remove(`${path}/${file}`),
    touch: (file, time) => fileSystem.touch(`${path}/${file}`, time),
    async rows(folder = 'out') {
      const parts = (await names(folder)).filter((name) => name.startsWith('part-'));
      return (await Promise.all(parts.map((name) => read(`${folder}/${name}`)))).flatMap(jsonLines);
    },
    /** A new checkout, whose commands keep their state here. */
    runner(files) {
      const job = workspace({ 'tmp/.keep': '', ...files });
      const own = { TSSPARK_STATE_DIR: `${url}/state`, TMPDIR: job.path('tmp') };
      const using = (command) => (args, env) => command(args, { env: { ...own, ...env } });
      return { ...job, start: using(job.start), cli: using(job.cli), ok: using(job.ok) };
    },
  };
}

/** A new checkout of an incremental job, whose input now has the ids up to `count`. */
async function nightly(place, count, steps = [], files = {}) {
  for (const id of upTo(count).slice((await place.names('in')).length))
    await place.write(`in/${id}.json`, `{"id":${id}}`);
  return place.runner({
    'job.yaml': {
      sources: { t: { path: `${place.url}/in`, format: 'json', schema: 'id int', incremental: { column: 'id' } } },
      transforms: { rows: { from: 't', steps } },
      sinks: { out: { from: 'rows', path: `${place.url}/out`, format: 'json', mode: 'append' } },
    },
    ...files,
  });
}
const idsIn = async (place) => (await place.rows()).map(({ id }) => id).sort(ascending);

const GATE = `import fs from 'node:fs';
  export async function wait(row) {
    fs.writeFileSync('waiting', '');
    while (!fs.existsSync('open')) await new Promise((wake) => setTimeout(wake, 20));
    return row;
  }`;

/** The run waits in a function until it is told to go on. */
async function startGated(place, count, env) {
  const job = await nightly(place, count, [{ map: './gate.js#wait' }], { 'gate.js': GATE });
  const started = job.start(RUN, env);
  onTestFinished(() => started.child.kill('SIGKILL'));
  await vi.waitFor(() => expect(job.exists('waiting')).toBe(true), 60_000);
  return { ...started, open: () => job.write({ open: '' }) };
}

/** Each batch is a range of ids at some second. They are counted by the minute. */
const counting = (place, queue) => ({
  'job.yaml': {
    stream: { trigger: 'availableNow', checkpoint: `${place.url}/checkpoint` },
    sources: { events: { queue: queue.map((row) => [row]), schema: 'first int, last int, second int' } },
    transforms: {
      ids: {
        sql: 'SELECT explode(sequence(first, last)) AS id, timestamp_seconds(second) AS ts FROM events',
        steps: [{ withWatermark: { column: 'ts', delay: '0 seconds' } }],
      },
      counts: {
        sql: "SELECT minute(window.start) AS minute, id, count(*) AS n FROM ids GROUP BY window(ts, '1 minute'), id",
      },
    },
    sinks: { out: { from: 'counts', path: `${place.url}/out`, format: 'json' } },
  },
});

describe.each([
  ['HDFS', HDFS_URL],
  ['S3', S3_URL],
])('on %s', (_, root) => {
  test('state, run keys and history outlive each checkout, and can be changed from another', async () => {
    const place = await lake(root);
    const first = await nightly(place, 2);
    await first.ok([...RUN, '--run-key', 'a']);
    expect(readdirSync(first.folder).sort()).toEqual(['job.yaml', 'tmp']);
    const job = await nightly(place, 5);
    expect((await job.ok([...RUN, '--run-key', 'a'])).stderr).toContain('nothing to do');
    const state = async (...flags) =>
      JSON.parse((await job.ok(['state', 'job.yaml', '--format=json', ...flags])).stdout);
    expect(await state('--set', 't=3')).toMatchObject({ sources: { t: { cursor: '3' } }, runKeys: 1 });
    await job.ok(RUN);
    expect(await idsIn(place)).toEqual([1, 2, 4, 5]);
    expect((await state('--reset', 't')).sources).toEqual({});

    const runs = JSON.parse((await job.ok(['history', 'job.yaml', '--format=json'])).stdout);
    expect(runs.map(({ status, sinks }) => [status, sinks.out?.rows])).toEqual([
      ['succeeded', 2],
      ['succeeded', undefined],
      ['succeeded', 2],
    ]);
    expect([...(await place.names('state/job/locks')), ...(await place.names('state/job/journal'))]).toEqual([]);
  });

  test('a killed run is finished or undone from another checkout', { timeout: 1_200_000 }, async () => {
    const place = await lake(root);
    let [count, kills] = [0, 0];
    for (const step of stepsToDieAt()) {
      count += 2;
      const { signal } = await (await nightly(place, count - 1)).cli(RUN, dyingAt(step));
      if (signal !== 'SIGKILL') break;
      kills++;
      await (await nightly(place, count)).ok(RUN);
      expect(await idsIn(place), `step ${step}`).toEqual(upTo(count));
      expect((await place.names('state/job/journal')).filter((name) => name.endsWith('.json'))).toEqual([]);
    }
    expect(kills).toBeGreaterThan(0);
  });

  test('a run with a fast clock waits at its target for a clone of its machine, and spares its staging', async () => {
    const place = await lake(root);
    const process = { ...ownIdentity(), started: 'another-boot/1' };
    const hidden = (run, suffix) =>
      hiddenPath(`${place.path}/out`, `${place.path}/out`, run, suffix).slice(place.path.length + 1);
    const [claim, owner] = [
      hidden('20200101000000aaaaaaaa', '.claim'),
      `${hidden('20200101000000bbbbbbbb')}/owner.json`,
    ];
    await place.write(claim, JSON.stringify({ version: 1, process }));
    await place.write(owner, JSON.stringify({ version: 1, ...process }));
    const job = await nightly(place, 1, [], { 'fast.cjs': 'const { now } = Date; Date.now = () => now() + 600_000;' });
    const { child, output, done } = job.start(RUN, { NODE_OPTIONS: `--require=${job.path('fast.cjs')}` });
    onTestFinished(() => child.kill('SIGKILL'));
    await vi.waitFor(() => expect(output.stderr).toContain('so this one waits'), 20_000);
    await place.remove(claim);
    expect((await done).exit).toBe(0);
    expect([await idsIn(place), await place.read(owner)]).toEqual([[1], expect.stringContaining('another-boot')]);
  });

  test("a claim at a target bears the store's time, whatever its holder's clock says", async () => {
    const { fileSystem, path, write } = await lake(root);
    await write('claim', '');
    const now = Date.now();
    const clock = vi.spyOn(Date, 'now').mockReturnValue(now - 600_000);
    onTestFinished(() => clock.mockRestore());
    const claim = await Claim.place(fileSystem, `${path}/claim`, 'here');
    await claim.renew();
    expect(Math.abs((await fileSystem.stat(claim.path)).modified - now)).toBeLessThan(60_000);
    await claim.remove();
  });

  test('a killed stream goes on exactly once from its checkpoint', { timeout: 1_200_000 }, async () => {
    const place = await lake(root);
    const queue = [];
    const grow = (count) =>
      queue.push(...upTo(count).map((n) => ({ first: 1, last: 1, second: 20 * (queue.length + n) - 10 })));
    let kills = 0;
    for (const step of stepsToDieAt()) {
      grow(2);
      if ((await place.runner(counting(place, queue)).cli(RUN, dyingAt(step))).signal !== 'SIGKILL') break;
      kills++;
      const job = place.runner(counting(place, queue));
      await job.ok(RUN);
      expect(job.list('tmp')).toEqual(['.keep']);
    }
    grow(2);
    await place.runner(counting(place, queue)).ok(RUN);
    expect((await place.rows()).sort((a, b) => a.minute - b.minute)).toEqual(
      upTo(Math.floor((queue.length - 1) / 3)).map((n) => ({ minute: n - 1, id: 1, n: 3 })),
    );
    expect(await place.names('checkpoint/state')).toHaveLength(1);
    expect(kills).toBeGreaterThan(0);
  });
});

test("a claim from another machine of the same name lapses by the store's clock alone", async () => {
  const place = await lake(HDFS_URL);
  const killed = await startGated(place, 1);
  killed.child.kill('SIGKILL');
  await killed.done;
  const claims = (await place.names('state/job/locks')).map((name) => `state/job/locks/${name}`);
  for (const claim of claims)
    await place.write(claim, JSON.stringify({ ...JSON.parse(await place.read(claim)), started: 'another-boot/1' }));
  const job = await nightly(place, 2, [], {
    'fast.cjs': 'const { now } = Date; Date.now = () => now() + 3_1_200_000;',
  });
  expect(await job.cli(RUN, { NODE_OPTIONS: `--require=${job.path('fast.cjs')}` })).toMatchObject({
    exit: 75,
    stderr: expect.stringContaining('lapses within a minute'),
  });
  for (const claim of claims) await place.touch(claim, Date.now() - 90_000);
  await job.ok(RUN);
  expect(await idsIn(place)).toEqual([1, 2]);
});

test('a run that has slept past its lease goes on only if no other has taken its lock', async () => {
  const place = await lake(S3_URL);
  const clock = workspace({
    'sleep.cjs': `const { now } = Date;
      Date.now = () => now() + (require('node:fs').existsSync('open') ? 120_000 : 0);`,
  });
  const sleeping = { NODE_OPTIONS: `--require=${clock.path('sleep.cjs')}` };
  const alone = await startGated(place, 1, sleeping);
  alone.open();
  expect((await alone.done).exit).toBe(0);

  const ousted = await startGated(place, 2, sleeping);
  // As a run on another machine does once the claim has lapsed.
  await place.remove('state/job/locks');
  ousted.open();
  expect(await ousted.done).toMatchObject({ exit: 1, stderr: expect.stringContaining('has lost its lock') });
  expect(await idsIn(place)).toEqual([1]);
  expect(JSON.parse(await place.read('state/job/sources/t.json')).cursor.value).toBe('1');
  await (await nightly(place, 3)).ok(RUN);
  expect(await idsIn(place)).toEqual([1, 2, 3]);
  expect(await place.names('state/job/locks')).toEqual([]);
});

test('a backfill resumes through a gateway, and its password is neither stored nor shown', async () => {
  const place = await lake(HTTPFS_URL ?? HDFS_URL);
  const files = {
    'job.yaml': {
      params: { day: { type: 'date' } },
      transforms: { t: { sql: 'SELECT day(:day) AS id' } },
      sinks: { out: { from: 't', path: `${place.url}/out`, format: 'json', mode: 'append' } },
    },
  };
  const user = process.env.HADOOP_USER_NAME ?? userInfo().username;
  const env = { TSSPARK_STATE_DIR: `${place.url.replace('//', `//${user}:hunter2@`)}/state` };
  const said = [];
  for (const last of [2, 3])
    said.push(await place.runner(files).ok([...RUN, `--param=day=2026-03-01..2026-03-0${last}`, '--resume'], env));
  expect(await idsIn(place)).toEqual([1, 2, 3]);
  said.push(await place.runner(files).ok(['state', 'job.yaml', '--format=json'], env));
  expect(JSON.parse(said[2].stdout)).toMatchObject({
    stateFolder: `${place.url}/state/job`,
    days: [{ days: ['2026-03-01..2026-03-03'] }],
  });
  const records = (await place.names('state/job/history')).map((name) => `history/${name}`);
  const stored = await Promise.all(['binding.json', ...records].map((file) => place.read(`state/job/${file}`)));
  expect(JSON.stringify([said, stored])).not.toContain('hunter2');
});

test('a batch uploads only what it changed, and lost answers do no harm', async () => {
  const place = await lake(S3_URL);
  const queue = [{ first: 1, last: 30_000, second: 1 }];
  await place.runner(counting(place, queue)).ok(RUN);
  const lost = new Set();
  const { endpoint, requests } = await s3Proxy(({ operation, key }, forward) => {
    if (operation !== 'PutObject' || !key.includes('/checkpoint/') || lost.has(key)) return;
    lost.add(key);
    return forward().then(() => 'drop');
  });
  const [old] = await place.names('checkpoint/state');
  queue.push({ first: 7, last: 7, second: 2 });
  await place.runner(counting(place, queue)).ok(RUN, { AWS_ENDPOINT_URL: endpoint });
  const ofState = (wanted) =>
    requests.filter(({ operation, key }) => operation === wanted && key.includes('/checkpoint/state/'));
  expect(ofState('GetObject').map(({ key }) => key.split('/').at(-1))).toEqual([old]);
  expect(ofState('PutObject').map(({ body }) => body.length < 2000)).toEqual([true, true]);
  queue.push({ first: 0, last: 0, second: 100 });
  await place.runner(counting(place, queue)).ok(RUN);
  expect((await place.rows()).filter(({ n }) => n > 1)).toEqual([{ minute: 0, id: 7, n: 2 }]);
});

test('history and the UI fetch only the records that they need', async () => {
  const place = await lake(S3_URL);
  const job = await nightly(place, 1);
  await job.ok(RUN);
  const record = JSON.parse(await place.read(`state/job/history/${(await place.names('state/job/history'))[0]}`));
  await Promise.all(
    upTo(39).map((n) =>
      place.write(`state/job/history/${1000 + n}-old${n}.json`, JSON.stringify({ ...record, runId: `old${n}` })),
    ),
  );
  const { endpoint, requests } = await s3Proxy();
  const fetched = () => requests.splice(0).filter(({ operation }) => operation === 'GetObject').length;
  expect((await job.ok(['history', 'job.yaml', '--limit=3'], { AWS_ENDPOINT_URL: endpoint })).stdout).toContain(
    'old38',
  );
  expect(fetched()).toBeLessThanOrEqual(8);

  const ui = job.start(['ui', 'job.yaml'], { AWS_ENDPOINT_URL: endpoint });
  onTestFinished(() => ui.child.kill());
  await vi.waitFor(() => expect(ui.output.stdout).toContain('\n'), 60_000);
  const page = async (path = '') => (await fetch(ui.output.stdout.trim() + path)).text();
  expect([await page(), fetched()]).toEqual([expect.stringContaining('old1'), 40]);
  expect([await page(), fetched()]).toEqual([expect.stringContaining('old1'), 0]);
  expect([await page('runs/old5'), fetched()]).toEqual([expect.stringContaining('old5'), 1]);
});

test('a missing bucket or a denied right stops a run before it writes, with a plain message', async () => {
  const place = await lake(S3_URL);
  const job = await nightly(place, 1);
  const missing = { TSSPARK_STATE_DIR: 's3://no-such-bucket/state' };
  for (const command of ['run', 'state', 'history'])
    expect(await job.cli([command, 'job.yaml'], missing)).toMatchObject({
      exit: 1,
      stderr: expect.stringMatching(/s3:\/\/no-such-bucket\/state\/job.*bucket/),
    });
  const { endpoint } = await s3Proxy(({ method }) => (method === 'PUT' ? s3Error(403, 'AccessDenied') : undefined));
  const denied = await job.cli(RUN, { AWS_ENDPOINT_URL: endpoint });
  expect(denied).toMatchObject({ exit: 1, stderr: expect.stringMatching(/Cannot write s3:.*\/locks\//) });
  expect(denied.stderr).not.toContain(process.env.AWS_SECRET_ACCESS_KEY);
  expect(await place.names('out')).toEqual([]);
  expect(readdirSync(job.folder).sort()).toEqual(['job.yaml', 'tmp']);
});

describe('local files under `incremental: files`', () => {
  const checkout = (place, files) =>
    place.runner({
      'job.yaml': {
        sources: { t: { path: 'in', format: 'json', schema: 'id int', incremental: 'files' } },
        sinks: { out: { from: 't', path: `${place.url}/out`, format: 'json', mode: 'append' } },
      },
      ...files,
    });

  test('are known by their content in a fresh checkout', async () => {
    const place = await lake(S3_URL);
    const old = { 'in/a.json': '{"id":1}', 'in/large.json': `{"id":2}${' '.repeat(2 ** 21)}` };
    const first = checkout(place, { ...old, 'in/b.json': '{"id":3}' });
    await first.ok([...RUN, '--full-refresh']);
    rmSync(first.folder, { recursive: true });
    const { stderr } = await checkout(place, { ...old, 'in/b.json': '{"id":4}', 'in/c.json': '{"id":5}' }).ok(RUN);
    expect(stderr).toContain('in/b.json has changed since it was read, so it is read again in full.');
    expect(await idsIn(place)).toEqual(upTo(5));
  });

  test("are known in a fresh checkout also outside the spec's folder, as released state has named them", async () => {
    const place = await lake(S3_URL);
    const files = {
      'in/a.json': '{"id":1}',
      'jobs/job.yaml': {
        sources: { t: { path: '../in', format: 'json', schema: 'id int', incremental: 'files' } },
        sinks: { out: { from: 't', path: `${place.url}/out`, format: 'json', mode: 'append' } },
      },
    };
    const first = place.runner(files);
    await first.ok(['run', 'jobs/job.yaml']);
    const state = JSON.parse(await place.read('state/job/sources/t.json'));
    const absolute = createHash('sha256').update(first.path('in/a.json')).digest('base64url').slice(0, 22);
    state.files.read = { [absolute]: `8 ${Math.floor(statSync(first.path('in/a.json')).mtimeMs)}` };
    await place.write('state/job/sources/t.json', JSON.stringify(state));
    await first.ok(['run', 'jobs/job.yaml']);
    rmSync(first.folder, { recursive: true });
    await place.runner({ ...files, 'in/b.json': '{"id":2}' }).ok(['run', 'jobs/job.yaml']);
    expect(await idsIn(place)).toEqual([1, 2]);
  });

  test('that were recorded by their times are not read again, and get a digest', async () => {
    const place = await lake(S3_URL);
    const job = checkout(place, { 'in/a.json': '{"id":1}' });
    await job.ok(RUN, { TSSPARK_STATE_DIR: '' });
    for (const file of ['binding.json', 'sources/t.json'])
      await place.write(`state/job/${file}`, job.read(`.tsspark/job/${file}`));
    rmSync(job.path('.tsspark'), { recursive: true });
    await job.ok(RUN);
    utimesSync(job.path('in/a.json'), 1, 1);
    await job.ok(RUN);
    expect(await idsIn(place)).toEqual([1]);
  });
});

describe('Ctrl+C during an outage of the state store', () => {
  /** The store is away from the first request that `begins` the outage, until `end`. */
  async function interrupted(place, begins) {
    let [refused, ended] = [0, false];
    const { endpoint } = await s3Proxy((request) => {
      if (ended || !request.url.includes('state') || !(refused > 0 || begins(request))) return;
      refused++;
      return s3Error(503, 'ServiceUnavailable');
    });
    const { child, done } = (await nightly(place, 1)).start(RUN, { AWS_ENDPOINT_URL: endpoint });
    onTestFinished(() => child.kill('SIGKILL'));
    const moreTries = (until = refused + 2) => vi.waitUntil(() => refused >= until, 20_000);
    await moreTries();
    child.kill('SIGINT');
    return { done, moreTries, end: () => (ended = true) };
  }

  test.each([
    ['takes its lock', ({ method, url }) => method === 'GET' && url.includes('locks')],
    ['begins its journal', ({ method, key }) => method === 'PUT' && key.includes('/journal/')],
  ])('ends a run that %s', async (_, begins) => {
    const place = await lake(S3_URL);
    const { done } = await interrupted(place, begins);
    expect(await done).toMatchObject({ exit: 130, stderr: expect.stringContaining('Stopped by SIGINT') });
    expect(await place.names('out')).toEqual([]);
  });

  test('lets a run that has published its rows move its state', async () => {
    const place = await lake(S3_URL);
    const run = await interrupted(place, ({ method, key }) => method === 'PUT' && key.includes('/sources/'));
    await run.moreTries();
    run.end();
    expect((await run.done).exit).toBe(0);
    expect(JSON.parse(await place.read('state/job/sources/t.json')).cursor.value).toBe('1');
  });
});
