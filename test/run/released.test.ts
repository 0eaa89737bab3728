// What the first release stored, as test/fixtures/released/record had it written.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, realpathSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { jsonLines, ROOT, workspace } from '../support/workspace.ts';

function unpacked(name) {
  const job = workspace();
  execFileSync('tar', ['-xzf', join(ROOT, `test/fixtures/released/${name}.tar.gz`), '-C', job.folder]);
  return job;
}

const idsIn = (job, folder) =>
  job
    .list(folder)
    .filter((file) => file.endsWith('.json'))
    .flatMap((file) => jsonLines(job.read(`${folder}/${file}`)))
    .map(({ id }) => id)
    .sort();

test('state, history, published days, a checkpoint and a model all open', async () => {
  const job = unpacked('stored');
  job.write({ 'in/2.csv': 'id\n2\n3\n', 'table.csv': 'id,at\n1,5\n2,\n3,6\n' });
  await job.ok(['run', 'job.yaml', '--param', 'day=2026-01-01..2026-01-03', '--resume']);
  expect([idsIn(job, 'a'), idsIn(job, 'b')]).toEqual([
    [1, 2, 2, 3],
    [1, 2, 3],
  ]);
  expect(job.list('.tsspark/job/history')).toHaveLength(3);
  expect((await job.ok(['history', 'job.yaml'])).stdout.match(/succeeded/g)).toHaveLength(3);

  await job.ok(['run', 'stream.yaml']);
  expect(idsIn(job, 'fresh')).toEqual([1, 2, 3]);
  expect(JSON.parse(job.read('checkpoint/position.json')).version).toBe(2);
  job.write({ 'in/3.csv': 'id\n1\n3\n4\n' });
  await job.ok(['run', 'stream.yaml']);
  expect(idsIn(job, 'fresh')).toEqual([1, 2, 3, 4]);

  job.write({
    'job.yaml': {
      sources: { words: { rows: [{ word: 'a' }] } },
      models: { index: { load: 'model' } },
      transforms: { scored: { from: 'words', steps: [{ predict: 'index' }] } },
    },
  });
  expect(await job.show('scored')).toEqual([{ word: 'a', id: 1 }]);
});

test('a publish that was killed half-way is finished', async () => {
  const job = unpacked('unfinished');
  // A staging folder is named after the absolute path of its target, which is another one here.
  for (const name of readdirSync(job.folder).filter((each) => each.startsWith('.tsspark-'))) {
    const target = job.exists(`${name}/new/day=2`) ? 'days' : 'log';
    const digest = createHash('sha256')
      .update(join(realpathSync(job.folder), target))
      .digest('hex');
    renameSync(job.path(name), job.path(name.slice(0, -12) + digest.slice(0, 12)));
  }
  expect((await job.ok(['run', 'job.yaml'])).stderr).toMatch(/finished its publish/);
  expect([idsIn(job, 'log'), idsIn(job, 'days')]).toEqual([
    [1, 2, 3, 4],
    [3, 4],
  ]);
  expect(readdirSync(job.folder).sort()).toEqual(['.tsspark', 'days', 'job.yaml', 'log', 'rows.csv']);
});
