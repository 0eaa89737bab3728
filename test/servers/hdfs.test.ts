import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, onTestFinished, test } from 'vitest';
import { locate, openFileSystem } from '../../connectors/stores/location.ts';
import { httpProxy } from '../support/proxy.ts';
import { uniqueName } from '../support/unique-name.ts';
import { workspace } from '../support/workspace.ts';

const { HDFS_URL } = process.env;
const hostOf = (url) => new URL(url).host;
const open = (url, options = {}) => openFileSystem(locate(url, options, { folder: '/', env: {} }).address);
const hdfs = await open(HDFS_URL);

/** A folder that is removed after the test. */
async function newFolder(files = {}) {
  const folder = `/${uniqueName()}`;
  await hdfs.mkdir(folder);
  onTestFinished(() => hdfs.remove(folder));
  for (const [name, content] of Object.entries(files)) {
    await hdfs.mkdir(`${folder}/${name}`.replace(/\/[^/]*$/, ''));
    await hdfs.write(`${folder}/${name}`, content);
  }
  return folder;
}

const namesIn = async (folder) => (await hdfs.list(folder)).map(({ name }) => name);
const numbers = (count) => Array.from({ length: count }, (_, index) => `${index}\n`).join('');

const saving = (sql, sink) =>
  workspace({ 'job.yaml': { transforms: { rows: { sql } }, sinks: { out: { from: 'rows', ...sink } } } });
const save = (sql, sink) => saving(sql, sink).ok(['run', 'job.yaml']);
const reading = (source, sql) => workspace({ 'job.yaml': { sources: { t: source }, transforms: { seen: { sql } } } });
const read = (source, sql) => reading(source, sql).show('seen');

const remoteException = (exception) => ({
  status: 403,
  body: JSON.stringify({ RemoteException: { exception, message: 'Not now.\n\tat a.Stack' } }),
});

/** A proxy before the NameNode and another before the DataNode. `handle` also gets `op`, `path` and `data`. */
async function proxied(handle) {
  const described = (request, data) => {
    const { pathname, searchParams } = new URL(request.url, 'http://proxy');
    return { ...request, data, op: searchParams.get('op').toUpperCase(), path: decodeURIComponent(pathname) };
  };
  const probe = `${HDFS_URL.replace('webhdfs', 'http')}/webhdfs/v1/probe?op=CREATE&user.name=hdfs`;
  const dataNode = new URL((await fetch(probe, { method: 'PUT', redirect: 'manual' })).headers.get('location')).origin;
  const dataProxy = await httpProxy(dataNode, (request, forward) => handle(described(request, true), forward));
  return httpProxy(HDFS_URL, (request, forward) =>
    handle(described(request, false), async (changed) => {
      const answer = await forward(changed);
      if (answer.headers.location) answer.headers.location = answer.headers.location.replace(dataNode, dataProxy);
      return answer;
    }),
  );
}

describe('jobs', () => {
  test.each(['a.parquet', 'a.avro', 'a.csv', 'a.json.gz'])('%s is written, overwritten and read', async (name) => {
    const folder = `${await newFolder()}/it's 5%25 +?#&;=数`;
    const path = `${HDFS_URL}${folder}/${name}`;
    await save('SELECT 0 AS id', { path });
    await save('SELECT id, id % 7 AS day FROM range(20000)', { path, mode: 'overwrite' });
    expect(await read({ path }, 'SELECT sum(id) AS total FROM t')).toEqual([{ total: 199_990_000 }]);
    expect(await namesIn(folder)).toEqual([name]);
  });

  test('a large file is downloaded once, in ranges', async () => {
    const line = `${'x'.repeat(99)}\n`;
    const folder = await newFolder({ 'a.txt': line.repeat(200_000) });
    const lengths = [];
    const url = await proxied((request, forward) => {
      if (request.data) lengths.push(Number(/length=(\d+)/.exec(request.url)[1]));
      return forward();
    });
    const sql = "SELECT count_if(value = repeat('x', 99)) AS n FROM t";
    expect(await read({ path: `${url}${folder}/a.txt` }, sql)).toEqual([{ n: 200_000 }]);
    expect(Math.max(...lengths)).toBeLessThan(10e6);
    expect(lengths.reduce((a, b) => a + b)).toBeLessThan(22e6);
  });

  test('partitions are replaced one by one, found by globs, and pruned before they are opened', async () => {
    const folder = `${await newFolder()}/out`;
    const sink = { path: HDFS_URL + folder, partitionBy: ['day'], mode: 'overwritePartitions' };
    await save('SELECT id, id AS day FROM range(3)', sink);
    await save('SELECT 9L AS id, 1 AS day', sink);
    const ids = 'SELECT id FROM t ORDER BY id';
    expect(await read({ path: `${HDFS_URL}${folder}/day={0,1}/*.parquet` }, ids)).toEqual([{ id: 0 }, { id: 9 }]);

    const opened = new Set();
    const url = await proxied(({ op, path }, forward) => {
      if (op === 'OPEN') opened.add(/day=\d/.exec(path)[0]);
      return forward();
    });
    const job = reading({ path: url + folder, schema: 'id bigint' }, 'SELECT id FROM t WHERE day = 2');
    expect(await job.show('seen')).toEqual([{ id: 2 }]);
    expect([...opened]).toEqual(['day=2']);
  });

  test('validate asks no server, and explain does so only for a column that the schema lacks', async () => {
    const folder = await newFolder({ 'day=1/a.csv': 'id\n1\n' });
    let requests = 0;
    const url = await proxied((_, forward) => {
      requests++;
      return forward();
    });
    const job = (schema, sql) =>
      workspace({
        'job.yaml': {
          sources: { t: { path: url + folder, schema } },
          transforms: { seen: { sql } },
          sinks: { out: { from: 'seen', path: `${url}/out` } },
        },
      });
    await job(undefined, 'SELECT id FROM t').ok(['validate', 'job.yaml']);
    expect((await job('id int', 'SELECT id FROM t').ok(['explain', 'job.yaml'])).stdout).toContain('when the job runs');
    expect(requests).toBe(0);
    expect((await job('id int', 'SELECT day FROM t').ok(['explain', 'job.yaml'])).stdout).toContain('partitionedBy');
  });

  test('hdfs:// is reached through the webhdfs address, and names its files in full', async () => {
    const folder = await newFolder({ 'a.txt': 'one' });
    const path = `${(await hdfs.sparkAccess()).prefix}${folder}/a.txt`;
    const job = workspace({ 'job.yaml': { sources: { t: { path, webhdfs: hostOf(HDFS_URL), wholetext: true } } } });
    expect(await job.show('t')).toEqual([[path, 'one']]);
    expect(path).toMatch(/^hdfs:\/\/[\w.]+:\d+\//);
  });

  test.each([503, 413])('an upload that is answered %i fails the run, and leaves the old data', async (status) => {
    const folder = await newFolder({ 'out/old.csv': 'id\n1\n' });
    const url = await proxied(({ data }, forward) => (data ? { status } : forward()));
    const sink = { path: `${url}${folder}/out`, mode: 'overwrite', partitions: 9, retries: 1 };
    const { exit, stderr } = await saving('SELECT id FROM range(9)', sink).cli(['run', 'job.yaml']);
    expect({ exit, stderr }).toEqual({ exit: 1, stderr: expect.stringContaining(`status ${status}`) });
    expect([await namesIn(folder), await namesIn(`${folder}/out`)]).toEqual([['out'], ['old.csv']]);
  });

  test('a password goes to the configured server alone, and no secret is shown', async () => {
    const folder = await newFolder({ 'a.csv': 'id\n1\n' });
    const seen = new Set();
    const url = await proxied(({ data, headers }, forward) => {
      seen.add(`${data ? 'DataNode' : 'NameNode'} ${headers.authorization}`);
      return forward();
    });
    const path = `${url.replace('//', '//ann:hunter2@')}${folder}/a.csv`;
    expect(await read({ path }, 'SELECT * FROM t')).toEqual([{ id: 1 }]);
    expect([...seen]).toEqual([`NameNode Basic ${btoa('ann:hunter2')}`, 'DataNode undefined']);

    const echo = await httpProxy(HDFS_URL, ({ url: message }) => ({
      status: 403,
      body: JSON.stringify({ RemoteException: { exception: 'InvalidToken', message } }),
    }));
    const source = { path: `${echo.replace('//', '//ann:hunter2@')}/a.csv`, delegationToken: 'sesame' };
    const { stderr } = await reading(source, 'SELECT * FROM t').cli(['show', 'job.yaml', 'seen']);
    expect(stderr).toContain('delegation=***');
    expect(stderr).not.toMatch(/hunter2|sesame|user\.name/);
  });
});

describe('faults', () => {
  test('a run survives a standby, a dead NameNode, and a 503 or a lost answer for each kind of request', async () => {
    const folder = await newFolder({ 'out/old.csv': '' });
    const standby = await httpProxy(HDFS_URL, () => remoteException('StandbyException'));
    const dead = await httpProxy(HDFS_URL, () => 'drop');
    const counts = {};
    const active = await proxied(async ({ op, data }, forward) => {
      counts[op + data] = (counts[op + data] ?? 0) + 1;
      if (counts[op + data] === 1) return { status: 503 };
      const answer = await forward();
      return counts[op + data] === 2 ? 'drop' : answer;
    });
    const path = `webhdfs://${[standby, dead, active].map(hostOf)}${folder}/out`;
    await save('SELECT id FROM range(100)', { path, mode: 'overwrite', partitions: 2 });
    expect(await read({ path }, 'SELECT sum(id) AS total FROM t')).toEqual([{ total: 4950 }]);
    expect(await namesIn(folder)).toEqual(['out']);
  });

  test('a run waits for the end of safe mode, but not for an address that has never answered', async () => {
    const folder = await newFolder();
    let refusals = 0;
    const url = await proxied(({ method }, forward) =>
      method !== 'GET' && refusals++ < 7 ? remoteException('SafeModeException') : forward(),
    );
    await save('SELECT 1 id', { path: `${url}${folder}/out` });
    expect(refusals).toBeGreaterThan(7);
    await expect(read({ path: `${await httpProxy(HDFS_URL, () => 'drop')}/a.csv` }, 'SELECT 1 FROM t')).rejects.toThrow(
      /Gave up after 6 tries/,
    );
  });

  test.each([HDFS_URL, process.env.HTTPFS_URL])('a file that is still open is not read from %s', async (url) => {
    const folder = await newFolder({ 'closed.txt': 'a\n' });
    const create = `${HDFS_URL.replace('webhdfs', 'http')}/webhdfs/v1${folder}/open.txt?op=CREATE&user.name=hdfs`;
    const upload = request((await fetch(create, { method: 'PUT', redirect: 'manual' })).headers.get('location'), {
      method: 'PUT',
    });
    upload.write(numbers(250_000));
    await expect
      .poll(async () => (await hdfs.stat(`${folder}/open.txt`))?.size, { timeout: 20_000 })
      .toBeGreaterThan(0);
    const counted = (more) => read({ path: url + folder, format: 'text', ...more }, 'SELECT count(*) n FROM t');
    await expect(counted()).rejects.toThrow(/open.txt is still being written/);
    expect(await counted({ incremental: 'files' })).toEqual([{ n: 1 }]);
    await once(upload.end(), 'response');
    expect(await counted()).toEqual([{ n: 250_001 }]);
  });

  test('through HttpFS, a file and its rejects are replaced', async () => {
    const folder = await newFolder({ 'in.csv': 'id\n1\nx\n' });
    const at = (name) => `${process.env.HTTPFS_URL}${folder}/${name}`;
    const job = workspace({
      'job.yaml': {
        sources: { t: { path: at('in.csv'), schema: 'id int', rejects: at('bad.jsonl') } },
        sinks: { out: { from: 't', path: at('out.csv'), mode: 'overwrite' } },
      },
    });
    await job.ok(['run', 'job.yaml']);
    await hdfs.write(`${folder}/in.csv`, 'id\n2\nother\n');
    await job.ok(['run', 'job.yaml']);
    expect(await text(hdfs.read(`${folder}/out.csv`))).toBe('id\n2\n');
    expect(await text(hdfs.read(`${folder}/bad.jsonl`))).toContain('other');
  });

  test('a standby alone, silence and a login page are errors, never a missing file', async () => {
    const stat = async (handle) =>
      (await open(await httpProxy(HDFS_URL, handle), { retries: 1, timeout: 0.3 })).stat('/');
    await expect(stat(() => remoteException('StandbyException'))).rejects.toThrow(
      /Not now\. Gave up.*\n.*every NameNode/,
    );
    await expect(stat(() => new Promise(() => {}))).rejects.toThrow(/within 0.3 s/);
    await expect(stat(() => ({ status: 200, body: '<html>' }))).rejects.toThrow(/not one of WebHDFS/);
    await expect(stat(() => ({ status: 200 }))).rejects.toThrow(/not one of WebHDFS/);
    await expect(stat(() => ({ status: 404 }))).rejects.toThrow(/status 404/);
    await expect(stat(() => ({ status: 401 }))).rejects.toThrow(/A gateway takes/);
    await expect(stat(async (_, forward) => ({ ...(await forward()), cutAfter: 9 }))).rejects.toThrow(/cut.*Gave up/);
  });

  test('a read resumes after each cut, with no byte lost or repeated', async () => {
    const content = numbers(100_000);
    const folder = await newFolder({ a: content });
    const url = await proxied(async ({ data }, forward) => ({
      ...(await forward()),
      cutAfter: data ? 150_001 : undefined,
    }));
    expect(await text((await open(url)).read(`${folder}/a`))).toBe(content);
  });

  test('a short body, and a file that changes under the reader, are errors', async () => {
    const path = `${await newFolder({ a: numbers(1000) })}/a`;
    const readThrough = async (change) => {
      const url = await proxied(async ({ data }, forward) => (data ? change(await forward()) : forward()));
      return text((await open(url, { retries: 1 })).read(path));
    };
    await expect(readThrough((answer) => ({ ...answer, body: 'Oops' }))).rejects.toThrow(/fewer than the 3890 bytes/);
    for (const cutAfter of [100, undefined]) {
      const replacing = (answer) => hdfs.write(path, numbers(1000)).then(() => ({ ...answer, cutAfter }));
      await expect(readThrough(replacing)).rejects.toThrow(/was changed/);
    }
  });

  test('a rename that is declined is an error', async () => {
    const folder = await newFolder({ a: '', b: '' });
    const url = await proxied((request, forward) => forward({ url: request.url.replace('renameoptions', 'unknown') }));
    await expect((await open(url)).rename(`${folder}/a`, `${folder}/no/a`)).rejects.toThrow(/declined/);
    await expect(hdfs.rename(`${folder}/gone`, `${folder}/b`)).rejects.toThrow(/Cannot move/);
  });

  test('a listing is whole with pages or without, and fails if they do not advance', async () => {
    const folder = await newFolder();
    const names = Array.from({ length: 60 }, (_, index) => `ü +%&${index}`).sort();
    await Promise.all(names.map((name) => hdfs.mkdir(`${folder}/${name}`)));
    const listWithout = async (word) => {
      const url = await proxied((request, forward) => forward({ url: request.url.replace(word, 'unknown') }));
      return (await (await open(url)).list(folder)).map(({ name }) => name);
    };
    expect(await namesIn(folder)).toEqual(names);
    expect(await listWithout('LISTSTATUS_BATCH')).toEqual(names);
    await expect(listWithout('startafter')).rejects.toThrow(/does not advance/);
  });

  test('nothing lies below a file, and only an empty folder is removed as one', async () => {
    const folder = await newFolder({ a: '' });
    expect(await hdfs.stat(`${folder}/a/b`)).toBeUndefined();
    expect([await hdfs.removeEmpty(`${folder}/a`), await hdfs.removeEmpty(folder)]).toEqual([false, false]);
    expect(await text(hdfs.read(`${folder}/a`))).toBe('');
  });
});

test('a stream watches a folder and adds to another', async () => {
  const folder = await newFolder({ 'in/a.csv': 'id\n1\n', 'in/b.csv._COPYING_': 'id\n2\n' });
  const job = workspace({
    'job.yaml': {
      stream: { trigger: 'availableNow' },
      sources: { t: { path: `${HDFS_URL}${folder}/in`, format: 'csv', schema: 'id int', stream: true } },
      sinks: { out: { from: 't', path: `${HDFS_URL}${folder}/out` } },
    },
  });
  await job.ok(['run', 'job.yaml']);
  await hdfs.rename(`${folder}/in/b.csv._COPYING_`, `${folder}/in/b.csv`);
  await job.ok(['run', 'job.yaml']);
  expect(await read({ path: `${HDFS_URL}${folder}/out` }, 'SELECT id FROM t ORDER BY id')).toEqual([
    { id: 1 },
    { id: 2 },
  ]);
});

test('a model is saved to HDFS, replaced there and loaded', async () => {
  const model = `${HDFS_URL}${await newFolder()}/model`;
  const transforms = { rows: { sql: "SELECT 'a' AS x" }, out: { from: 'rows', steps: [{ predict: 'model' }] } };
  const stages = [{ StringIndexer: { inputCol: 'x', outputCol: 'index' } }];
  const job = workspace({
    'fit.yaml': { transforms, models: { model: { from: 'rows', stages, save: model } } },
    'job.yaml': { transforms, models: { model: { load: model } } },
  });
  for (const _ of [1, 2]) await job.ok(['run', 'fit.yaml']);
  expect(await job.show('out')).toEqual([{ x: 'a', index: 0 }]);
});

test('every mode needs rights on the target alone, moves nothing across its border, and keeps its settings', async () => {
  const folder = await newFolder();
  const target = `${folder}/table`;
  const ask = async (method, path, query) => {
    const url = `${HDFS_URL.replace('webhdfs', 'http')}/webhdfs/v1${path}?user.name=hdfs&${query}`;
    const answer = await fetch(url, { method });
    expect(answer.status).toBe(200);
    return answer.text();
  };
  await hdfs.mkdir(target);
  onTestFinished(() => ask('DELETE', target, 'op=DELETE&recursive=true'));
  await ask('PUT', folder, 'op=SETPERMISSION&permission=711');
  await ask('PUT', target, 'op=SETOWNER&owner=loader&group=analysts');
  await ask('PUT', target, 'op=MODIFYACLENTRIES&aclspec=user:auditor:r-x');
  await ask('PUT', target, 'op=SETQUOTA&namespacequota=500');
  const access = await ask('GET', target, 'op=GETACLSTATUS');

  const renamed = [];
  const proxy = await proxied((request, forward) => {
    const destination = new URL(request.url, 'http://proxy').searchParams.get('destination');
    if (request.op === 'RENAME') renamed.push(request.path.replace('/webhdfs/v1', ''), destination);
    return forward();
  });
  const sink = { path: `webhdfs://${hostOf(proxy)}${target}`, user: 'loader', partitionBy: ['day'] };
  for (const [n, mode] of ['append', 'overwrite', 'append', 'overwritePartitions'].entries())
    await save(`SELECT ${n} AS n, ${n % 2} AS day`, { ...sink, mode });

  expect(await read({ path: `${HDFS_URL}${target}` }, 'SELECT n FROM t ORDER BY n')).toEqual([{ n: 2 }, { n: 3 }]);
  expect(new Set(renamed.map((path) => path.startsWith(`${target}/`)))).toEqual(new Set([true]));
  expect(await ask('GET', target, 'op=GETACLSTATUS')).toBe(access);
  expect(JSON.parse(await ask('GET', target, 'op=GETCONTENTSUMMARY')).ContentSummary.quota).toBe(500);
});
