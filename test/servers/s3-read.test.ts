import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { rowsOf, runJob } from '../support/in-process.ts';
import { faultyS3, S3_FAULTS, s3Error, s3Folder, s3Proxy } from '../support/s3.ts';
import { jsonLines, workspace } from '../support/workspace.ts';
import { zip } from '../support/zip.ts';

const read = (source, sql) => rowsOf(workspace(), source, sql);
const numbers = (count) => `id\n${Array.from({ length: count }, (_, index) => `${index}\n`).join('')}`;
const TOTAL = 'SELECT sum(id) AS total FROM t';

async function folderWith(objects) {
  const folder = await s3Folder();
  await folder.put(objects);
  return folder;
}

/** The bytes of a file that a job has written. */
async function written(name, sql) {
  const space = workspace();
  await runJob(space, { transforms: { rows: { sql } }, sinks: { out: { from: 'rows', path: name } } });
  return readFileSync(space.path(name));
}

const listing = (objects, prefixes = [], next = undefined) => ({
  status: 200,
  body: `<ListBucketResult><Name>test</Name><IsTruncated>${next !== undefined}</IsTruncated>
    ${next ? `<NextContinuationToken>${next}</NextContinuationToken>` : ''}
    ${objects.join('')}${prefixes.map((each) => `<CommonPrefixes><Prefix>${each}</Prefix></CommonPrefixes>`).join('')}
  </ListBucketResult>`,
});

describe('formats', () => {
  test.each(['a.parquet', 'a.orc', 'a.avro', 'a.xlsx', 'a.json.gz', 'a.csv.zst'])('%s', async (name) => {
    const key = `it's 5%25 +?#&;=数/${name}`;
    const { url } = await folderWith({ [key]: await written(name, 'SELECT id FROM range(5000)') });
    expect(await read({ path: `${url}/${key}` }, TOTAL)).toEqual([{ total: 12_497_500 }]);
  });

  test('an archive, and functions on workers, with the key given in the entry', async () => {
    const { url } = await folderWith({ 'a.zip': zip({ 'in/a.txt': '1\n2\n', 'in/b.txt.gz': gzipSync('3\n') }) });
    const { AWS_ACCESS_KEY_ID: accessKey, AWS_SECRET_ACCESS_KEY: secretKey, AWS_ENDPOINT_URL: endpoint } = process.env;
    const space = workspace({
      'job.yaml': {
        sources: { t: { path: `${url.replace('s3:', 's3a:')}/a.zip`, accessKey, secretKey, endpoint } },
        transforms: { total: { from: 't', steps: [{ map: 'line => Number(line)' }, 'sum'] } },
        sinks: { out: { from: 'total', path: 'total.txt' } },
      },
    });
    const { stderr } = await space.ok(['run', 'job.yaml', '--quiet'], { env: { AWS_SECRET_ACCESS_KEY: 'wrong' } });
    expect([space.read('total.txt'), stderr]).toEqual(['6\n', '']);
  });
});

describe('listings', () => {
  test('many partitions take a few requests, and are pruned before they are opened', async () => {
    const days = Array.from({ length: 1100 }, (_, day) => [`day=${day}/a.csv`, `id\n${day}\n`]);
    const { url, put } = await s3Folder();
    for (let start = 0; start < days.length; start += 50) await put(Object.fromEntries(days.slice(start, start + 50)));
    const { endpoint, requests } = await s3Proxy();
    const source = { path: url, endpoint, schema: 'id int' };
    expect(await read(source, `${TOTAL} WHERE day IN (0, 999, 1099)`)).toEqual([{ total: 2098 }]);
    const opened = requests.filter(({ operation }) => operation === 'GetObject').map(({ key }) => key.split('/')[1]);
    expect(new Set(opened)).toEqual(new Set(['day=0', 'day=999', 'day=1099']));
    expect(await read({ ...source, path: `${url}/day=10?/*.csv` }, TOTAL)).toEqual([{ total: 1045 }]);
    expect(requests.length).toBeLessThan(150);
  });

  test('markers of folders are no data', async () => {
    const markers = { 'k=1/': '', 'k=2_$folder$': '', 'k=3/': '' };
    const { url } = await folderWith({ ...markers, 'k=1/a.csv': 'id\n1\n', 'k=2/a.csv': 'id\n2\n' });
    for (const path of [url, `${url}/*`, `${url}/**`]) expect(await read({ path }, TOTAL)).toEqual([{ total: 3 }]);
  });

  // MinIO stores no such keys, so it holds their content under plain names.
  test.each([
    ['a doubled slash', ['k=1//a.csv', 'k=2/b.csv', '/k=3/c.csv']],
    ['a name of both a file and a folder', ['a.csv', 'a.csv/b.csv', 'x/a.csv', 'x/a.csv/c.csv']],
  ])('keys with %s are read, from a server that lists backwards, one key a page', async (_, names) => {
    const { url, path, fileSystem } = await folderWith({ plain: 'id\n1\n' });
    const { size, digest } = await fileSystem.stat(`${path}/plain`);
    const keys = names.map((name) => `${path.slice(1)}/${name}`).reverse();
    const { endpoint } = await s3Proxy(async ({ operation, query, key }) => {
      const headers = { etag: `"${digest}"`, 'content-length': size };
      if (operation !== 'ListObjectsV2')
        return keys.includes(key) ? { status: 200, headers, body: 'id\n1\n' } : s3Error(404, 'NoSuchKey');
      const [prefix, index] = [query.get('prefix'), Number(query.get('continuation-token') ?? 0)];
      const [found, next] = [keys[index], index + 1 < keys.length ? index + 1 : undefined];
      if (!found.startsWith(prefix)) return listing([], [], next);
      const slash = query.has('delimiter') ? found.indexOf('/', prefix.length) : -1;
      if (slash >= 0) return listing([], [found.slice(0, slash + 1), `${prefix}emptied/`], next);
      return listing(
        [`<Contents><Key>${found}</Key><Size>${size}</Size><ETag>"${digest}"</ETag></Contents>`],
        [],
        next,
      );
    });
    expect(await read({ path: url, endpoint, recursiveFileLookup: true }, TOTAL)).toEqual([{ total: names.length }]);
  });

  test('an incremental source and a stream take each object once', async () => {
    const { url, put } = await folderWith({ 'a.csv': 'id\n1\n' });
    const job = (more) =>
      workspace({
        'job.yaml': {
          sources: { t: { path: url, format: 'csv', schema: 'id int', ...more } },
          ...(more.stream && { stream: { trigger: 'availableNow', checkpoint: 'checkpoint' } }),
          sinks: { out: { from: 't', path: 'out', format: 'json', ...(!more.stream && { mode: 'append' }) } },
        },
      });
    const spaces = [job({ incremental: 'files' }), job({ stream: true })];
    for (const space of spaces) await space.ok(['run', 'job.yaml']);
    await put({ 'b.csv': 'id\n2\n', 'a.csv': 'id\n1\n' });
    for (const space of spaces) {
      await space.ok(['run', 'job.yaml']);
      const parts = space.list('out').filter((name) => name.endsWith('.json'));
      expect(parts.flatMap((name) => jsonLines(space.read(`out/${name}`)).map(({ id }) => id)).sort()).toEqual([1, 2]);
    }
  });
});

test('a stream keeps copies only of the batch at hand', async () => {
  const objects = Object.fromEntries(['a', 'b', 'c', 'd'].map((name) => [`${name}.csv.gz`, gzipSync(numbers(50_000))]));
  const { url } = await folderWith(objects);
  const space = workspace({ 'tmp/.keep': '' });
  const counts = [];
  const { endpoint } = await s3Proxy(({ operation }) => {
    if (operation === 'GetObject') counts.push(space.list('tmp').filter((name) => name.endsWith('.gz')).length);
  });
  space.write({
    'job.yaml': {
      stream: { trigger: 'availableNow', checkpoint: 'checkpoint' },
      sources: { t: { path: url, endpoint, format: 'csv', schema: 'id int', stream: true, maxFilesPerTrigger: 1 } },
      sinks: { out: { from: 't', path: 'out' } },
    },
  });
  await space.ok(['run', 'job.yaml'], { env: { TMPDIR: space.path('tmp') } });
  expect(Math.max(...counts)).toBe(1);
  expect(await rowsOf(space, { path: 'out' }, 'SELECT count(*) AS n FROM t')).toEqual([{ n: 200_000 }]);
});

describe('parts of files', () => {
  const WIDE = `SELECT id, concat('é', lpad(id, 7, '0')) AS name, date_add(DATE '2000-01-01', CAST(id / 1000 AS int)) AS day,
    timestamp_seconds(id) AS at, if(id < 250000, NULL, id / 2) AS half, named_struct('a', id, 'b', array(id)) AS nested,
    xxhash64(id) AS x, xxhash64(id, 1) AS y, xxhash64(id, 2) AS z FROM range(400000)`;

  const summary = (condition) => `SELECT count(*) AS n, min(id) AS first, max(x) AS x FROM t WHERE ${condition}`;
  const BY_COLUMNS = ['SELECT count(*) AS n FROM t', 'SELECT max(nested.b[0]) AS n, max(y) AS y FROM t'];
  const BY_ROWS = [
    'SELECT id, nested, x, y, z FROM t LIMIT 2',
    'SELECT id, x, y, z FROM t WHERE id = 399999',
    summary('id < 0'),
    summary('id >= 122879 AND id <= 122880'),
    summary("name IN ('é0000005', 'a') AND y <> z"),
    summary("day > DATE '2001-01-01' AND y <> z"),
    summary("at <= TIMESTAMP '1970-01-01 00:00:07Z' AND y <> z"),
    summary('half > 199990 AND y <> z'),
    summary('half IS NULL AND id > 249000'),
  ];

  test.each([
    ['a.parquet', [...BY_COLUMNS, ...BY_ROWS]],
    ['a.orc', BY_COLUMNS],
  ])('of %s, a query fetches what it needs, and gives what it does on a disk', async (name, queries) => {
    const bytes = await written(name, WIDE);
    const [{ url }, space] = [await folderWith({ [name]: bytes }), workspace({ [name]: bytes })];
    const { endpoint, requests } = await s3Proxy();
    for (const sql of queries) {
      requests.length = 0;
      expect(await rowsOf(space, { path: `${url}/${name}`, endpoint }, sql), sql).toEqual(
        await rowsOf(space, { path: name }, sql),
      );
      expect(requests.reduce((sum, { received }) => sum + received, 0) / bytes.length, sql).toBeLessThan(0.4);
    }
  });
});

describe('faults', () => {
  test.each([
    ['throttled', ['HeadObject', 'ListObjectsV2', 'GetObject']],
    ['errorInside200', ['ListObjectsV2', 'GetObject']],
    ['lostAnswer', ['HeadObject', 'ListObjectsV2', 'GetObject']],
    ['cutBody', ['ListObjectsV2', 'GetObject']],
  ])('%s is outlasted', async (fault, operations) => {
    const { url } = await folderWith({ 'a.csv': numbers(100_000) });
    const { endpoint, met } = await faultyS3(S3_FAULTS[fault], operations, 3);
    expect(await read({ path: url, endpoint }, TOTAL)).toEqual([{ total: 4_999_950_000 }]);
    expect(met).toHaveLength(3 * operations.length);
  });

  test('a server that stays busy is given up in time', async () => {
    const { url } = await folderWith({ 'a.csv': numbers(1) });
    const { endpoint } = await faultyS3(S3_FAULTS.throttled, 'GetObject', Infinity);
    await expect(read({ path: url, endpoint, retryFor: 0.3 })).rejects.toThrow(/a\.csv: .*SlowDown\. Gave up after/);
  });

  test.each(['changed', 'removed'])('an object that is %s halfway fails the run', async (how) => {
    const { url, path, put, fileSystem } = await folderWith({ 'a.csv': numbers(100_000) });
    let isCut = false;
    const { endpoint } = await s3Proxy(async ({ operation, headers }, forward) => {
      if (operation !== 'GetObject' || headers.range || isCut) return;
      isCut = true;
      const answer = await S3_FAULTS.cutBody(forward);
      await (how === 'removed' ? fileSystem.remove(path) : put({ 'a.csv': numbers(100_000).replaceAll('9', '8') }));
      return answer;
    });
    await expect(read({ path: url, endpoint }, TOTAL)).rejects.toThrow(`was ${how} while the job was reading it`);
  });

  test('a wrong region is corrected', async () => {
    const { url } = await folderWith({ 'a.csv': numbers(3) });
    const isWrong = ({ headers }) => headers.authorization.includes('/eu-west-3/');
    const { endpoint, requests } = await s3Proxy((request) =>
      isWrong(request) ? { status: 301, headers: { 'x-amz-bucket-region': 'us-east-1' } } : undefined,
    );
    expect(await read({ path: url, endpoint, region: 'eu-west-3' }, TOTAL)).toEqual([{ total: 3 }]);
    expect(requests.filter(isWrong)).toHaveLength(1);
  });

  const NO_KEYS = { AWS_ACCESS_KEY_ID: '', AWS_SECRET_ACCESS_KEY: '', HOME: '/nonexistent' };
  const answering = async (answer) => ({ endpoint: (await s3Proxy(() => answer)).endpoint });

  test.each([
    ['a wrong secret', () => ({}), { AWS_SECRET_ACCESS_KEY: 'hush-hush' }, 'secret key does not fit'],
    ['an unknown key', () => ({ accessKey: 'hush-id', secretKey: 'hush-hush' }), {}, 'does not know the access key'],
    ['no credentials', () => ({}), NO_KEYS, 'There are no credentials for S3.'],
    ['a missing bucket', () => ({ path: 's3://nowhere/a.csv' }), {}, 'The bucket nowhere does not exist.'],
    ['a denied right', () => answering(s3Error(403, 'AccessDenied')), {}, 'Access is denied.'],
    ['a web server', () => answering({ status: 200, body: '<html>Hello</html>' }), {}, 'does not answer as S3 does'],
    ['a key in the path', () => ({ path: 's3a://id:hush-hush@test/a.csv' }), {}, 'starts with s3a:// and a bucket'],
  ])('%s gets a plain message with no secret', async (_, options, env, message) => {
    const space = workspace({ 'job.yaml': { sources: { t: { path: 's3://test/a.csv', ...(await options()) } } } });
    const { exit, stderr } = await space.cli(['show', 'job.yaml', 't'], { env });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/hush|testsecret|\n +at /);
    expect(exit).not.toBe(0);
  });
});
