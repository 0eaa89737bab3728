import { execFileSync } from 'node:child_process';
import { expect, onTestFinished, test } from 'vitest';
import { newTopic } from '../support/kafka.ts';
import { ROOT, workspace } from '../support/workspace.ts';

const url = process.env.BROKERS_URL;
const COUNT = 60_000;
const servers = (...args) => execFileSync(`${ROOT}test/servers/servers`, args);

test('a writer and a stream go on when the leader is killed, and no record is lost', async () => {
  const { topic, admin } = await newTopic(
    1,
    { 'min.insync.replicas': '2', 'max.message.bytes': '4000' },
    { url, replicationFactor: 3 },
  );
  const job = workspace({
    'write.yaml': {
      transforms: { rows: { sql: `SELECT string(id) AS value FROM range(${COUNT})` } },
      sinks: { out: { from: 'rows', url, topic } },
    },
    'stream.yaml': {
      stream: { trigger: '100ms' },
      sources: { k: { url, topic, startingOffsets: 'earliest' } },
      transforms: { seen: { sql: 'SELECT int(string(value)) AS id, offset FROM k' } },
      sinks: { out: { from: 'seen', path: 'out' } },
    },
    'job.yaml': {
      sources: { t: { path: 'out', format: 'parquet' } },
      transforms: {
        totals: { sql: 'SELECT count(DISTINCT id) AS ids, count(*) - count(DISTINCT offset) AS repeats FROM t' },
      },
    },
  });
  const stream = job.start(['run', 'stream.yaml']);
  onTestFinished(() => void stream.child.kill('SIGKILL'));
  const [{ leader }] = (await admin.fetchTopicMetadata({ topics: [topic] })).topics[0].partitions;
  const stored = async () => Number((await admin.fetchTopicOffsets(topic))[0].high);
  await expect.poll(() => job.exists('.tsspark'), { timeout: 30_000 }).toBe(true);

  const writer = job.start(['run', 'write.yaml']);
  await expect.poll(stored, { timeout: 60_000, interval: 5 }).toBeGreaterThan(0);
  writer.child.kill('SIGSTOP');
  expect(await stored()).toBeLessThan(COUNT);
  servers('kill', 'brokers', String(leader));
  writer.child.kill('SIGCONT');

  expect(await writer.done).toMatchObject({ exit: 0 });
  await expect.poll(() => job.show('totals'), { timeout: 60_000 }).toEqual([{ ids: COUNT, repeats: 0 }]);
});
