import { expect, onTestFinished, test, vi } from 'vitest';
import { sourceOptions } from '../../../connectors/files/options.ts';
import { metadataColumn } from '../../../connectors/files/read/file-metadata.ts';
import { listFiles } from '../../../connectors/files/read/listing.ts';
import { locate } from '../../../connectors/stores/location.ts';
import { workspace } from '../../support/workspace.ts';

// Paths are resolved by the rules of Windows. The drive is a folder called "C:", which only forward slashes reach.
vi.mock('../../../connectors/stores/local/paths.ts', async (original) => {
  const { win32 } = await import('node:path');
  vi.doMock('node:path', () => win32);
  return original().finally(() => vi.doUnmock('node:path'));
});

const context = { folder: 'C:\\jobs', env: {}, signal: new AbortController().signal };

function listed(path) {
  const before = process.cwd();
  process.chdir(workspace({ 'C:/top.csv': 'a', 'C:/jobs/in/day=1/a.csv': 'a', 'C:/jobs/in/day=2/b.csv': 'a' }).folder);
  onTestFinished(() => process.chdir(before));
  return listFiles(sourceOptions.parse({ path }), context);
}

test.each([
  ['in\\day=1', 'C:/jobs/in/day=1'],
  ['..\\..\\out\\', 'C:/out'],
  ['\\out', 'C:/out'],
  ['D:\\a/b', 'D:/a/b'],
  ['file:///D:/a', 'D:/a'],
])('%s is %s', (written, path) => expect(locate(written, {}, context).path).toBe(path));

test('a network share is refused', () =>
  expect(() => locate('\\\\host\\share\\a', {}, context)).toThrow(/drive letter/));

test.each([
  ['in\\*\\*.csv', ['in/day=1/a.csv', 'in/day=2/b.csv']],
  ['C:\\jobs\\in\\day={2,3}', ['in/day=2/b.csv']],
  ['in\\**\\a.csv', ['in/day=1/a.csv']],
  ['C:\\*.csv', ['C:/top.csv']],
])('the glob %s finds its files', async (path, names) => {
  expect((await listed(path)).map(({ shown }) => shown)).toEqual(names);
});

test('folders give their partition values, and files their URLs', async () => {
  const files = await listed('.\\in');
  expect(files.map(({ partition }) => partition)).toMatchObject([
    [{ key: 'day', value: '1' }],
    [{ key: 'day', value: '2' }],
  ]);
  expect(metadataColumn(files).values.get(files[0])[0]).toBe('file:/C:/jobs/in/day=1/a.csv');
});
