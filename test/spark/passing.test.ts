import { describe, expect, test } from 'vitest';
import { jsonLines, workspace } from '../support/workspace.ts';

const { SPARK_URL } = process.env;
const PLUS_SEVEN = "int(java_method('java.lang.Math', 'addExact', id, 7L))";
const jobOf = (transforms) =>
  workspace({ 'job.yaml': { sources: { n: { range: { start: 0, end: 2 } } }, transforms } });

test('validate leaves a call unchecked for a cluster, without connecting, and refuses it locally', async () => {
  const job = jobOf({
    t: { from: 'n', steps: [{ withColumn: { b: PLUS_SEVEN } }, { filter: 'luhn_check(b)' }] },
    u: { sql: 'SELECT b FROM t' },
  });
  const { stderr } = await job.ok(['validate', 'job.yaml', '--master', 'yarn'], { env: { SPARK_HOME: '' } });
  expect(stderr).toContain('t were not checked, because only Spark can check its call of java_method()');
  expect(stderr).toContain('u were not checked');
  const local = await job.cli(['validate', 'job.yaml', '--master', 'local[1]']);
  expect([local.exit, local.stderr]).toEqual([2, expect.stringContaining('With --master')]);
});

describe.skipIf(!SPARK_URL)('on Spark', () => {
  const master = ['--master', SPARK_URL];

  test('scalar functions and refused uses pass through, typed', async () => {
    const columns = {
      b: PLUS_SEVEN,
      c: 'b + 1',
      record: "from_xml(concat('<r><x>', c, '</x></r>'), 'x int').x",
      masked: "mask('Ab', lowerChar => '-')",
      sorted: 'array_sort(array(id, 5), (l, r) -> int(r - l))',
      zipped: "map_zip_with(map('k', id), map('k', 2), (k, x, y) -> x + y)['k']",
      qualified: 'system.builtin.abs(-id)',
      only: 'explode(collection => array(id))',
      epoch: "CAST('epoch' AS date)",
      pair: 'randstr(30) = randstr(30)',
    };
    const job = jobOf({ t: { from: 'n', steps: [{ filter: 'id = 1' }, { withColumn: columns }] } });
    expect(await job.show('t', ...master)).toEqual([
      {
        id: 1,
        b: 8,
        c: 9,
        record: 9,
        masked: 'X-',
        sorted: [5, 1],
        zipped: 3,
        qualified: 1,
        only: 1,
        epoch: '1970-01-01',
        pair: false,
      },
    ]);
  });

  test('so do aggregates, windows and generators, in a query of its own', async () => {
    const query = `
      SELECT k, size(histogram_numeric(id, 2)) AS bins, percentile(id, 0.5, 2) AS middle,
        size(histogram_numeric(k, 2) OVER ()) AS overall
      FROM (SELECT id, 1 AS k FROM range(2) LATERAL VIEW stack(int(sqrt(1)), 'a') AS letter)
      GROUP BY k HAVING bitmap_count(bitmap_construct_agg(id)) = 2`;
    const { stdout } = await workspace().ok(['sql', query, '--format', 'jsonl', ...master]);
    expect(jsonLines(stdout)).toEqual([{ k: 1, bins: 2, middle: 0.5, overall: 1 }]);
  });

  test("Spark's refusals come back with their class and place", async () => {
    const job = jobOf({
      misspelt: { sql: "SELECT uper('a') AS a" },
      mistyped: { sql: 'SELECT bitmap_count(42) AS a FROM n' },
      changing: { sql: 'SELECT max(randstr(3)) AS a FROM n' },
      foreign: { sql: "SELECT st_geogfromwkb(X'01') AS a" },
      all: { sql: 'SELECT 1 FROM misspelt, mistyped, changing, foreign' },
    });
    const { exit, stderr } = await job.cli(['show', 'job.yaml', 'all', ...master]);
    expect(exit).toBe(2);
    expect(stderr).toMatch(/job.yaml:8:17: \[UNRESOLVED_ROUTINE\].*\n.*\n.*\n {2}Did you mean "upper"\?/);
    expect(stderr).toContain('job.yaml:10:17: [DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE]');
    expect(stderr).toContain('job.yaml:12:17: [AGGREGATE_FUNCTION_WITH_NONDETERMINISTIC_EXPRESSION]');
    expect(stderr).toContain('job.yaml:14:17: [UNSUPPORTED_DATATYPE]');
  });
});
