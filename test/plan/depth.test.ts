import { expect, test } from 'vitest';
import { workspace } from '../support/workspace.ts';

const chain = (length) => {
  const tables = Array.from({ length }, (_, index) => `t${index + 1} AS (SELECT n + 1 AS n FROM t${index})`);
  return `WITH t0 AS (SELECT 0 AS n), ${tables} SELECT n FROM t${length}`;
};
const nested = (depth) => `SELECT ${'(SELECT '.repeat(depth)}1${')'.repeat(depth)} AS n`;

test('plans run up to the stated depth, and are refused past it', async () => {
  const input = [chain(480), chain(5000), nested(16), nested(17)].join(';\n');
  const { stdout, stderr } = await workspace().cli(['sql', '--keep-going', '--format', 'jsonl'], { input });
  expect(stdout).toBe('{"n":480}\n{"n":1}\n');
  expect(stderr).toMatch(/^statement 2: More than 1000 operators.*\nstatement 4: Subqueries .* 16 deep\.\n$/);
});

test('long chains of columns, of recodings and of ORs fit in little memory', async () => {
  const each = (length, make) => Array.from({ length }, (_, index) => make(index));
  const steps = [
    ...each(30, (n) => ({ withColumn: { s: `CASE WHEN s = '${n}' THEN '${n + 1}' ELSE s END` } })),
    ...each(300, (n) => ({ withColumn: { [`c${n}`]: `id + ${n}` } })),
    { filter: each(600, (n) => `id = ${n} AND s = '${n + 29}'`).join(' OR ') },
  ];
  const job = workspace({ 'job.yaml': { transforms: { t: { sql: 'SELECT id, string(id) s FROM range(3)', steps } } } });
  expect(await job.show('t', '--memory', '512m')).toMatchObject([{ id: 1, s: '30', c0: 1, c299: 300 }]);
});
