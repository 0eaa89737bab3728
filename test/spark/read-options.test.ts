// What the executors read is what this machine reads.
import { expect, test } from 'vitest';
import { readEach } from '../support/file-sources.ts';

const FILES = {
  'spaces.csv': 'a,b,c\n \tx ,  " y,z "\t,  \nNA,-,1\n',
  'whole.csv': 'n,code\n3.0,32E0134\n,12\n',
  'times.json': '{"n":9007199254740993.0,"at":86400,"e":32E3}\n{"at":"2020-01-01 00:00:00"}\n',
  'days/day=1/a b.csv': 'k\n1\n',
  'days/day=2/c.csv': 'k,more\n2,x\n',
  'stream/a.json': '{"n":1}',
  'stream/b.json': '{"n":2}',
  'stream/_spark_metadata/0': 'v1\n{"path":"file:///elsewhere/a.json","action":"add"}',
  'lake/a.json': '{"n":1}',
  'lake/_delta_log/0.json': '{}',
};

const SOURCES = {
  spaces: { path: 'spaces.csv', ignoreLeadingWhiteSpace: true, ignoreTrailingWhiteSpace: true, nullValue: ['NA', '-'] },
  whole: { path: 'whole.csv', schema: 'n int, code string' },
  codes: { path: 'whole.csv' },
  times: { path: 'times.json', schema: 'n bigint, at timestamp', query: 'SELECT string(n) AS n, at FROM @' },
  marked: { path: 'times.json', query: 'SELECT e FROM @' },
  named: {
    path: 'days',
    query:
      'SELECT k, day, _metadata.file_name, _metadata.file_size, right(input_file_name(), 9) AS tail FROM @ ORDER BY k',
  },
  changed: { path: 'days', schema: 'k int', onSchemaChange: 'fail' },
  stream: { path: 'stream' },
  lake: { path: 'lake' },
};

test('the same rows, warnings and refusals on both engines', async () => {
  const byUrl = Object.entries(SOURCES).map(([name, source]) => [
    name,
    { ...source, path: `file://$HERE/${source.path}` },
  ]);
  const { space: _, ...local } = await readEach(FILES, SOURCES);
  expect(Object.keys(local).filter((name) => local[name].rows.length === 0)).toEqual(['changed', 'lake']);
  expect(await readEach(FILES, Object.fromEntries(byUrl), { args: ['--master', process.env.SPARK_URL] })).toMatchObject(
    local,
  );
});
