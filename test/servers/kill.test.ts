import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { parquetReadObjects } from 'hyparquet';
import { describe, expect, onTestFinished, test } from 'vitest';
import { locate, openFileSystem } from '../../connectors/stores/location.ts';
import { database } from '../support/mysql.ts';
import { database as postgres } from '../support/postgres.ts';
import { tcpProxy } from '../support/proxy.ts';
import { s3Folder } from '../support/s3.ts';
import { uniqueName } from '../support/unique-name.ts';
import { ROOT } from '../support/workspace.ts';

const RUN = ['run', 'job.yaml'];
const BATCH = 3;
const BY_COLUMN = { column: 'id' };
const dyingAt = (step) => ({ DIE_AT: String(step), NODE_OPTIONS: `--import=${join(ROOT, 'test/support/die-at.js')}` });
const seeded = (count, min, max) => fc.sample(fc.noBias(fc.integer({ min, max })), count);

/** An incremental job that appends to the folder `out` of `root` and to the table `t`. It has run once. */
async function nightly({ incremental = 'files', root = undefined, watch = undefined, server = database } = {}) {
  const { url, job, ask, tables } = await server();
  const out = locate(`${root ?? job.folder}/out`, {}, { folder: job.folder, env: process.env });
  const fileSystem = await openFileSystem(out.address);
  const namesIn = async (folder) => (await fileSystem.list(folder)).map(({ name }) => name);
  const table = watch ? { url: await tcpProxy(url, watch), tls: 'disabled', retries: 1 } : { url };
  const spec = {
    sources: { events: { path: 'in', format: 'json', schema: 'id INT', incremental } },
    sinks: {
      table: { from: 'events', ...table, table: 't', mode: 'append' },
      files: { from: 'events', path: root ? `${root}/out` : 'out', mode: 'append' },
    },
  };
  job.write({ 'job.yaml': spec });
  mkdirSync(job.path('tmp'));
  const start = (env = {}, ...flags) => job.start([...RUN, ...flags], { env: { TMPDIR: job.path('tmp'), ...env } });
  const given = [];
  let length = 0;

  async function inFiles() {
    if (!(await fileSystem.stat(out.path))) return [];
    const ids = [];
    for (const { name, path } of await fileSystem.list(out.path)) {
      if (!name.startsWith('part-')) continue;
      const file = new Uint8Array(Buffer.concat(await fileSystem.read(path).toArray())).buffer;
      ids.push(...(await parquetReadObjects({ file })).map(({ id }) => id));
    }
    return ids.sort((a, b) => a - b);
  }
  const inTable = async () => ((await tables()).includes('t') ? await ask('SELECT id FROM t ORDER BY id') : []).flat();
  const leftovers = async () => [
    ...(await tables()).filter((name) => name !== 't'),
    ...(await namesIn(join(out.path, '..'))).filter((name) => name.startsWith('.tsspark-')),
    ...(await fileSystem.namesFrom(out.path, '.tsspark-')),
    ...readdirSync(job.path('tmp')).filter((name) => /^tsspark-\d/.test(name)),
    ...job.list('.tsspark/job').filter((file) => /^(journal|locks)\/.*\.json$/.test(file)),
  ];

  const night = {
    job,
    ask,
    tables,
    start,
    leftovers,
    /** Of the last undisturbed run, in milliseconds. */
    length: () => length,
    run: (env, ...flags) => start(env, ...flags).done,
    rows: async () => ({ files: await inFiles(), table: await inTable() }),
    phase: () =>
      job
        .list('.tsspark/job')
        .filter((file) => /^journal\/.*\.json$/.test(file))
        .map((file) => JSON.parse(job.read(`.tsspark/job/${file}`)).phase)[0],
    /** A new input file. */
    arrive() {
      const ids = Array.from({ length: BATCH }, (_, index) => given.length + index);
      job.write({ [`in/${ids[0]}.json`]: ids.map((id) => `{"id":${id}}\n`).join('') });
      given.push(...ids);
    },
    /** Back to before the first run. */
    async forget() {
      await ask('DROP TABLE t');
      await fileSystem.remove(out.path);
      rmSync(job.path('.tsspark'), { recursive: true });
    },
    /** One undisturbed run must leave each row once in both sinks, and nothing else. */
    async settle(when = '') {
      const began = performance.now();
      const { exit, stderr } = await start().done;
      length = performance.now() - began;
      expect(exit, `${when}\n${stderr}`).toBe(0);
      expect({ ...(await this.rows()), left: await leftovers() }, when).toEqual({
        files: given,
        table: given,
        left: [],
      });
    },
  };
  night.arrive();
  await night.settle();
  return night;
}

/** Kills a run at each of `steps` until one gets through, and settles after each. Gives the journal's phases. */
async function killAtSteps(night, prepare, { first = 1, stride = 1 } = {}) {
  const phases = new Set();
  const again = seeded(100, 1, 12);
  for (let step = first; ; step += stride) {
    await prepare();
    const { signal, exit, stderr } = await night.run(dyingAt(step));
    if (signal !== 'SIGKILL') {
      expect(exit, stderr).toBe(0);
      return [...phases];
    }
    phases.add(night.phase());
    if (night.phase() === 'decided' && step % 2 === 0)
      await night.run({ ...dyingAt(again[step]), DIE_IN_RECOVERY: '1' });
    await night.settle(`killed at step ${step}`);
  }
}

/** Kills runs after these shares of a run's length. Most follow a killed run, so they die while recovering or after. */
async function killAtRandom(night, shares, wanted) {
  let [length, kills] = [night.length(), 0];
  for (const share of shares) {
    night.arrive();
    const { child, done } = night.start();
    const timer = setTimeout(() => child.kill('SIGKILL'), share * length);
    const { signal, exit, stderr } = await done;
    clearTimeout(timer);
    if (signal !== 'SIGKILL') {
      expect(exit, stderr).toBe(0);
      length *= 0.9;
    } else if (++kills % 5 === 0) {
      await night.settle(`after ${kills} kills`);
      length = night.length();
    }
    if (kills === wanted) break;
  }
  return kills;
}

describe('each row arrives once after kill -9', { timeout: 400_000 }, () => {
  const PHASES = expect.arrayContaining(['staging', 'decided', 'published']);

  test('at each step of a publish that adds to the targets, and of one that creates them', async () => {
    const [adding, creating] = await Promise.all([nightly(), nightly({ incremental: BY_COLUMN })]);
    const phases = await Promise.all([
      killAtSteps(adding, adding.arrive),
      // The steps before this one are those of staging, and the same in both.
      killAtSteps(creating, creating.forget, { first: 6 }),
    ]);
    expect(phases).toEqual([PHASES, PHASES]);
  });

  test('at 50 random moments', async () => {
    const shares = seeded(200, 400, 1000).map((share) => share / 1000);
    const [byFile, byColumn] = await Promise.all([nightly(), nightly({ incremental: BY_COLUMN })]);
    const kills = await Promise.all([
      killAtRandom(byFile, shares.slice(0, 100), 25),
      killAtRandom(byColumn, shares.slice(100), 25),
    ]);
    expect(kills).toEqual([25, 25]);
  });

  test('at steps of a publish that adds to a PostgreSQL table, and of one that creates it', async () => {
    const [adding, creating] = await Promise.all([nightly({ server: postgres }), nightly({ server: postgres })]);
    const phases = await Promise.all([
      killAtSteps(adding, adding.arrive, { first: 2, stride: 2 }),
      killAtSteps(creating, creating.forget, { first: 7, stride: 2 }),
    ]);
    expect(phases).toEqual([PHASES, PHASES]);
  });

  test('at steps of a publish to HDFS', async () => {
    const root = `${process.env.HDFS_URL}/${uniqueName()}`;
    const { address, path } = locate(root, {}, { folder: '/', env: {} });
    const hdfs = await openFileSystem(address);
    await hdfs.mkdir(path);
    onTestFinished(() => hdfs.remove(path));
    const night = await nightly({ root });
    expect(await killAtSteps(night, night.arrive, { first: 4, stride: 4 })).toEqual(PHASES);
  });

  test('at steps of a publish to S3', async () => {
    const night = await nightly({ root: (await s3Folder()).url });
    expect(await killAtSteps(night, night.arrive, { first: 3, stride: 3 })).toEqual(PHASES);
  });
});

describe('a commit to MySQL', () => {
  const FIRST = { files: [0, 1, 2], table: [0, 1, 2] };

  /** A job that has run once and has news. While `outage.at` is set, COMMIT is cut off and no one connects after it. */
  async function withOutage() {
    const outage = { at: undefined, begun: false };
    const night = await nightly({
      watch: () => ({
        sent(bytes) {
          if (!outage.at || !bytes.includes('COMMIT')) return;
          outage.begun = true;
          return outage.at === 'request' ? 'drop' : undefined;
        },
        received: () => (outage.at && outage.begun ? 'drop' : undefined),
      }),
    });
    night.arrive();
    return { night, outage };
  }

  test.each(['request', 'answer'])('whose %s is lost is finished by the next run that gets through', async (lost) => {
    const { night, outage } = await withOutage();
    outage.at = lost;
    expect(await night.run()).toMatchObject({ exit: 1, stderr: expect.stringContaining('the next run finishes') });
    night.arrive();
    expect(await night.run()).toMatchObject({ exit: 1, stderr: expect.stringContaining('must be settled first') });
    outage.at = undefined;
    await night.settle();
  });

  test('whose answer is lost is not taken for failed when the second try is refused', async () => {
    let [armed, committed] = [false, false];
    const night = await nightly({
      watch() {
        let committing = false;
        return {
          sent(bytes) {
            committing = armed && bytes.includes('COMMIT');
            committed ||= committing;
            // The server answers this with a syntax error, which is not one that passes.
            if (armed && committed && bytes.includes('START')) bytes.write('STALL', bytes.indexOf('START'));
          },
          received: () => (committing ? 'drop' : undefined),
        };
      },
    });
    night.arrive();
    armed = true;
    expect((await night.run()).exit).toBe(1);
    armed = false;
    await night.settle();
  });

  test('that fails takes the files back and leaves the state', async () => {
    const night = await nightly();
    night.arrive();
    await night.ask('ALTER TABLE t ADD CONSTRAINT small CHECK (id < 4)');
    expect(await night.run()).toMatchObject({ exit: 1, stderr: expect.stringContaining('small') });
    expect([await night.rows(), await night.leftovers()]).toEqual([FIRST, []]);
    await night.ask('ALTER TABLE t DROP CONSTRAINT small');
    await night.settle();
  });

  test('whose staging tables have been dropped is not taken for done', async () => {
    const { night, outage } = await withOutage();
    rmSync(night.job.path('out'), { recursive: true });
    outage.at = 'request';
    await night.run();
    outage.at = undefined;
    night.job.write({ 'out/of-another-job': '' });
    await night.ask(`DROP TABLE ${(await night.tables()).filter((name) => name !== 't')}`);
    expect(await night.run()).toMatchObject({ exit: 1, stderr: expect.stringMatching(/sink "table".* is gone/) });
    expect((await night.run({}, '--abandon-unfinished')).exit).toBe(0);
    expect(await night.rows()).toEqual({ files: [3, 4, 5], table: [0, 1, 2, 3, 4, 5] });
    expect([night.job.exists('out/of-another-job'), await night.leftovers()]).toEqual([true, []]);
  });
});
