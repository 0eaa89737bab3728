import { expect, test } from 'vitest';
import { jsonLines, unordered, workspace } from '../support/workspace.ts';

const SALES = 'shop,day,amount\na,1,10\na,2,0\nb,1,5\nb,2,4\nc,1,0\nc,3,2\n';
const flatten = (node) => [node, ...node.inputs.flatMap(flatten)];

/** Runs a job in which each query has a sink, and gives the plan and the rows of each. */
async function outcome(queries, { transforms, ...rest } = {}) {
  const each = (make) => Object.fromEntries(Object.keys(queries).map((name) => [name, make(name)]));
  const job = workspace({
    'sales.csv': SALES,
    'job.yaml': {
      ...rest,
      sources: { sales: { path: 'sales.csv' } },
      transforms: { ...transforms, ...each((name) => ({ sql: queries[name] })) },
      sinks: each((name) => ({ from: name, path: `${name}.jsonl` })),
    },
  });
  await job.ok(['run', 'job.yaml', '--report', 'report.json']);
  const { plan, accumulators } = JSON.parse(job.read('report.json'));
  return { stored: plan.stored, accumulators, rows: each((name) => unordered(jsonLines(job.read(`${name}.jsonl`)))) };
}

test('a stored dataset holds only the rows that one of its readers needs, unless it is cached', async () => {
  const { stored, rows } = await outcome(
    {
      one: "SELECT day, share FROM shares WHERE shop = 'b' AND day = 2",
      two: "SELECT day, share FROM shares WHERE day = 1 AND shop LIKE 'a%' AND 1 / share < 1",
      three: 'SELECT shop FROM kept WHERE day = 3',
    },
    {
      transforms: {
        shares: { sql: 'SELECT shop, day, 20 / amount AS share FROM sales' },
        kept: { from: 'sales', steps: ['cache'] },
      },
    },
  );
  expect(rows).toEqual({ one: [{ day: 2, share: 5 }], two: [{ day: 1, share: 2 }], three: [{ shop: 'c' }] });
  const filters = stored.flatMap(flatten).filter(({ operator }) => operator === 'filter');
  expect(filters.map(({ summary }) => summary)).toEqual([expect.stringContaining('day = 2 OR day = 1')]);
});

test("a job's function is not called for rows that a later, harmless filter drops", async () => {
  const { rows, accumulators } = await outcome(
    {
      found: `SELECT shop, twice FROM (SELECT *, twice(amount) AS twice FROM sales)
        WHERE twice > 0 AND day = 1 AND 10 / amount > 1`,
    },
    {
      accumulators: ['calls'],
      functions: { twice: { returns: 'int', fn: '(n) => { accumulators.calls.add(1); return 2 * n }' } },
    },
  );
  expect(rows.found).toEqual([{ shop: 'b', twice: 10 }]);
  expect(accumulators).toEqual({ calls: 3 });
});

test('no filter is moved ahead of a value that depends on the position of its row', async () => {
  const drawn = 'SELECT shop, day, rand(7) AS draw FROM (SELECT *, same(amount) AS n FROM sales) WHERE n >= 0';
  const { rows } = await outcome(
    { whole: drawn, late: `SELECT * FROM (${drawn}) WHERE shop = 'c'` },
    { functions: { same: { returns: 'int', fn: 'n => n' } } },
  );
  expect(rows.late).toEqual(rows.whole.filter(({ shop }) => shop === 'c'));
  expect(rows.late).toHaveLength(2);
});

test('what several queries spell alike is computed once, and nothing that differs', async () => {
  const totals = (value = 'sum(amount)') => `(SELECT shop, ${value} AS total FROM sales GROUP BY shop)`;
  const ranked = (order) => `SELECT day FROM (SELECT *, rank() OVER (ORDER BY ${order}) r FROM sales) WHERE r = 1`;
  const { stored, rows } = await outcome({
    best: `SELECT max_by(shop, total) AS shop FROM ${totals()}`,
    worst: `SELECT min_by(shop, total) AS shop FROM ${totals()}`,
    peak: `SELECT min_by(shop, total) AS shop, sum(total) AS n FROM ${totals('max(amount)')}`,
    first: `SELECT DISTINCT day FROM (${ranked('day')})`,
    last: `SELECT DISTINCT day FROM (${ranked('day DESC')})`,
    // Computed for all shops, these would divide by zero.
    some: `SELECT total FROM ${totals('sum(20 / amount)')} WHERE shop LIKE 'b%'`,
    others: `SELECT total + 1 AS total FROM ${totals('sum(20 / amount)')} WHERE shop = 'b'`,
  });
  expect(rows).toEqual({
    best: [{ shop: 'a' }],
    worst: [{ shop: 'c' }],
    peak: [{ shop: 'c', n: 17 }],
    first: [{ day: 1 }],
    last: [{ day: 3 }],
    some: [{ total: 9 }],
    others: [{ total: 10 }],
  });
  expect(stored).toMatchObject([{ summary: 'sales' }, { summary: 'common part 1', details: { readers: '2' } }]);
});

test('a column is computed only for the rows that pass a filter which does not need it', async () => {
  const { rows } = await outcome({
    spared: `SELECT share FROM (SELECT *, 20 / amount AS share FROM sales)
      WHERE upper(shop) = 'B' AND share > 4 AND 1 / (day - 1) > 0`,
    joined: `SELECT next FROM (SELECT amount, day + 1 AS next FROM sales JOIN VALUES (10), (2) AS t(n) ON n = amount)
      WHERE 4 / amount > 1`,
  });
  expect(rows).toEqual({ spared: [{ share: 5 }], joined: [{ next: 4 }] });
});
