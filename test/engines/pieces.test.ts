// An operator that is run in pieces must give what it gives whole. Here memory is made out to be a few kilobytes.
import { afterEach, expect, test, vi } from 'vitest';
import { Fitting } from '../../core/engines/local/fitting.ts';
import { hasPieces } from '../../core/engines/local/frugal-forms.ts';
import { MemoryLimits } from '../../core/engines/local/memory-limits.ts';
import { runInPieces } from '../../core/engines/local/piecewise.ts';
import { runJob } from '../support/in-process.ts';
import { jsonLines, unordered, workspace } from '../support/workspace.ts';

afterEach(() => vi.restoreAllMocks());

/** Gives a function that says how many pieces have been computed. */
function forcePieces() {
  const { run } = Fitting.prototype;
  vi.spyOn(MemoryLimits.prototype, 'buffers', 'get').mockReturnValue(600_000);
  vi.spyOn(Fitting.prototype, 'run').mockImplementation(function (sql) {
    return hasPieces(sql) ? runInPieces(sql, this) : run.call(this, sql);
  });
  const attempt = vi.spyOn(Fitting.prototype, 'attempt');
  return () => attempt.mock.calls.filter(([sql]) => /^CREATE.* WHERE (piece =|value)/s.test(sql)).length;
}

/** Half of the rows have one `k`. Every column has NULLs, and `d` has both zeros and NaN. */
const ROWS = `SELECT id, if(id % 2 = 0, 0, nullif(id % 41, 7)) AS k,
  if(id % 13 = 0, NULL, concat(repeat('é\\'', id % 20), hash(id) % 300)) AS s,
  CASE id % 29 WHEN 0 THEN NULL WHEN 1 THEN -0.0D WHEN 2 THEN 0D WHEN 3 THEN double('NaN') ELSE hash(id) / 7e3 END AS d,
  array(id % 3, nullif(id % 5, 0)) AS a, collate(if(id % 3 = 0, 'x', 'X') || id % 50, 'UTF8_LCASE') AS c FROM range(3000)`;

const query = (sql) => ({ sql });
const IN_ANY_ORDER = {
  lists: query('SELECT k, collect_list(s) l, collect_set(a) t, listagg(s) j, first(s) f, last(s) z FROM t GROUP BY k'),
  'odd keys': query('SELECT d, a, count(DISTINCT s) n, max(s) m FROM t GROUP BY d, a'),
  'collated keys': query('SELECT collate(c, "UTF8_BINARY") c, n FROM (SELECT c, count(*) n FROM t GROUP BY c)'),
  'grouping sets': query('SELECT k, a, grouping_id() g, min(s) m FROM t GROUP BY k, ROLLUP(a)'),
  pivot: query('SELECT * FROM (SELECT id % 500 r, k, s FROM t) PIVOT (max(s) m, first(s) f FOR k IN (0, 1, 3))'),
  percentiles: query(`SELECT k, median(d) m, percentile(d, array(0, 0.07, 0.333, 1)) p, count(*) n,
    percentile_approx(id, array(0.07, 0.9)) x, percentile(DISTINCT id % 9, 0.3) u, median(id) FILTER (WHERE id < 0) e,
    percentile_cont(0.21) WITHIN GROUP (ORDER BY d DESC) c, percentile_disc(0.5) WITHIN GROUP (ORDER BY id DESC) i
    FROM t GROUP BY k`),
  'percentiles of all rows': query(`SELECT median(id % 3) m, median(id % 3) FILTER (WHERE k > 0) f,
    percentile_approx(date_add(DATE '2020-01-01', int(id)), 0.4) t, percentile_approx(decimal(id) / 8, 0.99) x FROM t`),
  windows:
    query(`SELECT id, s, row_number() OVER (PARTITION BY k ORDER BY d, id) n, lag(s) OVER (PARTITION BY k ORDER BY id) l,
    sum(id) OVER (PARTITION BY a, c) t, rank() OVER (ORDER BY s) r FROM t`),
  distinct: query('SELECT DISTINCT s, a, d * 0 AS z FROM t'),
  dropDuplicates: { from: 't', steps: [{ dropDuplicates: ['s'] }, { drop: ['c'] }] },
  subqueries: query(`SELECT k, (SELECT max(s) FROM t u WHERE u.k = g.k GROUP BY u.k) m, (SELECT median(id) FROM t) h
    FROM (SELECT DISTINCT k FROM t) g`),
};
const IN_ORDER = {
  sort: query('SELECT id, s FROM t ORDER BY a DESC, c, d DESC NULLS FIRST, s, id'),
  'a sort by few values': query('SELECT k FROM t ORDER BY k NULLS LAST LIMIT 2900 OFFSET 5'),
  'dropDuplicates after a sort': {
    from: 't',
    steps: [{ orderBy: ['d', 'id'] }, { dropDuplicates: ['s'] }, { drop: ['c'] }],
  },
};

test.for(Object.keys({ ...IN_ANY_ORDER, ...IN_ORDER }))('%s', { tags: 'slow' }, async (name) => {
  const space = workspace();
  const rows = async () => {
    await runJob(space, {
      transforms: { t: { sql: ROWS }, result: IN_ORDER[name] ?? IN_ANY_ORDER[name] },
      sinks: { out: { from: 'result', path: 'out.jsonl', mode: 'overwrite' } },
    });
    const written = jsonLines(space.read('out.jsonl'));
    return name in IN_ORDER ? written : unordered(written);
  };
  const whole = await rows();
  const pieces = forcePieces();
  expect(await rows()).toEqual(whole);
  expect(pieces()).toBeGreaterThan(2);
});

test('a partitioned write in pieces keeps the order within each folder', async () => {
  const space = workspace();
  const pieces = forcePieces();
  await runJob(space, {
    transforms: { t: { sql: 'SELECT id % 3 AS k, id FROM range(3000) ORDER BY id DESC' } },
    sinks: { out: { from: 't', path: 'out', format: 'json', partitionBy: ['k'] } },
  });
  const files = space.list('out').filter((file) => file.startsWith('k='));
  const ids = files.map((file) => jsonLines(space.read(`out/${file}`)).map(({ id }) => id));
  expect(ids).toEqual([0, 1, 2].map((k) => Array.from({ length: 1000 }, (_, index) => 2997 + k - 3 * index)));
  expect(pieces()).toBeGreaterThan(2);
});
