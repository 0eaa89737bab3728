import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { expect, onTestFinished, test } from 'vitest';
import { rowsOf, runJob } from '../../support/in-process.ts';
import { workspace } from '../../support/workspace.ts';
import { zip } from '../../support/zip.ts';

/** `answer` is given the response, the request and how many have come before it. */
async function serve(answer) {
  const requests = [];
  const server = createServer((request, response) => answer(response, request, requests.push(request) - 1));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { origin: `http://127.0.0.1:${server.address().port}`, requests };
}

const keys = async (source, space = workspace()) =>
  (await rowsOf(space, source, 'SELECT k FROM t ORDER BY k')).map(({ k }) => k);

test('each URL is fetched once, with its query, however its body is sent', async () => {
  const { origin, requests } = await serve((response, { url }) => {
    const page = new URL(url, 'http://host').searchParams.get('page');
    const [coding, pack] = { 1: ['identity', String], 2: ['gzip', gzipSync], 3: ['br', brotliCompressSync] }[page];
    response.setHeader('content-encoding', coding).write(pack(`k\n${page}\n`));
    response.end();
  });
  const path = [1, 2, 3].map((page) => `${origin}/a b.csv?page=${page}&from=*,{x}.json`);
  expect(await keys({ path })).toEqual([1, 2, 3]);
  expect(requests.map(({ url }) => url)).toEqual([1, 2, 3].map((page) => `/a%20b.csv?page=${page}&from=*,{x}.json`));
});

test('Parquet and archives need no ranges of the server', async () => {
  const space = workspace();
  await runJob(space, { sources: { t: { rows: [{ k: 1 }] } }, sinks: { o: { from: 't', path: 't.parquet' } } });
  const parquet = readFileSync(space.path('t.parquet'));
  const { origin } = await serve((response, { url }) => {
    if (url === '/download') response.setHeader('content-disposition', 'attachment; filename="t.zip"');
    response.end(url === '/t.parquet' ? parquet : zip({ 'a.parquet': parquet }));
  });
  const path = ['t.parquet', 't.zip?v=1', 'download'].map((name) => `${origin}/${name}`);
  expect(await keys({ path }, space)).toEqual([1, 1, 1]);
});

test('workers read the copy, which the run removes', async () => {
  const { origin, requests } = await serve((response) => response.end('a\nb\n'));
  const transforms = { upper: { from: 't', steps: [{ map: 'line => line.toUpperCase()' }] } };
  const space = workspace({ 'job.yaml': { sources: { t: { path: `${origin}/t.txt` } }, transforms } });
  mkdirSync(space.path('tmp'));
  const env = { TMPDIR: space.path('tmp') };
  expect((await space.ok(['show', 'job.yaml', 'upper', '--format', 'jsonl'], { env })).stdout).toBe('"A"\n"B"\n');
  expect([requests.length, space.list('tmp')]).toEqual([1, []]);
});

test('headers follow a redirect only within their origin, and are masked', async () => {
  const other = await serve((response) => response.writeHead(403).end());
  const { origin, requests } = await serve((response, { url }) =>
    response.writeHead(302, { location: url === '/t.csv' ? '/next' : `${other.origin}/t.csv` }).end(),
  );
  const source = {
    path: `${origin.replace('//', '//ann:pa%40ss@')}/t.csv`,
    headers: { 'X-Key': 'hush-hush', 'X-Version': '4' },
  };
  const space = workspace();
  const job = `sources: {t: ${JSON.stringify(source)}}\nsinks: {o: {from: t, path: o.csv}}`;
  const { message } = await runJob(space, job).catch((error) => error);
  expect(message).toMatch(/answered 403 Forbidden.*not sent on/s);
  expect(message).not.toMatch(/hush|pa%40ss/);
  const sent = ({ headers }) => [headers['x-key'], headers.authorization];
  expect(requests.map(sent)).toEqual(Array(2).fill(['hush-hush', `Basic ${btoa('ann:pa@ss')}`]));
  expect(other.requests.map(sent)).toEqual([[undefined, undefined]]);
});

const cut = (headers) => (response) => response.writeHead(200, headers).write('k\n1\n', () => response.destroy());

test('a passing fault is tried again from the start', async () => {
  const answers = [(response) => response.writeHead(503).end(), cut({}), (response) => response.end('k\n2\n3\n')];
  const { origin } = await serve((response, _, count) => answers[count](response));
  expect(await keys({ path: `${origin}/t.csv` })).toEqual([2, 3]);
});

test.each([
  [cut({ 'content-length': 9 }), /Cannot fetch .*t.csv: .*it was cut/],
  [cut({}), /it was cut/],
  [(response) => response.setHeader('content-encoding', 'gzip').end(gzipSync('k\n1\n').subarray(0, -4)), /cut short/],
  [(response) => response.setHeader('content-encoding', 'compress').end('k\n1\n'), /Content-Encoding, compress/],
  [(response) => response.setHeader('content-type', 'text/html').end('<!DOCTYPE html>\nSign in'), /a web page/],
  [(response) => response.writeHead(206).end('k\n1\n'), /206 Partial Content/],
  [(response) => response.writeHead(404).end(), /No file matches the path \S+columns=a,b/],
  [(response) => response.writeHead(302, { location: '/t.csv' }).end(), /redirected more than 10 times/],
  [(response) => response.writeHead(302, { location: 'file:///t.csv' }).end(), /to file:, which is not followed/],
])('an answer that is not the whole file is an error: %#', async (answer, message) => {
  const { origin } = await serve(answer);
  await expect(keys({ path: `${origin}/t.csv?columns=a,b`, retries: 0 })).rejects.toThrow(message);
});

test('an incremental source reads each version of a body once', async () => {
  const { origin } = await serve((response, _, count) => response.end(`k\n${count < 2 ? 1 : 2}\n`));
  const [space, source] = [workspace(), { path: `${origin}/t.csv`, incremental: 'files' }];
  expect([await keys(source, space), await keys(source, space), await keys(source, space)]).toEqual([[1], [], [2]]);
});

test('nothing is written to a URL, and no other store takes headers', async () => {
  const { origin, requests } = await serve((response) => response.end());
  const [space, url] = [workspace({ 't.csv': 'k\n1\n' }), `${origin}/t.csv`];
  const job = { sources: { t: { path: 't.csv' } }, sinks: { o: { from: 't', path: url } } };
  await expect(runJob(space, job)).rejects.toThrow(/can only be read/);
  await expect(keys({ path: 't.csv', rejects: url }, space)).rejects.toThrow(/can only be read/);
  await expect(keys({ path: 't.csv', headers: { a: 'hush' } }, space)).rejects.toThrow(/is for a web server/);
  expect(requests).toEqual([]);
});
