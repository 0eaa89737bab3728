import { truncateSync, utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { rowsOf, runJob } from '../../support/in-process.ts';
import { workspace } from '../../support/workspace.ts';

const source = { path: 'in', format: 'binaryFile' };

test('each file that has bytes is a row, and is neither unpacked nor decoded', async () => {
  const space = workspace({
    'in/k=1/a b.gz': Uint8Array.of(0x1f, 0x8b, 0xff),
    'in/k=2/b.zip': 'PK',
    'in/k=2/empty': '',
  });
  for (const name of ['in/k=1/a b.gz', 'in/k=2/b.zip']) utimesSync(space.path(name), 0, 1.5);
  const modificationTime = '1970-01-01T00:00:01.500Z';
  expect(await rowsOf(space, source, 'SELECT * FROM t ORDER BY k')).toEqual([
    { path: `file:${space.path('in/k=1/a b.gz')}`, modificationTime, length: 3, content: 'H4v/', k: 1 },
    { path: `file:${space.path('in/k=2/b.zip')}`, modificationTime, length: 2, content: 'UEs=', k: 2 },
  ]);
});

test('a file over the limit is refused only where its content is wanted', async () => {
  const space = workspace({ 'in/small': 'a', 'in/large': '' });
  truncateSync(space.path('in/large'), 2 ** 30);
  expect(await rowsOf(space, source, 'SELECT sum(length) AS n FROM t')).toEqual([{ n: 2 ** 30 + 1 }]);
  expect(await rowsOf(space, source, 'SELECT content FROM t WHERE length < 9')).toEqual([{ content: 'YQ==' }]);
  await expect(rowsOf(space, source)).rejects.toThrow('in/large is over the limit of 256 MB');
});

test('it has no other columns, and no sink', async () => {
  const space = workspace({ 'in/a': 'a' });
  await expect(rowsOf(space, { ...source, schema: 'size bigint' })).rejects.toThrow('has no column size');
  await expect(rowsOf(space, { ...source, schema: 'content string' })).rejects.toThrow('content binary');
  const job = { sources: { t: source }, sinks: { out: { from: 't', path: 'out', format: 'binaryFile' } } };
  await expect(runJob(space, job)).rejects.toThrow('can only be read');
});
