import { expect, onTestFinished, test } from 'vitest';
import { locate, openFileSystem } from '../../connectors/stores/location.ts';
import { put, valuesIn, writing } from '../support/delta-writing.ts';
import { S3_FAULTS, s3Folder } from '../support/s3.ts';
import { s3Lake } from '../support/s3-target.ts';
import { uniqueName } from '../support/unique-name.ts';
import { workspace } from '../support/workspace.ts';

async function hdfsFolder() {
  const url = `${process.env.HDFS_URL}/${uniqueName()}`;
  const { address, path } = locate(url, {}, { folder: '/', env: {} });
  const fileSystem = await openFileSystem(address);
  await fileSystem.mkdir(path);
  onTestFinished(() => fileSystem.remove(path));
  return { url, path, fileSystem };
}

const STORES = [
  ['HDFS', hdfsFolder],
  ['S3', s3Folder],
];

test.each(STORES)('on %s, one of several makes a file', async (_, newFolder) => {
  const { path, fileSystem } = await newFolder();
  const won = await Promise.all(['a', 'bb', 'ccc'].map((content) => fileSystem.create(`${path}/file`, content)));
  expect(won.filter(Boolean)).toHaveLength(1);
  expect(await fileSystem.list(path)).toMatchObject([{ name: 'file', size: won.indexOf(true) + 1 }]);
});

test.each(STORES)(
  'on %s, jobs race to make a table, replace a partition and write a checkpoint',
  async (_, newFolder) => {
    const { url, path, fileSystem } = await newFolder();
    const sink = { path: `${url}/lake`, partitionBy: ['k'] };
    const space = workspace();
    await Promise.all([1, 2, 3].map((v) => put(workspace(), `SELECT ${v} AS v, 'a ${v % 2}:' AS k`, sink)));
    await expect(put(space, "SELECT int(1 / id) AS v, 'b' AS k FROM range(2)", sink)).rejects.toThrow('zero');
    const log = `${path}/lake/_delta_log`;
    for (let version = 3; version < 10; version++)
      await fileSystem.write(`${log}/${String(version).padStart(20, '0')}.json`, '{"commitInfo":{}}\n');
    await put(space, "SELECT 4 AS v, 'a 1:' AS k", { ...sink, mode: 'overwritePartitions' });
    await fileSystem.remove(`${log}/${'0'.repeat(20)}.json`);
    expect(await valuesIn(space, sink.path)).toEqual([2, 4]);
    expect(await fileSystem.namesFrom(`${path}/lake`, '')).toEqual(['_delta_log', 'k=a%200%3A', 'k=a%201%3A']);
    expect([await fileSystem.namesFrom(path, ''), await fileSystem.namesFrom(log, '_')]).toEqual([
      ['lake'],
      ['_last_checkpoint'],
    ]);
  },
  60_000,
);

test('on S3, a commit is made once if its answer is lost, or if its run dies just before it', async () => {
  const lake = await s3Lake();
  const { space } = lake;
  const met = [];
  const atCommit = (fault) => {
    lake.meddle = ({ operation, key }, forward) => {
      if (operation !== 'PutObject' || !key.includes('_delta_log')) return undefined;
      lake.meddle = undefined;
      met.push(key);
      return fault(forward);
    };
  };
  atCommit(S3_FAULTS.lostAnswer);
  await put(space, 'SELECT 1 AS v', lake.at('t'));

  space.write({ 'dying.yaml': writing('SELECT 2 AS v', lake.at('t')) });
  const dying = space.start(['run', 'dying.yaml']);
  atCommit(() => dying.child.kill('SIGKILL') && 'drop');
  await dying.done;
  expect(await valuesIn(space, lake.at('t').path)).toEqual([1]);
  await put(space, 'SELECT 3 AS v', lake.at('t'));
  expect([met.length, await valuesIn(space, lake.at('t').path), await lake.pending()]).toEqual([2, [1, 2, 3], []]);
  expect((await lake.keys()).filter((key) => !/^t\/(_delta_log|part-)/.test(key))).toEqual([]);
}, 60_000);
