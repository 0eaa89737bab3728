import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { afterAll, expect, test } from 'vitest';
import { taskCode } from '../../../cli/task-code.ts';
import { openSource } from '../../../connectors/files/read/open.ts';
import { workspace } from '../../support/workspace.ts';

const scratch = mkdtempSync(join(tmpdir(), 'tsspark-test-'));
afterAll(() => rmSync(scratch, { recursive: true }));

async function elementsOf(folder, options) {
  const context = { folder, timeZone: 'UTC', signal: new AbortController().signal };
  const source = await openSource({ format: 'text', ...options }, context);
  await source.schema();
  return source.elements;
}

/** The elements of each partition, read as a worker would read them. */
async function glom(folder, options) {
  const elements = await elementsOf(folder, options);
  const partitions = [];
  for (const splits of JSON.parse(JSON.stringify(await elements.splits()))) {
    const batches = [];
    for (const { name, argument } of splits) {
      for await (const batch of (await taskCode(name))(argument)) batches.push(batch);
    }
    partitions.push(batches.flat());
  }
  expect(partitions).toHaveLength(elements.partitions);
  return partitions;
}

function cut(content, options) {
  writeFileSync(join(scratch, 'in'), content);
  return glom(scratch, { path: 'in', ...options });
}

const linesOf = (text) =>
  text.match(/[^\r\n]*(?:\r\n?|\n)|[^\r\n]+/g)?.map((line) => line.replace(/[\r\n]/g, '')) ?? [];

test('no line is lost or repeated, wherever the boundaries fall', async () => {
  const unit = fc.constantFrom('a', 'bc', 'é', '数', '😀', '\ufeff', '\n', '\r', '\r\n');
  const encoding = fc.constantFrom(undefined, 'GB18030');
  await fc.assert(
    fc.asyncProperty(
      fc.string({ unit, maxLength: 24, size: 'max' }),
      fc.integer({ min: 1, max: 30 }),
      encoding,
      async (text, partitions, encoding) => {
        const read = await cut(iconv.encode(text, encoding ?? 'utf8'), { partitions, encoding });
        expect(read).toHaveLength(partitions);
        expect(read.flat()).toEqual(linesOf(text.replace(/^\ufeff/, '')));
      },
    ),
    { numRuns: 100 },
  );
});

test('a line end or a character may straddle two reads', async () => {
  const block = 256 * 1024;
  for (let shift = -2; shift <= 2; shift++) {
    for (const tail of ['\r\n', '\r', '😀\n']) {
      // The one long line ends a block after the middle of the file.
      const text = `${'x'.repeat(3 * block + shift)}${tail}`.padEnd(4 * block, 'y');
      const lengths = (lines) => lines.map((line) => line.length);
      expect(lengths((await cut(text)).flat())).toEqual(lengths(linesOf(text)));
    }
  }
});

test('files are cut as Hadoop cuts them', async () => {
  const text = 'a\nb\nc\nd\n';
  expect(await cut(text)).toEqual([['a', 'b', 'c'], ['d']]);
  expect(await cut(gzipSync(text), { partitions: 4 })).toEqual([['a', 'b', 'c', 'd']]);
  expect(await cut(Buffer.from(`\ufeff${text}`, 'utf16le'))).toEqual([['a', 'b', 'c', 'd']]);
  expect(await cut('\ufeffé\né\né\n', { encoding: 'latin1' })).toEqual([['é', 'é'], ['é']]);

  const job = workspace({ 'pair/a': 'a\n'.repeat(51), 'pair/b': 'b\n'.repeat(49), large: '' });
  truncateSync(job.path('large'), 100 * 2 ** 20);
  expect(await elementsOf(job.folder, { path: 'pair' })).toMatchObject({ partitions: 2, bytes: 200 });
  expect(await elementsOf(job.folder, { path: 'large' })).toMatchObject({ partitions: 4 });
});

test('many small files share partitions, in order', async () => {
  const names = Array.from({ length: 300 }, (_, index) => String(1000 + index));
  const job = workspace(Object.fromEntries(names.map((name) => [`in/${name}`, `${name}\r\n`])));
  const lines = await glom(job.folder, { path: 'in' });
  expect(lines.length).toBeLessThan(40);
  expect(lines.flat()).toEqual(names);
  expect((await elementsOf(job.folder, { path: 'in', partitions: 200 })).partitions).toBeGreaterThanOrEqual(200);
  const whole = await glom(job.folder, { path: 'in', wholetext: true });
  expect(whole).toHaveLength(2);
  expect(whole.flat()).toEqual(names.map((name) => [job.path(`in/${name}`), `${name}\r\n`]));
});

test('a fault in a later split is placed by its line in the file', async () => {
  for (const end of ['\n', '\r\n', '\r']) {
    const bytes = Buffer.from(`${`fine${end}`.repeat(20_000)}caf\xe9${end}`, 'latin1');
    await expect(cut(bytes, { partitions: 3 })).rejects.toThrow('in, line 20001: the bytes are not valid UTF-8');
  }
  const overlong = Buffer.alloc(65 * 2 ** 20, 'x').fill('a\n', 0, 2);
  await expect(cut(overlong)).rejects.toThrow('in, line 2: the record is longer than the limit of 64 MB');
});

test('a pipe is refused, not read in part', async () => {
  execFileSync('mkfifo', [join(scratch, 'pipe')]);
  await expect(glom(scratch, { path: 'pipe' })).rejects.toThrow('it is a pipe or a device');
});

test('a path that matches nothing fails only when it is read', async () => {
  await expect((await elementsOf(scratch, { path: 'absent' })).splits()).rejects.toThrow('PATH_NOT_FOUND');
  expect(await glom(scratch, { path: 'absent', allowEmpty: true })).toEqual([[]]);
});
