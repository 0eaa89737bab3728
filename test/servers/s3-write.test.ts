import { createHash, randomBytes } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { partCount, partSize, SENT_PART, sendInParts } from '../../connectors/stores/s3/parts.ts';
import { rowsOf, runJob } from '../support/in-process.ts';
import { S3_FAULTS, s3Error } from '../support/s3.ts';
import { changesBucket, s3Lake, writing } from '../support/s3-target.ts';

const MIB = 2 ** 20;
const withoutRun = (keys) => keys.map((key) => key.replace(/-\d{14}\w{8}-/, '-RUN-'));

test('every mode does to a folder what it does on a disk', async () => {
  const lake = await s3Lake();
  const write = (mode, ...values) => runJob(lake.space, writing(values, { ...lake.at('t'), partitionBy: ['k'], mode }));
  await lake.put({ 't2/near': 'stays', 't.json': '' });
  const after = async (...step) => (await write(...step)) && lake.values('t/');
  expect(await after('error', 'a1', 'b1')).toEqual(['a1', 'b1']);
  await expect(write('error', 'a2')).rejects.toThrow('PATH_ALREADY_EXISTS');
  expect(await after('ignore', 'a3')).toEqual(['a1', 'b1']);
  expect(await after('append', 'a4', 'c4')).toEqual(['a1', 'a4', 'b1', 'c4']);
  expect(await after('overwritePartitions', 'a5')).toEqual(['a5', 'b1', 'c4']);
  expect(await after('overwritePartitions', 'a6', 'b6', 'd6')).toEqual(['a6', 'b6', 'c4', 'd6']);
  expect(await after('overwritePartitions')).toEqual(['a6', 'b6', 'c4', 'd6']);
  await lake.put({
    't/k=z/': '',
    't/notes & <more>/é+%20.txt': 'goes',
    't/a\u0001b': '',
    't/a\r\nb ': '',
    't/ \uffff': '',
  });
  expect(await after('overwrite', 'e7')).toEqual(['e7']);
  expect(withoutRun(await lake.keys())).toEqual(['t.json', 't/_SUCCESS', 't/k=e/part-00000-RUN-c000.json', 't2/near']);
  expect(await lake.litter()).toEqual([]);
});

test('partitions are replaced at any depth and under any spelling', async () => {
  const lake = await s3Lake();
  const old = ['y=1/m=01', 'y=1/m=2', 'y=01/m=1', 'y=2/m=1', 'y=1/m=11'];
  await lake.put(Object.fromEntries(old.map((folder) => [`t/${folder}/part-0.json`, `{"v":"${folder}"}\n`])));
  const rows = { sql: "SELECT 'new' AS v, 1 AS y, 1 AS m" };
  const sink = { from: 'rows', ...lake.at('t'), format: 'json', partitionBy: ['y', 'm'], mode: 'overwritePartitions' };
  await runJob(lake.space, { transforms: { rows }, sinks: { sink } });
  expect(await lake.values('t/')).toEqual(['new', 'y=1/m=11', 'y=1/m=2', 'y=2/m=1']);
});

test('single files of every format, and empty results, read back', async () => {
  const lake = await s3Lake();
  const names = ['csv', 'json.gz', 'csv.bz2', 'parquet', 'avro', 'orc', 'xml', 'xlsx'].map((end) => `one.${end}`);
  const files = names.map((name) => ({ ...lake.at(name), format: undefined, mode: 'overwrite' }));
  for (const values of [['x'], ['a1', 'b1']]) await runJob(lake.space, writing(values, files));
  for (const name of names)
    expect(
      await rowsOf(
        lake.space,
        { ...lake.at(name), rowTag: name.endsWith('xml') ? 'ROW' : undefined },
        'SELECT v FROM t',
      ),
      name,
    ).toEqual([{ v: 'a1' }, { v: 'b1' }]);

  await runJob(lake.space, writing([], [lake.at('none.json'), { ...lake.at('none'), format: 'parquet' }]));
  expect(await lake.read('none.json')).toBe('');
  expect(await rowsOf(lake.space, lake.at('none'), 'SELECT count(v) AS n FROM t')).toEqual([{ n: 0 }]);
  expect(await lake.litter()).toEqual([]);
});

test('the lines of an RDD arrive in parts, byte for byte, through faults', async () => {
  const lake = await s3Lake();
  const lines = `${randomBytes(9 * MIB)
    .toString('hex')
    .replace(/.{999}/g, '$&\n')}\n`;
  lake.space.write({ 'in.txt': lines });
  const faults = [S3_FAULTS.lostAnswer, S3_FAULTS.throttled];
  lake.meddle = ({ operation }, forward) => (operation === 'UploadPart' ? faults.pop()?.(forward) : undefined);
  await runJob(lake.space, {
    sources: { t: { path: 'in.txt' } },
    sinks: { out: { from: 't', ...lake.at('out.txt') } },
  });
  const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');
  expect(digest(await buffer(lake.fileSystem.read(`${lake.path}/out.txt`)))).toBe(digest(lines));
  expect(lake.requests.filter(({ operation }) => operation === 'UploadPart')).toHaveLength(3 + 2);
});

test('a job overwrites the folder that it reads', async () => {
  const lake = await s3Lake();
  await runJob(lake.space, writing(['a', 'b'], lake.at('t')));
  await runJob(lake.space, {
    sources: { t: { ...lake.at('t'), format: 'json' } },
    transforms: { more: { sql: "SELECT concat(v, '!') AS v FROM t" } },
    sinks: { out: { from: 'more', ...lake.at('t'), format: 'json', mode: 'overwrite' } },
  });
  expect(await lake.values('t/')).toEqual(['a!', 'b!']);
});

test('a model is saved, replaced and loaded', async () => {
  const lake = await s3Lake();
  const words = { sql: "SELECT 'a b' AS text" };
  for (const outputCol of ['old', 'words']) {
    const model = { from: 'words', stages: [{ Tokenizer: { inputCol: 'text', outputCol } }], save: lake.at('model') };
    await runJob(lake.space, { transforms: { words }, models: { model } });
  }
  await runJob(lake.space, {
    transforms: { words, cut: { from: 'words', steps: [{ predict: 'model' }] } },
    models: { model: { load: lake.at('model') } },
    sinks: { out: { from: 'cut', path: 'out.json' } },
  });
  expect(JSON.parse(lake.space.read('out.json'))).toEqual({ text: 'a b', words: ['a', 'b'] });
  expect(await lake.litter()).toEqual([]);
});

test('many small files cost three requests each, and old ones go a thousand at a time', async () => {
  const lake = await s3Lake();
  for (let start = 0; start < 1100; start += 100)
    await lake.put(Object.fromEntries(Array.from({ length: 100 }, (_, index) => [`t/${start + index}`, ''])));
  const load = { now: 0, most: 0 };
  lake.meddle = (_, forward) => {
    load.most = Math.max(load.most, ++load.now);
    return forward().finally(() => load.now--);
  };
  const sink = { from: 'rows', ...lake.at('t'), format: 'json', maxRecordsPerFile: 1, mode: 'overwrite' };
  await runJob(lake.space, { transforms: { rows: { sql: 'SELECT id AS v FROM range(150)' } }, sinks: { sink } });
  expect(await lake.keys()).toHaveLength(151);
  const deletions = lake.requests.filter(({ operation }) => operation === 'DeleteObjects');
  expect(Math.max(...deletions.map(({ body }) => String(body).split('<Key>').length - 1))).toBe(1000);
  expect(lake.requests.filter(({ key }) => key.includes('part-'))).toHaveLength(3 * 150);
  expect(lake.requests.length).toBeLessThan(4 * 150);
  expect(load.most).toBeLessThan(60);
});

describe('what cannot be written is refused, and nothing changes', () => {
  test.each([
    ['another layout', { name: 't', mode: 'append', partitionBy: ['k'] }, 'is not partitioned'],
    ['another format', { name: 't', mode: 'append', format: 'csv' }, 'holds json'],
    ['a folder in place of a file', { name: 'file', mode: 'overwrite' }, 'it is a file'],
    ['a folder below a file', { name: 'file/t' }, 'is a file, not a folder'],
    ['a table with a log', { name: 'delta', mode: 'overwrite' }, 'Delta Lake'],
    ['a key that is too long', { name: 'u', partitionBy: ['v'] }, 'S3 takes at most 1024'],
  ])('%s', async (_, { name, ...sink }, message) => {
    const lake = await s3Lake();
    await lake.put({ 't/part-0.json': '{}\n', file: 'x', 'delta/_delta_log/0.json': '' });
    const before = await lake.keys();
    const job = writing(['a', 'b'.repeat(1100)], { ...lake.at(name), ...sink });
    await expect(runJob(lake.space, job)).rejects.toThrow(message);
    expect([await lake.keys(), await lake.pending()]).toEqual([before, []]);
  });

  test('the root of a bucket, or a path that has lost a segment', async () => {
    const lake = await s3Lake();
    // Should the guard fail, the other tests keep their objects.
    lake.meddle = (request) => (changesBucket(request) ? s3Error(403, 'AccessDenied') : undefined);
    const overwrite = (path) =>
      runJob(lake.space, { params: { day: '' }, ...writing(['a'], { ...lake.at(''), path, mode: 'overwrite' }) });
    for (const end of ['', '/', '/a/..'])
      await expect(overwrite(process.env.S3_URL + end)).rejects.toThrow('is the root');
    await expect(overwrite(`${lake.url}/\${day}`)).rejects.toThrow('is empty');
    expect(lake.requests.filter(changesBucket)).toEqual([]);
  });

  test.each(['DeleteObjects', 'CreateMultipartUpload', 'UploadPart'])('with no right to %s', async (denied) => {
    const lake = await s3Lake();
    await lake.put({ 't/old.json': '{"v":"old"}\n' });
    lake.meddle = ({ operation }) => (operation === denied ? s3Error(403, 'AccessDenied') : undefined);
    const job = writing(['a'], { ...lake.at('t'), mode: 'overwrite' });
    await expect(runJob(lake.space, job)).rejects.toThrow(/Access is denied[\s\S]*s3:PutObject/);
    expect([await lake.keys(), await lake.pending()]).toEqual([['t/old.json'], []]);
  });
});

describe('parts', () => {
  test('keep to the limits of S3 for a file of any size', () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 40 * 2 ** 40 }), (size) => {
        const each = partSize(size, SENT_PART);
        return each >= 5 * MIB && each <= 5 * 1024 * MIB && partCount(size, each) <= 10_000;
      }),
    );
    expect(() => partSize(2 ** 46, SENT_PART)).toThrow('larger than an object can be');
  });

  test('hold the bytes in order, however the blocks are cut', async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(fc.uint8Array()), fc.integer({ min: 1, max: 20 }), async (pieces, each) => {
        const whole = Buffer.concat(pieces);
        async function* blocks() {
          yield* pieces;
        }
        const parts = await sendInParts({ size: whole.length, blocks }, each, async (bytes) =>
          bytes.toString('latin1'),
        );
        expect(parts.join('')).toBe(whole.toString('latin1'));
        expect(parts.slice(0, -1).every(({ length }) => length === each)).toBe(true);
      }),
    );
  });
});
