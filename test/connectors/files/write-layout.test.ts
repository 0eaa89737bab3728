import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parsePartitionFolder, partitionFolder } from '../../../connectors/files/partition-path.ts';
import { partFiles } from '../../../connectors/files/write/part-names.ts';
import { csv } from '../../../connectors/formats/csv/index.ts';
import { workspace } from '../../support/workspace.ts';

const parts = (job, folder) => job.list(folder).filter((file) => file.includes('part-'));
const numbersIn = (job, folder) =>
  parts(job, folder).map((file) => job.read(`${folder}/${file}`).trim().split('\n').map(Number));

test('rows are shared between files as asked, and sorted rows stay in order', async () => {
  const rows = 400_000;
  const plain = { format: 'csv', header: false };
  const job = workspace({
    'job.yaml': {
      sources: { n: { range: { start: 0, end: rows } }, ten: { range: { start: 0, end: 10 } } },
      transforms: {
        sorted: { sql: 'SELECT id % 2 AS k, id FROM n ORDER BY id DESC' },
        three: { from: 'ten', steps: [{ repartition: 3 }, { sortWithinPartitions: 'id DESC' }] },
      },
      sinks: {
        keyed: { from: 'sorted', path: 'keyed', partitionBy: ['k'], maxRecordsPerFile: 150_000, ...plain },
        planned: { from: 'three', path: 'planned', ...plain },
        shared: { from: 'ten', path: 'shared', partitions: 4, ...plain },
        zipped: { from: 'ten', path: 'zipped', format: 'json', compression: 'gzip' },
      },
    },
  });
  await job.ok(['run', 'job.yaml']);

  const keyed = numbersIn(job, 'keyed');
  expect(keyed.map((file) => file.length)).toEqual([150_000, 50_000, 150_000, 50_000]);
  const expected = (index) => (index < rows / 2 ? rows - 2 - 2 * index : 2 * rows - 1 - 2 * index);
  expect(keyed.flat().findIndex((id, index) => id !== expected(index))).toBe(-1);

  const planned = numbersIn(job, 'planned');
  expect(planned.map((file) => file.length).sort()).toEqual([3, 3, 4]);
  expect(planned).toEqual(planned.map((file) => file.toSorted((a, b) => b - a)));
  expect(numbersIn(job, 'shared').map(String)).toEqual(['0,1,2', '3,4,5', '6,7', '8,9']);
  expect(job.list('zipped')).toEqual(['_SUCCESS', expect.stringMatching(/^part-00000-.+-c000\.json\.gz$/)]);
});

test('partition values are escaped as Spark does, and stay inside the target', async () => {
  const sql = `SELECT k, TIMESTAMP'2026-03-01 09:30:00' AS \`a/t\`, 1 AS v
    FROM VALUES ('../../up'), ('5% ü+'), (''), (NULL), ('NULL') AS v(k)`;
  const job = workspace({
    'job.yaml': {
      transforms: { t: { sql } },
      sinks: { out: { from: 't', path: 'out', format: 'json', partitionBy: ['K', 'a/t'] } },
    },
  });
  await job.ok(['run', 'job.yaml']);
  expect(parts(job, 'out').map(dirname)).toEqual(
    ['..%2F..%2Fup', '5%25 ü+', 'NULL', '__HIVE_DEFAULT_PARTITION__'].map(
      (value) => `k=${value}/a%2Ft=2026-03-01 09%3A30%3A00`,
    ),
  );
});

test('an empty result keeps its columns, and takes nothing from a folder that it is added to', async () => {
  const job = workspace({
    'kept/k=__HIVE_DEFAULT_PARTITION__/part-0.csv': 'v\nold\n',
    'job.yaml': {
      transforms: { none: { sql: "SELECT 'a' AS k, 1.5BD AS v WHERE false" } },
      sinks: {
        file: { from: 'none', path: 'none.csv' },
        flat: { from: 'none', path: 'flat', partitions: 3 },
        keyed: { from: 'none', path: 'keyed', partitionBy: ['k'] },
        kept: { from: 'none', path: 'kept', format: 'csv', partitionBy: ['k'], mode: 'overwritePartitions' },
      },
    },
    'back.yaml': { sources: { flat: { path: 'flat' }, keyed: { path: 'keyed' } } },
  });
  await job.ok(['run', 'job.yaml']);
  expect(job.read('none.csv')).toBe('k,v\n');
  expect(readdirSync(job.path('kept/k=__HIVE_DEFAULT_PARTITION__'))).toEqual(['part-0.csv']);
  const query = 'SELECT count(k) + count(v) AS n FROM (SELECT k, v FROM flat UNION ALL SELECT k, v FROM keyed)';
  expect((await job.ok(['sql', query, '--job', 'back.yaml', '--format', 'jsonl'])).stdout).toBe('{"n":0}\n');
});

test('any key and value make one folder name, which reads back', () => {
  const text = fc.oneof(fc.string({ unit: 'binary-ascii', minLength: 1 }), fc.string({ unit: 'binary', minLength: 1 }));
  fc.assert(
    fc.property(text, fc.option(text), (key, value) => {
      const name = partitionFolder(key, value);
      expect(name).not.toMatch(/[/\\\0]/);
      expect(parsePartitionFolder(name)).toEqual({ key, value });
    }),
  );
});

test('files cover every row once, within the limit, under names that sort in order', () => {
  const sizes = fc.array(fc.integer({ min: 1, max: 1500 }), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(sizes, fc.integer({ min: 1, max: 12 }), fc.nat(20), (counts, partitions, maxRecordsPerFile) => {
      const groups = counts.map((rows, index) => ({ folder: `k=${index}`, part: 0, rows }));
      const files = [...partFiles(groups, { format: csv, compression: 'gzip', partitions, maxRecordsPerFile }, 'r')];
      const paths = files.map((file) => file.path);
      expect([...new Set(paths)].sort()).toEqual(paths);
      expect(files.every(({ rows }) => rows > 0 && rows <= (maxRecordsPerFile || rows))).toBe(true);
      const total = counts.reduce((sum, rows) => sum + rows);
      expect([0, ...files.map(({ start, rows }) => start + rows)]).toEqual([...files.map(({ start }) => start), total]);
    }),
  );
});
