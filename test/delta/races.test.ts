import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { loadSnapshot } from '../../connectors/delta/log/snapshot.ts';
import { localFileSystem } from '../../connectors/stores/local/file-system.ts';
import { actionsOf, commitAs, put, strays, valuesIn, writing } from '../support/delta-writing.ts';
import { runJob } from '../support/in-process.ts';
import { ROOT, workspace } from '../support/workspace.ts';

const dyingAt = (step) => ({
  env: { DIE_AT: String(step), NODE_OPTIONS: `--import=${join(ROOT, 'test/support/die-at.js')}` },
});

/** Has `act` run once, just before or in place of the next try at a commit. */
function atCommit(act) {
  const { create } = localFileSystem;
  const spy = vi.spyOn(localFileSystem, 'create').mockImplementationOnce((...file) => act(() => create(...file)));
  onTestFinished(() => spy.mockRestore());
}

/** A table with `a` in the partition 1, and the actions by which another program would add that file to partition `k`. */
async function contested() {
  const space = workspace();
  await put(space, "SELECT 'a' AS v, 1 AS k", { partitionBy: ['k'] });
  const [add] = actionsOf(space, 0, 'add');
  const rival = (k) => (create) => {
    space.write({ 'lake/rival.parquet': readFileSync(space.path(`lake/${add.path}`)) });
    commitAs(space, 1, [{ add: { ...add, path: 'rival.parquet', partitionValues: { k } } }]);
    return create();
  };
  return { space, rival };
}

test.each([
  ['append', '1', ['a', 'a', 'b']],
  ['overwritePartitions', '2', ['a', 'b']],
])('%s goes after a commit that has won and does not concern it', async (mode, k, values) => {
  const { space, rival } = await contested();
  atCommit(rival(k));
  await put(space, "SELECT 'b' AS v, 1 AS k", { mode });
  expect([await valuesIn(space), actionsOf(space, 2, 'add').length]).toEqual([values, 1]);
});

test.each(['overwrite', 'overwritePartitions'])('%s yields to one that does, with all its sinks', async (mode) => {
  const { space, rival } = await contested();
  atCommit(rival('1'));
  const job = put(space, "SELECT 'b' AS v, 1 AS k", { mode }, { path: 'plain', format: 'json' });
  await expect(job).rejects.toThrow('another writer has changed');
  expect([await valuesIn(space), strays(space), space.exists('plain')]).toEqual([['a', 'a'], [], false]);
});

test('a commit whose answer is lost is not made twice', async () => {
  const { space } = await contested();
  atCommit((create) => create().then(() => Promise.reject(new Error('The answer is lost.'))));
  await expect(put(space, "SELECT 'b' AS v, 1 AS k")).rejects.toThrow('may not be committed');
  await put(space, "SELECT 'c' AS v, 1 AS k");
  expect([await valuesIn(space), strays(space)]).toEqual([['a', 'b', 'c'], []]);
});

test('racing jobs make one table, and those that rebuild it from itself lose nothing', async () => {
  const space = workspace();
  const all = (jobs) =>
    Promise.all(
      jobs.map((job, index) => {
        space.write({ [`${index}.yaml`]: job });
        return space.ok(['run', `${index}.yaml`]);
      }),
    );
  await all([1, 2, 3].map((v) => writing(`SELECT ${v} AS v`)));
  const rebuilding = (v) => ({
    sources: { t: { path: 'lake' } },
    ...writing(`SELECT v FROM t UNION ALL SELECT ${v}`, { mode: 'overwrite' }),
  });
  await all([rebuilding(4), rebuilding(5), writing('SELECT 6 AS v'), rebuilding(7)]);
  expect([await valuesIn(space), strays(space)]).toEqual([[1, 2, 3, 4, 5, 6, 7], []]);
});

test('killed at any step, a job writes both its tables or neither', async () => {
  const outcomes = new Set();
  for (let step = 1; ; step++) {
    const job = (v) => writing(`SELECT ${v} AS v, 1 AS k`, { partitionBy: ['k'] }, { path: 'other' });
    const space = workspace({ 'job.yaml': job(1) });
    if ((await space.cli(['run', 'job.yaml'], dyingAt(step))).signal !== 'SIGKILL') break;
    await runJob(space, job(2));
    const values = await valuesIn(space);
    outcomes.add(values.join());
    expect([await valuesIn(space, 'other'), strays(space), strays(space, 'other')]).toEqual([values, [], []]);
  }
  expect(outcomes).toEqual(new Set(['2', '1,2']));
}, 120_000);

test('an upsert that is killed at any step moves its rows and its remembered deletes together', async () => {
  const sink = { mode: 'upsert', key: ['k'], sequenceBy: 'v', applyAsDeletes: 'v = 5' };
  const job = (events) => writing(`SELECT * FROM VALUES ${events} AS t(k, v)`, sink);
  const outcomes = new Set();
  for (let step = 1; ; step += 2) {
    const space = workspace({ 'killed.yaml': job('(1, 5), (2, 6)') });
    await runJob(space, job('(1, 1), (2, 2)'));
    if ((await space.cli(['run', 'killed.yaml'], dyingAt(step))).signal !== 'SIGKILL') break;
    await runJob(space, job('(1, 3)'));
    outcomes.add((await valuesIn(space)).join());
  }
  expect(outcomes).toEqual(new Set(['2,3', '6']));
}, 120_000);

test('a stream that is killed again and again adds each row once, under one txn', async () => {
  const inputs = Array.from({ length: 12 }, (_, v) => [`in/${v}.json`, `{"v": ${v}}\n`]);
  const space = workspace({
    ...Object.fromEntries(inputs),
    'stream.yaml': {
      stream: { trigger: 'availableNow' },
      sources: { rows: { path: 'in', format: 'json', schema: 'v int', stream: true, maxFilesPerTrigger: 1 } },
      sinks: { lake: { from: 'rows', path: 'lake', format: 'delta' } },
    },
  });
  let step = 1;
  while ((await space.cli(['run', 'stream.yaml'], dyingAt(step))).signal === 'SIGKILL') step += 2;
  await space.ok(['run', 'stream.yaml']);
  expect(step).toBeGreaterThan(8);
  expect([await valuesIn(space), strays(space)]).toEqual([inputs.map((_, v) => v), []]);
  expect((await loadSnapshot(localFileSystem, space.path('lake'))).transactions.size).toBe(1);
}, 120_000);
