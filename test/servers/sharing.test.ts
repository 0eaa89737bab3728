// Three jobs with separate state folders write two shared targets. HISTORIES sets how many seeded histories are tried.

import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { locate, openFileSystem } from '../../connectors/stores/location.ts';
import { findTarget } from '../../connectors/stores/publishing/destination.ts';
import { database } from '../support/mysql.ts';
import { database as postgres } from '../support/postgres.ts';
import { uniqueName } from '../support/unique-name.ts';
import { jsonLines, ROOT } from '../support/workspace.ts';
import { statesAfter } from './sharing-model.ts';

const HISTORIES = Number(process.env.HISTORIES ?? 22);

/** They take turns. A history on HDFS takes four times as long as one on a disk. */
const STORES = [
  ...['hdfs hdfs', 'hdfs mysql', 'disk mysql', 'disk mysql', 's3 s3', 's3 mysql', 'disk s3'],
  ...['postgres postgres', 'disk postgres', 'postgres mysql'],
  ...Array(3).fill('mysql mysql'),
  ...Array(9).fill('disk disk'),
];
/** The targets of each job, in the order of its sinks. */
const JOBS = [[0], [0, 1], [1, 0]];

const mode = fc.constantFrom(
  ...['append', 'overwrite', 'byKey'].flatMap((name) => [name, name, name]),
  'error',
  'ignore',
);
const run = fc.record({
  keys: fc.subarray([1, 2, 3], { minLength: 1 }),
  modes: fc.tuple(mode, mode),
  blow: fc.constantFrom('kill', 'kill', 'kill', 'fault', 'fault', 'pause', undefined, undefined),
  at: fc.integer({ min: 1, max: 16 }),
  inRecovery: fc.boolean(),
  losesState: fc.constantFrom(true, false, false),
});
/** In a round, one or two jobs run side by side. */
const round = fc.record({
  jobs: fc.shuffledSubarray([0, 1, 2], { minLength: 1, maxLength: 2 }),
  runs: fc.tuple(run, run),
});
const histories = fc.sample(fc.noBias(fc.tuple(round, round, round, round)), HISTORIES);

async function folderTarget(root, name) {
  const { address, path } = locate(`${root}/${name}`, {}, { folder: '/', env: process.env });
  const fileSystem = await openFileSystem(address);
  await fileSystem.mkdir?.(join(path, '..'));
  onTestFinished(() => fileSystem.remove(join(path, '..')));
  const visible = async (folder) => (await fileSystem.list(folder)).filter(({ name }) => !/^[._]/.test(name));
  return {
    sink: { path: `${root}/${name}`, format: 'json', partitionBy: ['k'] },
    byKey: 'overwritePartitions',
    async rows() {
      if (!(await findTarget({ fileSystem, path }))) return null;
      const rows = [];
      for (const partition of await visible(path))
        for (const file of await visible(partition.path))
          for (const { id } of jsonLines(await text(fileSystem.read(file.path))))
            rows.push(`${partition.name.slice(2)}:${id}`);
      return rows.sort();
    },
  };
}

/** The table is there from the start, since an upsert would give a new one a primary key, which an append could break. */
async function tableTarget({ url, ask }, table) {
  await ask(`CREATE TABLE ${table} (k int, id int)`);
  return {
    sink: { url, table, key: ['k'] },
    byKey: 'upsert',
    rows: async () => (await ask(`SELECT concat(k, ':', id) FROM ${table}`)).flat().sort(),
  };
}

async function warehouse(stores) {
  const server = await database();
  const { job } = server;
  const [hdfs, s3] = [process.env.HDFS_URL, process.env.S3_URL].map((url) => `${url}/${uniqueName()}`);
  const roots = { disk: job.path('lake'), hdfs, s3 };
  const servers = { mysql: server, postgres: stores.includes('postgres') && (await postgres()) };
  const targets = [];
  for (const [index, store] of stores.entries())
    targets.push(
      await (servers[store] ? tableTarget(servers[store], `t${index}`) : folderTarget(roots[store], `t${index}`)),
    );
  mkdirSync(job.path('tmp'));
  for (const [index, written] of JOBS.entries()) {
    const sinks = written.map((target) => [
      `s${target}`,
      { from: 'rows', ...targets[target].sink, mode: `\${mode${target}}` },
    ]);
    job.write({
      [`${index}/job.yaml`]: {
        params: { id: 0, keys: '', mode0: '', mode1: '' },
        transforms: { rows: { sql: "SELECT int(k) AS k, :id AS id FROM explode(split(:keys, ',')) AS t(k)" } },
        sinks: Object.fromEntries(sinks),
      },
    });
  }

  let runs = 0;
  async function start(index, { keys, modes, blow, at, inRecovery, losesState }) {
    const id = ++runs;
    const [mode0, mode1] = modes.map((name, target) => (name === 'byKey' ? targets[target].byKey : name));
    const params = Object.entries({ id, keys, mode0, mode1 }).map(([name, value]) => `--param=${name}=${value}`);
    const preload = `--import=${join(ROOT, 'test/support/die-at.js')}`;
    // A publish to S3 has about twice as many steps.
    const step = stores.includes('s3') ? 2 * at - (id % 2) : at;
    const env = blow && {
      NODE_OPTIONS: preload,
      DIE_AT: step,
      DIE_BY: blow,
      ...(inRecovery && { DIE_IN_RECOVERY: 1 }),
    };
    const { exit, stderr } = await job.cli(['run', `${index}/job.yaml`, ...params], {
      env: { ...env, TMPDIR: job.path('tmp') },
    });
    if (losesState) rmSync(job.path(`${index}/.tsspark`), { recursive: true, force: true });
    const isPending = exit === null || /the next run (finishes|puts)/.test(stderr);
    const mine = [mode0, mode1].map((name, target) => JOBS[index].includes(target) && name);
    return {
      id,
      job: index,
      keys,
      modes: mine,
      blow,
      at,
      losesState,
      exit,
      stderr,
      counts: isPending ? undefined : exit === 0,
    };
  }
  return { start, look: () => Promise.all(targets.map(({ rows }) => rows())) };
}

const LAST = { jobs: [1], runs: [{ keys: [9], modes: ['append', 'append'] }] };

test.each(histories.map((rounds, index) => [index, STORES[index % STORES.length], rounds]))(
  'history %i on %s is a serial order of the published runs',
  async (_, stores, rounds) => {
    const { start, look } = await warehouse(stores.split(' '));
    let states = [await look()];
    const story = [];
    for (const { jobs, runs } of [...rounds, LAST]) {
      const ended = await Promise.all(jobs.map((index, position) => start(index, runs[position])));
      story.push(ended);
      const told = JSON.stringify(story, null, 1);
      for (const { exit, blow, modes, stderr } of ended) {
        const mayFail = blow === 'fault' || (modes.includes('error') && stderr.includes('exists'));
        // The first job has no way into the store of the other target.
        const cannotAsk = new Set(stores.split(' ')).size > 1 && stderr.includes('which this job does not reach');
        expect([0, ...(mayFail || cannotAsk ? [1] : []), ...(blow === 'kill' ? [null] : [])], told).toContain(exit);
      }
      states = statesAfter(states, ended);
      // A target is whole once its next writer has ended well.
      if (ended.some(({ exit }) => exit !== 0)) continue;
      const found = await look();
      const settled = jobs.flatMap((index) => JOBS[index]);
      const possible = states;
      states = states.filter((state) => settled.every((target) => isDeepStrictEqual(state[target], found[target])));
      expect(states, `${told}\n${JSON.stringify({ found, possible })}`).not.toEqual([]);
    }
  },
);
