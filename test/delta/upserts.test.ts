import { expect, test } from 'vitest';
import { deltaRs } from '../support/delta-rs.ts';
import { actionsOf, put } from '../support/delta-writing.ts';
import { rowsOf } from '../support/in-process.ts';
import { workspace } from '../support/workspace.ts';

test("a delete is remembered through delta-rs's commits, compaction, checkpoint and VACUUM", async () => {
  const space = workspace();
  const sink = { mode: 'upsert', key: ['id'], sequenceBy: 'seq', applyAsDeletes: "v = 'D'" };
  const upsert = (events) => put(space, `SELECT * FROM VALUES ${events} AS t(id, v, seq)`, sink);
  await upsert("(1L, 'a', 1L), (2, 'D', 5)");
  await deltaRs(
    space,
    `write_deltalake('lake', pa.table({'id': [3], 'v': ['theirs'], 'seq': [7]}), mode='append')
DeltaTable('lake').optimize.compact()
DeltaTable('lake').create_checkpoint()
DeltaTable('lake').vacuum(retention_hours=0, enforce_retention_duration=False, dry_run=False, full=True)`,
  );
  await upsert("(1, 'b', 2), (2, 'late', 4), (3, 'late', 6)");
  expect(await deltaRs(space, "query('SELECT * FROM t ORDER BY id')")).toEqual([
    [
      { id: 1, v: 'b', seq: 2 },
      { id: 3, v: 'theirs', seq: 7 },
    ],
  ]);
}, 60_000);

test('a large upsert leaves several files, so that a small one rewrites only one', async () => {
  const space = workspace();
  const sink = { mode: 'upsert', key: ['id'], compression: 'none' };
  await put(space, 'SELECT id, lpad(id, 200, id) AS v FROM range(800000)', sink);
  await put(space, "SELECT 7 AS id, 'new' AS v", sink);
  expect(actionsOf(space, 0, 'add').length).toBeGreaterThan(1);
  expect(actionsOf(space, 1, 'remove')).toHaveLength(1);
  const totals = "SELECT count(*) AS n, count(DISTINCT id) AS ids, count_if(v = 'new') AS changed FROM t";
  expect(await rowsOf(space, { path: 'lake' }, totals)).toEqual([{ n: 800_000, ids: 800_000, changed: 1 }]);
}, 120_000);
