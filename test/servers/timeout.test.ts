import { expect, onTestFinished, test, vi } from 'vitest';
import { locate, openFileSystem } from '../../connectors/stores/location.ts';
import { database } from '../support/mysql.ts';
import { httpProxy, tcpProxy } from '../support/proxy.ts';
import { uniqueName } from '../support/unique-name.ts';
import { workspace } from '../support/workspace.ts';

const { HDFS_URL } = process.env;
const hdfs = await openFileSystem(locate(HDFS_URL, {}, { folder: '/', env: {} }).address);

async function newFolder() {
  const folder = `/${uniqueName()}`;
  await hdfs.mkdir(folder);
  onTestFinished(() => hdfs.remove(folder));
  return folder;
}

/** Stops a run once its source has stalled, and after it has staged another sink on HDFS. */
async function expectCleanStop(source, hasStalled) {
  const folder = await newFolder();
  const sink = (from) => ({ from, path: `${HDFS_URL}${folder}/${from}`, format: 'json' });
  const job = workspace({
    'job.yaml': { sources: { n: { range: { start: 0, end: 3 } }, t: source }, sinks: { n: sink('n'), t: sink('t') } },
  });
  const { child, done } = job.start(['run', 'job.yaml']);
  onTestFinished(() => void child.kill('SIGKILL'));
  await vi.waitUntil(hasStalled, 20_000);
  child.kill('SIGTERM');
  expect((await done).exit).toBe(143);
  const timedOut = await job.cli(['run', 'job.yaml', '--timeout', '2s']);
  expect(timedOut).toMatchObject({ exit: 1, stderr: expect.stringContaining('timed out after 2s') });
  expect(await hdfs.list(folder)).toEqual([]);
}

test('a stalled MySQL read is stopped', async () => {
  const { url } = await database("CREATE TABLE t (v text); INSERT INTO t VALUES ('the row')");
  let stalled = false;
  const received = (bytes) => {
    if (!bytes.includes('the row')) return undefined;
    stalled = true;
    return 'stall';
  };
  await expectCleanStop({ url: await tcpProxy(url, () => ({ received })), table: 't', tls: 'disabled' }, () => stalled);
});

test.each([
  ['OPEN', 'a.csv', {}],
  ['OPEN', 'a.csv', { schema: 'v string' }],
  ['OPEN', 'a.txt', {}],
  ['GETFILESTATUS', 'a.csv', {}],
])('a stalled HDFS %s of %s with %j is stopped', async (operation, name, options) => {
  const folder = await newFolder();
  await hdfs.write(`${folder}/${name}`, 'v\n1\n');
  let stalled = false;
  const proxy = await httpProxy(HDFS_URL, ({ url }, forward) => {
    if (!url.toUpperCase().includes(`OP=${operation}`)) return forward();
    stalled = true;
    return new Promise(() => {});
  });
  await expectCleanStop({ path: `${proxy}${folder}/${name}`, timeout: 600, ...options }, () => stalled);
});
