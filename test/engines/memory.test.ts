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

test.each([
  ['a write to Parquet', [], { n: 400_000, ids: 79_999_800_000 }],
  ['dropDuplicates after a sort', [{ orderBy: ['id'] }, { dropDuplicates: ['k'] }], { n: 100_000, ids: 4_999_950_000 }],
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
