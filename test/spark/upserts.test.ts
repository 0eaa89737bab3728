import { expect, test } from 'vitest';
import { writing } from '../support/delta-writing.ts';
import { rowsOf } from '../support/in-process.ts';
import { database } from '../support/mysql.ts';
import { workspace } from '../support/workspace.ts';

test('a cluster merges into tables, with no Delta jar', async () => {
  const space = workspace();
  const common = { mode: 'upsert', key: ['id'], applyAsDeletes: "v = 'D'", mergeSchema: true };
  const history = { ...common, path: `file://${space.path('history')}`, sequenceBy: 'seq', scdType: 2 };
  const plain = { ...common, path: 'plain', partitionBy: ['v'] };
  for (const sql of [
    "SELECT * FROM VALUES (1, 'a', 1), (2, 'D', 5), (3, 'c', 1) AS t(id, v, seq)",
    "SELECT *, map('k', id) AS m FROM VALUES (1, 'b', 2), (2, 'late', 4) AS t(id, v, seq)",
  ]) {
    space.write({ 'spark.yaml': writing(sql, history, plain) });
    await space.ok(['run', 'spark.yaml', '--master', process.env.SPARK_URL]);
  }
  const linesOf = async (path, columns) =>
    (await rowsOf(space, { path }, `SELECT concat_ws(' ', ${columns}) AS s FROM t ORDER BY s`)).map(({ s }) => s);
  expect(await linesOf('plain', "id, v, m['k']")).toEqual(['1 b 1', '2 late 2', '3 c']);
  expect(await linesOf('history', 'id, v, __START_AT, __END_AT')).toEqual(['1 a 1 2', '1 b 2', '2 late 4 5', '3 c 1']);
}, 300_000);

test('a cluster applies deletes to MySQL', async () => {
  const { job, url, ask } = await database('CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1), (2)');
  const out = { from: 'rows', url, table: 't', mode: 'upsert', applyAsDeletes: "op = 'D'", exceptColumns: ['op'] };
  const rows = { sql: "SELECT * FROM VALUES (1, 'D'), (3, 'I') AS t(id, op)" };
  job.write({ 'job.yaml': { transforms: { rows }, sinks: { out } } });
  await job.ok(['run', 'job.yaml', '--master', process.env.SPARK_URL]);
  expect(await ask('SELECT id FROM t ORDER BY id')).toEqual([[2], [3]]);
}, 300_000);
