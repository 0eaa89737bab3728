import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { newTopic, producer, url } from '../support/kafka.ts';
import { database } from '../support/mysql.ts';
import { jsonLines, ROOT, workspace } from '../support/workspace.ts';

const EXAMPLE = join(ROOT, 'specs/kafka-windows/job.yaml');
const VALUES = 'SELECT string(value) AS value FROM k ORDER BY topic, partition, offset';
const PATIENCE = { timeout: 30_000, interval: 20 };

const records = (values, partition = 0) => [...values].map((value) => ({ value, partition }));
const valuesOf = (rows) => rows.map(({ value }) => value).join('');

function reading(source, sql = VALUES) {
  return workspace({
    'job.yaml': { sources: { k: { url, stream: false, ...source } }, transforms: { seen: { sql } } },
  });
}

/** `run` takes what is there, and gives the values that are new in the output. */
function streaming(source) {
  const job = workspace({
    'job.yaml': {
      stream: { trigger: 'availableNow' },
      sources: { k: { url, ...source } },
      transforms: { seen: { sql: 'SELECT string(value) AS value FROM k' } },
      sinks: { out: { from: 'seen', path: 'out', format: 'json' } },
    },
  });
  const parts = () => (job.exists('out') ? job.list('out').filter((file) => file.startsWith('part-')) : []);
  async function run() {
    const before = parts();
    await job.ok(['run', 'job.yaml', '--report', 'report.json']);
    const added = parts().filter((file) => !before.includes(file));
    return [...valuesOf(added.flatMap((file) => jsonLines(job.read(`out/${file}`))))].sort().join('');
  }
  return { job, run };
}

async function expectFailure(job, exit, message, args = ['show', 'job.yaml', 'seen']) {
  expect(await job.cli(args)).toMatchObject({ exit, stderr: expect.stringMatching(message) });
}

test("a batch has Spark's columns, between the offsets that it is given", async () => {
  const { topic, send } = await newTopic(2);
  const headers = { b: ['1', '2'], a: '3' };
  await send([{ key: 'k', value: null, headers, timestamp: '1772442005123', partition: 1 }, ...records('abcd')]);
  const source = {
    topic,
    includeHeaders: true,
    startingOffsets: JSON.stringify({ [topic]: { 0: 1, 1: -2 } }),
    endingOffsets: { [topic]: { 0: 3, 1: -1 } },
  };
  const [b, c, last, ...more] = await reading(source, 'SELECT * FROM k ORDER BY partition, offset').show('seen');
  expect([b, c, ...more]).toMatchObject([1, 2].map((offset) => ({ offset, key: null, headers: null })));
  expect(last).toEqual({
    key: btoa('k'),
    value: null,
    topic,
    partition: 1,
    offset: 0,
    timestamp: '2026-03-02T09:00:05.123Z',
    timestampType: 0,
    headers: [...'bba'].map((key, index) => ({ key, value: btoa(String(index + 1)) })),
  });
  await expectFailure(reading({ topic, startingOffsets: { [topic]: { 0: 0 } } }), 1, /each partition/);
  await expectFailure(reading({ topic, startingOffsets: 'latest' }), 2, /Only a stream/);
  await expectFailure(reading({ topic: `${topic}_not` }), 1, /does not exist/);
});

test('every compression is read', async () => {
  const values = Array.from({ length: 3000 }, (_, index) => `${index} ${'ab'.repeat(index % 300)}`);
  const topics = [];
  for (const codec of ['gzip', 'snappy', 'lz4', 'zstd']) {
    const { topic, send } = await newTopic(1, { 'compression.type': codec });
    await send(records(values));
    topics.push(topic);
  }
  expect(valuesOf(await reading({ topic: topics }).show('seen'))).toBe(values.join('').repeat(4));
});

test('the gaps that compaction leaves are no loss', async () => {
  const eager = { 'cleanup.policy': 'compact', 'min.cleanable.dirty.ratio': '0', 'segment.ms': '1' };
  const { topic, send } = await newTopic(1, eager);
  for (const [key, value] of ['1a', '2b', '2c', '1d', '3e']) await send([{ key, value }]).then(() => sleep(5));
  const job = reading({ topic });
  await expect.poll(async () => valuesOf(await job.show('seen')), PATIENCE).toBe('cde');
});

test('a stream skips an aborted transaction, and waits before an open one', async () => {
  const { topic, send } = await newTopic();
  const writer = await producer({ transactionalId: topic });
  async function begin(values) {
    const transaction = await writer.transaction();
    await transaction.send({ topic, messages: records(values) });
    return transaction;
  }
  await (await begin('ab')).commit();
  await (await begin('XYZ')).abort();
  await send(records('c'));
  const open = await begin('d');
  await send(records('e'));
  const { run } = streaming({ topic, startingOffsets: 'earliest', maxOffsetsPerTrigger: 4 });
  expect(await run()).toBe('abc');
  await open.commit();
  await expect.poll(run, PATIENCE).toBe('de');
});

test('a stream starts at the latest offsets, shares its limit, and reads a new partition whole', async () => {
  const { topic, send, grow } = await newTopic(2);
  await send(records('XY'));
  const { job, run } = streaming({ topic, maxOffsetsPerTrigger: 4 });
  expect(await run()).toBe('');
  await grow(3);
  await send([...records('abcdefghi'), ...records('jk', 1), ...records('l', 2)]);
  expect(await run()).toBe('abcdefghijkl');
  // The first batch takes 3 of 9, 1 of 2 and 1 of 1, since Spark rounds a share below one up.
  expect(JSON.parse(job.read('report.json')).stream.recent.map(({ sinks }) => sinks.out)).toEqual([5, 4, 3]);
});

test('a lost offset and a topic that was created again are errors', async () => {
  const { topic, admin, send, recreate } = await newTopic();
  await send(records('ab'));
  const { job, run } = streaming({ topic, startingOffsets: 'earliest' });
  expect(await run()).toBe('ab');
  await send(records('cd'));
  await admin.deleteTopicRecords({ topic, partitions: [{ partition: 0, offset: '3' }] });
  await expectFailure(job, 1, /no longer has offset 2 of partition 0/, ['run', 'job.yaml']);
  await recreate();
  await send(records('vwxyz'));
  await expectFailure(job, 1, /deleted and created again/, ['run', 'job.yaml']);
});

test('a sink puts keys where other producers do, keeps the order, and sends nothing if the job fails', async () => {
  const [ours, theirs] = [await newTopic(3), await newTopic(3)];
  const { topic } = ours;
  const writing = (sql, sink = { topic }) =>
    workspace({ 'job.yaml': { transforms: { rows: { sql } }, sinks: { out: { from: 'rows', url, ...sink } } } });
  const run = ['run', 'job.yaml'];
  await expectFailure(writing('SELECT 1 AS value'), 2, /string or binary/, run);
  await expectFailure(writing(`SELECT 'a' value, int(id) partition FROM range(4)`), 1, /partition 3/, run);
  const lastIsNull = `SELECT repeat('a', 99) value, if(id < 9999, '${topic}', NULL) topic FROM range(10000)`;
  await expectFailure(writing(lastIsNull, {}), 1, /topic NULL/, run);

  const headers = `array(named_struct('key', 'h', 'value', binary(string(id))))`;
  const columns = `repeat('é', int(id % 9)) || id key, repeat('v', 999) || id value, ${headers} headers`;
  await writing(`SELECT ${columns} FROM range(1500) ORDER BY id`).ok(run);
  await theirs.send(
    Array.from({ length: 1500 }, (_, id) => ({
      key: 'é'.repeat(id % 9) + id,
      value: 'v'.repeat(999) + id,
      headers: { h: String(id) },
    })),
  );
  const all = 'SELECT partition, offset, key, md5(value), headers FROM k ORDER BY 1, 2';
  const seen = (each) => reading({ topic: each.topic, includeHeaders: true }, all).show('seen');
  expect(await seen(ours)).toEqual(await seen(theirs));
});

test('a stream goes from one topic to another', async () => {
  const [from, to] = [await newTopic(), await newTopic()];
  const job = workspace({
    'job.yaml': {
      stream: { trigger: 'availableNow' },
      sources: { k: { url, topic: from.topic, startingOffsets: 'earliest', maxOffsetsPerTrigger: 2 } },
      sinks: { out: { from: 'k', url, topic: to.topic } },
    },
  });
  for (const values of ['abc', 'de']) await from.send(records(values)).then(() => job.ok(['run', 'job.yaml']));
  expect(valuesOf(await reading({ topic: to.topic }).show('seen'))).toBe('abcde');
});

test('TLS and SASL', async () => {
  const { topic, send } = await newTopic();
  await send(records('ab'));
  const port = Number(new URL(url).port);
  const ca = join(tmpdir(), `tsspark-servers-${process.getuid()}/kafka-${port}/conf/ca.pem`);
  const open = { url: `kafka://127.0.0.1:${port + 2}`, topic };
  const secure = { ...open, ca, sasl: 'scram-sha-512', user: 'etl', password: 'etl-secret' };
  for (const sasl of ['plain', 'scram-sha-512'])
    expect(valuesOf(await reading({ ...secure, sasl }).show('seen'))).toBe('ab');
  await expectFailure(reading({ ...secure, password: 'mistyped' }), 1, /did not let "etl" log in/);
  await expectFailure(reading({ ...secure, ca: undefined, tls: true }), 1, /certificate/);
  await expectFailure(reading(open), 1, /"tls" and "sasl"/);
});

test('a silent broker fails the job, unless another answers', async () => {
  const { topic, send } = await newTopic();
  await send(records('a'));
  const silent = createServer((socket) => socket.on('error', () => {}).resume());
  await new Promise((resolve) => silent.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void silent.close());
  const source = { url: `kafka://127.0.0.1:${silent.address().port}`, topic, timeout: 1 };
  await expectFailure(reading(source), 1, /Cannot reach the Kafka broker 127.0.0.1:\d+: no answer/);
  expect(valuesOf(await reading({ ...source, url: `${source.url},${new URL(url).host}` }).show('seen'))).toBe('a');
});

test('a batch that is killed in its commit is finished, in MySQL and HBase, though one sink got no rows', async () => {
  const { topic, send } = await newTopic();
  const { url: mysql, job, ask } = await database();
  const cells = { url: process.env.HBASE_URL, table: topic, columns: { letter: ':key', n: 'f:n bigint' } };
  onTestFinished(() => fetch(`${cells.url.replace('hbase', 'http')}/${topic}/schema`, { method: 'DELETE' }));
  job.write({
    'job.yaml': { sources: { cells } },
    'stream.yaml': {
      stream: { trigger: 'availableNow' },
      sources: { k: { url, topic, startingOffsets: 'earliest' } },
      transforms: {
        first: { sql: 'SELECT value FROM k WHERE offset = 0' },
        counts: { sql: 'SELECT string(value) AS letter, count(*) AS n FROM k GROUP BY 1' },
      },
      sinks: {
        first: { from: 'first', url: mysql, table: 'first' },
        totals: { from: 'counts', url: mysql, table: 'totals', outputMode: 'complete' },
        cells: { from: 'counts', ...cells, outputMode: 'update' },
      },
    },
  });
  await send(records('ab'));
  await job.ok(['run', 'stream.yaml']);
  await ask('CREATE TRIGGER slow BEFORE INSERT ON totals FOR EACH ROW DO sleep(0.3)');
  await send(records('bc'));
  const { child, done } = job.start(['run', 'stream.yaml']);
  const sleeping = `SELECT 1 FROM information_schema.processlist WHERE db = database() AND state = 'User sleep'`;
  await expect.poll(() => ask(sleeping), PATIENCE).toHaveLength(1);
  child.kill('SIGKILL');
  await done;
  expect((await job.ok(['run', 'stream.yaml'])).stderr).toContain('finished its publish');
  expect((await ask('SELECT * FROM totals ORDER BY 1')).flat()).toEqual(['a', 1, 'b', 2, 'c', 1]);
  expect((await job.show('cells')).flatMap(Object.values)).toEqual(['a', 1, 'b', 2, 'c', 1]);
});

test('the example counts exactly, and a copy has each row once, however often the job is killed', async () => {
  const { topic, send } = await newTopic(3);
  const { url: MYSQL_URL, job, ask } = await database();
  const views = Array.from({ length: 6000 }, (_, id) => ({
    id,
    at: new Date(Date.UTC(2026, 2, 2) + 1000 * id).toISOString(),
    page: `/${(id * id) % 7}`,
  }));
  await send(views.map((view) => ({ value: JSON.stringify(view), partition: view.id % 3 })));

  const spec = parse(readFileSync(EXAMPLE, 'utf8'));
  spec.sources.records.maxOffsetsPerTrigger = 150;
  spec.transforms.ids = { sql: `SELECT int(get_json_object(string(value), '$.id')) AS id FROM records` };
  spec.sinks.copy = { from: 'ids', url: MYSQL_URL, table: 'copy' };
  job.write({ 'job.yaml': spec });
  const args = ['--param', `topic=${topic}`, '--param', 'trigger=availableNow'];
  const options = { env: { MYSQL_URL } };
  for (const percent of fc.sample(fc.noBias(fc.nat(100)), 8)) {
    const { child, output, done } = job.start(['run', 'job.yaml', ...args], options);
    await expect.poll(() => output.stderr, PATIENCE).toMatch(/^batch \d/m);
    const began = performance.now();
    await expect.poll(() => output.stderr, PATIENCE).toMatch(/^batch \d.*^batch \d/ms);
    // Anywhere in the next batch, however fast the machine is.
    await sleep((percent / 100) * (performance.now() - began));
    child.kill('SIGKILL');
    expect(await done).toMatchObject({ signal: 'SIGKILL' });
  }
  await job.ok(['run', 'job.yaml', ...args], options);

  const counts = new Map();
  for (const { id, page } of views) {
    const key = `${Math.floor(id / 300)} ${page}`;
    counts.set(key, (counts.get(key) ?? 0) + 1);
  }
  const counted = async () =>
    new Map(await ask(`SELECT concat(time_to_sec(start) DIV 300, ' ', page), views FROM page_views`));
  expect(await counted()).toEqual(counts);
  expect((await ask('SELECT id FROM copy ORDER BY id')).flat()).toEqual(views.map(({ id }) => id));
  expect((await ask('SHOW TABLES')).flat()).toEqual(['copy', 'page_views']);

  await ask('DROP TABLE page_views');
  await job.ok(['run', EXAMPLE, ...args, '--state-dir', job.path('example-state')], options);
  expect(await counted()).toEqual(counts);
});

test("batches are split to fit the topic's limit, and a record that cannot fit is an error", async () => {
  const { topic } = await newTopic(1, { 'max.message.bytes': '2000' });
  const writing = (sql) =>
    workspace({ 'job.yaml': { transforms: { rows: { sql } }, sinks: { out: { from: 'rows', url, topic } } } });
  await writing('SELECT md5(string(id)) AS value FROM range(1000)').ok(['run', 'job.yaml']);
  const sql = 'SELECT count_if(string(value) = md5(string(offset))) AS n FROM k';
  expect(await reading({ topic }, sql).show('seen')).toEqual([{ n: 1000 }]);
  await expectFailure(writing("SELECT repeat('x', 3000) AS value"), 1, /max.message.bytes/, ['run', 'job.yaml']);
});
