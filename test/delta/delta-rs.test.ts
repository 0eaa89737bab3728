import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { deltaRs } from '../support/delta-rs.ts';
import { deletionVector } from '../support/delta-tables.ts';
import { actionsOf, commitAs, commitName, put, valuesIn, writing } from '../support/delta-writing.ts';
import { rowsOf, runJob } from '../support/in-process.ts';
import { workspace } from '../support/workspace.ts';

test('delta-rs finds each of our values by a filter, so no statistic or partition value hides a row', async () => {
  const long = 'é'.repeat(300);
  /** By column: a value in Spark's SQL, and a condition in DataFusion's that only it meets. */
  const cases = {
    tiny: ['-128Y', '= -128'],
    big: ['9007199254740993L', '> 9007199254740992'],
    single: ['0.1F', '= CAST(0.1 AS FLOAT)'],
    endless: ["double('inf')", '> 1e308'],
    money: ['12345678.91BD', "= CAST('12345678.91' AS DECIMAL(10, 2))"],
    wide: ['12345678901234567890.123456789BD', "= CAST('12345678901234567890.123456789' AS DECIMAL(29, 9))"],
    text: [`'${long}z'`, `> '${long}y'`],
    day: ["DATE'0999-12-31'", "= DATE '0999-12-31'"],
    instant: ["TIMESTAMP'1969-12-31 23:59:59.999501Z'", "> TIMESTAMP '1969-12-31T23:59:59.9995Z'"],
    ntz: ["TIMESTAMP_NTZ'2026-03-08 02:30:00.000999'", "> TIMESTAMP '2026-03-08T02:30:00.000998'"],
    bytes: ["X'FF00'", 'IS NOT NULL'],
    nested: ["named_struct('a', 7)", "['a'] = 7"],
    list: ['array(1)', 'IS NOT NULL'],
    key: ["'a b/%41+é:=?'", "= 'a b/%41+é:=?'"],
    hour: ["TIMESTAMP'2026-11-01 06:30:00.25Z'", "= TIMESTAMP '2026-11-01T06:30:00.25Z'"],
    local: ["TIMESTAMP_NTZ'2026-03-08 02:30:00'", "= TIMESTAMP '2026-03-08T02:30:00'"],
    flag: ['true', '= true'],
  };
  const columns = Object.entries(cases).map(([name, [value]]) => `if(id = 1, ${value}, NULL) AS ${name}`);
  const space = workspace();
  await runJob(space, {
    config: { 'spark.sql.session.timeZone': 'America/New_York' },
    ...writing(`SELECT id, ${columns.join(', ')} FROM range(2)`, { partitionBy: ['key', 'hour', 'local', 'flag'] }),
  });
  const queries = Object.entries(cases).map(
    ([name, [, test]]) => `SELECT id AS "${name}" FROM t WHERE "${name}" ${test}`,
  );
  const found = await deltaRs(
    space,
    `for sql in ${JSON.stringify(queries)}: query(sql)
query('SELECT id FROM t WHERE key IS NULL AND big IS NULL')
tell(DeltaTable('lake').to_pyarrow_table(filters=[('id', '<', 9)]).num_rows)`,
  );
  expect(found).toEqual([...Object.keys(cases).map((name) => [{ [name]: 1 }]), [{ id: 0 }], 2]);
});

test("both go on from the other's commits and checkpoints", async () => {
  const space = workspace();
  const forget = (last) => {
    for (let version = 0; version <= last; version++) rmSync(space.path(commitName(version)), { force: true });
  };
  for (let v = 0; v < 10; v++) await put(space, `SELECT ${v}L AS v, nullif(${v % 3}L, 0) AS k`, { partitionBy: ['k'] });
  await put(space, 'SELECT 10L AS v, 1L AS k', { mode: 'overwritePartitions' });
  expect(JSON.parse(space.read('lake/_delta_log/_last_checkpoint'))).toMatchObject({ version: 10, size: 14 });
  forget(9);
  const [seen] = await deltaRs(
    space,
    `query('SELECT v FROM t ORDER BY v')
DeltaTable('lake').delete('v = 2')
changes = pa.table({'v': [3, 20], 'k': [2, 2]})
DeltaTable('lake').merge(changes, 's.v = t.v', 's', 't').when_matched_update_all().when_not_matched_insert_all().execute()
DeltaTable('lake').optimize.compact()
DeltaTable('lake').vacuum(0, dry_run=False, enforce_retention_duration=False)
DeltaTable('lake').create_checkpoint()`,
  );
  expect(seen.map(({ v }) => v)).toEqual([0, 2, 3, 5, 6, 8, 9, 10]);
  forget(12);
  await put(space, "SELECT 30L AS v, 2L AS k, TIMESTAMP_NTZ'2026-01-01' AS at", {
    mode: 'overwritePartitions',
    mergeSchema: true,
  });
  expect(await valuesIn(space)).toEqual([0, 6, 9, 10, 30]);
  expect(await deltaRs(space, "query('SELECT sum(v) AS v, count(at) AS at FROM t')")).toEqual([[{ v: 55, at: 1 }]]);
});

test('paths have one spelling for Spark and delta-rs, whatever the partition values hold', async () => {
  const space = workspace();
  await put(space, "SELECT id AS v, concat('é+$&,;@ %|', id) AS k FROM range(2)", { partitionBy: ['k'] });
  const folders = actionsOf(space, 0, 'add').map(({ path }) => path.split('/')[0]);
  for (const folder of folders) expect(folder).toMatch(/^k=(%25[0-9A-F]{2})+[01]$/);
  const found = await deltaRs(
    space,
    `DeltaTable('lake').delete('v = 0')
DeltaTable('lake').vacuum(0, dry_run=False, enforce_retention_duration=False, full=True)
query('SELECT * FROM t')`,
  );
  expect(found).toEqual([[{ v: 1, k: 'é+$&,;@ %|1' }]]);
  await put(space, "SELECT 1L AS v, repeat('語', 80) || 'a' AS k UNION ALL SELECT 2, repeat('語', 80) || 'b'", {
    mode: 'upsert',
    key: ['v'],
  });
  expect(await deltaRs(space, "query('SELECT * FROM t ORDER BY v')")).toEqual([
    [...'ab'].map((last, index) => ({ v: index + 1, k: '語'.repeat(80) + last })),
  ]);
});

test('we change the tables of delta-rs as their properties ask', async () => {
  const space = workspace();
  await deltaRs(
    space,
    `rows = pa.table({'v': [1], 'k': ['a b']}, pa.schema([pa.field('v', pa.int64(), False), ('k', pa.string())]))
properties = {'delta.enableChangeDataFeed': 'true', 'delta.checkpointInterval': '2'}
write_deltalake('lake', rows, partition_by=['k'], configuration=properties)
write_deltalake('checked', rows)
DeltaTable('checked').alter.add_constraint({'positive': 'v > 0'})`,
  );
  await expect(put(space, 'SELECT -1 AS v', { path: 'checked' })).rejects.toThrow('CHECK constraint positive');
  await expect(put(space, 'SELECT NULL AS v')).rejects.toThrow('v is NOT NULL');
  await put(space, "SELECT 2 AS v, 'c' AS k");
  await put(space, "SELECT 3 AS v, 'a b' AS k", { mode: 'overwritePartitions' });
  expect(space.exists(commitName(2).replace('json', 'checkpoint.parquet'))).toBe(true);
  const [rows, changes] = await deltaRs(
    space,
    `query('SELECT * FROM t ORDER BY v')
feed = pa.table(DeltaTable('lake').load_cdf(starting_version=1).read_all()).to_pylist()
tell(sorted([row['v'], row['_change_type']] for row in feed))`,
  );
  expect(rows).toEqual(await rowsOf(space, { path: 'lake' }, 'SELECT * FROM t ORDER BY v'));
  expect(changes).toEqual([
    [1, 'delete'],
    [2, 'insert'],
    [3, 'insert'],
  ]);
});

test('our checkpoint keeps deletion vectors, and the empty maps of a table with no partitions', async () => {
  const space = workspace();
  await put(space, 'SELECT id AS v FROM range(30)');
  const [[add], [metaData]] = ['add', 'metaData'].map((kind) => actionsOf(space, 0, kind));
  const features = ['deletionVectors'];
  commitAs(space, 1, [
    { protocol: { minReaderVersion: 3, minWriterVersion: 7, readerFeatures: features, writerFeatures: features } },
    { metaData: { ...metaData, configuration: { 'delta.checkpointInterval': '2' } } },
    { remove: { path: add.path, deletionTimestamp: Date.now(), dataChange: true } },
    { add: { ...add, deletionVector: deletionVector([3]).inline } },
  ]);
  await put(space, 'SELECT 100L AS v');
  for (const version of [0, 1]) rmSync(space.path(commitName(version)));
  expect(await deltaRs(space, "query('SELECT count(v) AS n, sum(v) AS v FROM t')")).toEqual([[{ n: 30, v: 532 }]]);
  expect(await valuesIn(space)).toHaveLength(30);
});
