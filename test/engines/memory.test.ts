import { expect, test } from 'vitest';
import { jsonLines, workspace } from '../support/workspace.ts';

test('work that is larger than --memory spills, and leaves no temporary file', async () => {
  const job = workspace({ 'tmp/.keep': '' });
  const query = "SELECT count(*) AS n FROM (SELECT DISTINCT concat(repeat('x', 100), id) FROM range(3000000))";
  const { stdout } = await job.ok(['sql', query, '--memory', '160m', '--master', 'local[2]', '--format', 'jsonl'], {
    env: { TMPDIR: job.path('tmp') },
  });
  expect(jsonLines(stdout)).toEqual([{ n: 3_000_000 }]);
  expect(job.list('tmp')).toEqual(['.keep']);
});

const WIDE = "SELECT id % 100000 AS k, id, concat(id, repeat('x', 1000)) AS s FROM range(400000)";

const ALL = { n: 400_000, ids: 79_999_800_000 };
const FIRSTS = { n: 100_000, ids: 4_999_950_000 };

test.each([
  ['a write to Parquet', [], ALL],
  ['dropDuplicates after a sort', [{ orderBy: ['id'] }, { dropDuplicates: ['k'] }], FIRSTS],
  ['collect_list', [{ sql: 'SELECT k AS id, collect_list(s) AS items FROM this GROUP BY k' }], FIRSTS],
  ['a skewed window', [{ withColumn: { id: 'row_number() OVER (PARTITION BY id < 0 ORDER BY id DESC) - 1' } }], ALL],
])('%s takes wide rows that are larger than --memory', { tags: 'slow' }, async (_, steps, totals) => {
  const job = workspace({
    'write.yaml': {
      transforms: { rows: { sql: WIDE, ...(steps.length > 0 && { steps }) } },
      sinks: { out: { from: 'rows', path: 'out.parquet' } },
    },
    'job.yaml': {
      sources: { t: { path: 'out.parquet' } },
      transforms: { seen: { sql: 'SELECT count(*) n, sum(id) ids FROM t' } },
    },
  });
  await job.ok(['run', 'write.yaml', '--memory', '256m', '--master', 'local[2]']);
  expect(await job.show('seen')).toEqual([totals]);
});

test('a group that cannot fit fails with its function, its key and its place', { tags: 'slow' }, async () => {
  const job = workspace();
  const query = `SELECT count(*), max(size(items)) FROM (
    SELECT k, collect_list(repeat(string(id), 200)) AS items FROM (SELECT least(id, 7) AS k, id FROM range(100000)) GROUP BY k)`;
  const { exit, stderr } = await job.cli(['sql', query, '--memory', '64m']);
  expect(exit).toBe(1);
  expect(stderr).toMatch(/:2:15: collect_list\(\) ran out of memory on one group of 99,993 rows, where k = 7\./);
  expect(stderr).toContain('--memory');
});

test('each of many files gets its own rows', { tags: 'slow' }, async () => {
  const job = workspace({
    'job.yaml': {
      transforms: { rows: { sql: 'SELECT id % 510 AS k, id FROM range(1200) ORDER BY id' } },
      sinks: { out: { from: 'rows', path: 'out', format: 'json', partitionBy: ['k'] } },
    },
  });
  await job.ok(['run', 'job.yaml']);
  const files = job.list('out').filter((file) => file.startsWith('k='));
  expect(files).toHaveLength(510);
  for (const file of files) {
    const k = Number.parseInt(file.slice(2), 10);
    expect(jsonLines(job.read(`out/${file}`)).map(({ id }) => id)).toEqual(
      [k, k + 510, k + 1020].filter((id) => id < 1200),
    );
  }
});
