import { expect, test } from 'vitest';
import { actionsOf, commitAs, put, strays, valuesIn } from '../support/delta-writing.ts';
import { rowsOf } from '../support/in-process.ts';
import { workspace } from '../support/workspace.ts';

const pairs = (...values) => `SELECT v, left(v, 1) AS k FROM VALUES ('${values.join("'), ('")}') AS t(v)`;

test('each mode treats the table as it says, and earlier versions stay', async () => {
  const space = workspace();
  await put(space, pairs('a1', 'b1'), { mode: 'error', partitionBy: ['K'] });
  await expect(put(space, pairs('x'), { mode: 'error' })).rejects.toThrow('already exists');
  await put(space, pairs('x'), { mode: 'ignore' });
  await put(space, pairs('a2'));
  await put(space, pairs('b3', 'c3'), { mode: 'overwritePartitions' });
  await put(space, `${pairs('a')} WHERE false`, { mode: 'overwritePartitions' });
  expect(await valuesIn(space)).toEqual(['a1', 'a2', 'b3', 'c3']);
  await put(space, `${pairs('a')} WHERE false`, { mode: 'overwrite' });
  expect(await valuesIn(space)).toEqual([]);
  expect(await valuesIn(space, 'lake', { versionAsOf: 1 })).toEqual(['a1', 'a2', 'b1']);
  expect(strays(space)).toEqual([]);
});

test('columns are matched by name at every depth, and new ones need mergeSchema', async () => {
  const space = workspace();
  await put(space, "SELECT 1L AS v, array(named_struct('a', 1, 'b', 'x')) AS s, map('k', 1L) AS m");
  const wider = "SELECT map('k', 2) AS m, array(named_struct('c', true, 'A', 2Y), NULL) AS S, 2 AS v";
  await expect(put(space, wider)).rejects.toThrow(/no column s\.element\.c.*mergeSchema/s);
  await put(space, wider, { mergeSchema: true });
  await put(space, 'SELECT 3 AS v, NULL AS s');
  expect(await rowsOf(space, { path: 'lake' }, 'SELECT * FROM t ORDER BY v')).toEqual([
    { v: 1, s: [{ a: 1, b: 'x', c: null }], m: { k: 1 } },
    { v: 2, s: [{ a: 2, b: null, c: true }, null], m: { k: 2 } },
    { v: 3, s: null, m: null },
  ]);
  await expect(put(space, "SELECT 'x' AS v", { mode: 'overwrite' })).rejects.toThrow('v is bigint in the table');
  await expect(put(space, 'SELECT 4 AS v, 1 AS k', { partitionBy: ['k'] })).rejects.toThrow('is not partitioned');
  await put(space, pairs('x'), { mode: 'overwrite', overwriteSchema: true, partitionBy: ['k'] });
  expect(await rowsOf(space, { path: 'lake' })).toEqual([{ v: 'x', k: 'x' }]);
});

const field = (name, type, more = {}) => ({ name, type, nullable: true, metadata: {}, ...more });

/** An empty table that another program has made. */
function tableWith({ fields = [field('v', 'string')], configuration = {}, features = [] }) {
  const space = workspace();
  const schemaString = JSON.stringify({ type: 'struct', fields });
  commitAs(space, 0, [
    { commitInfo: { inCommitTimestamp: 9e12 } },
    { protocol: { minReaderVersion: 1, minWriterVersion: 7, writerFeatures: features } },
    { metaData: { id: 'id', format: { provider: 'parquet' }, schemaString, partitionColumns: [], configuration } },
  ]);
  return space;
}

const marked = (metadata) => ({ fields: [field('v', 'string', { metadata })] });

test.each([
  ['rowTracking', { features: ['rowTracking'] }],
  ['somethingNew', { features: ['somethingNew'] }],
  ['CHECK constraint odd, nope(v), cannot be computed', { configuration: { 'delta.constraints.odd': 'nope(v)' } }],
  ['columnMapping', { configuration: { 'delta.columnMapping.mode': 'name' } }],
  ['breaks the invariant of v', marked({ 'delta.invariants': '{"expression":{"expression":"v > NULL"}}' })],
  ['identityColumns', marked({ 'delta.identity.start': 1 })],
  ['varchar(1)', marked({ __CHAR_VARCHAR_TYPE_STRING: 'varchar(1)' })],
  ['column n, which is NOT NULL', { fields: [field('v', 'string'), field('n', 'long', { nullable: false })] }],
])('a table is refused for %s', async (name, table) => {
  const space = tableWith(table);
  await expect(put(space, "SELECT 'ab' AS v")).rejects.toThrow(name);
  expect(space.list('lake')).toHaveLength(1);
});

test('NOT NULL, appendOnly and stated times are honoured', async () => {
  const inner = { type: 'struct', fields: [field('a', 'integer', { nullable: false })] };
  const space = tableWith({
    fields: [field('v', 'string', { nullable: false }), field('s', inner)],
    configuration: { 'delta.appendOnly': 'true', 'delta.enableInCommitTimestamps': 'true' },
    features: ['appendOnly', 'inCommitTimestamp'],
  });
  await put(space, "SELECT 'a' AS v, if(id = 0, named_struct('a', 1), NULL) AS s FROM range(2)");
  expect(actionsOf(space, 1, 'commitInfo')[0].inCommitTimestamp).toBe(9e12 + 1);
  await expect(put(space, "SELECT if(id = 0, 'b', NULL) AS v FROM range(2)")).rejects.toThrow('v is NOT NULL');
  await expect(put(space, "SELECT 'b' AS v, named_struct('a', int(NULL)) AS s")).rejects.toThrow('s.a is NOT NULL');
  await expect(put(space, "SELECT 'b' AS v", { mode: 'overwrite' })).rejects.toThrow('appendOnly');
  expect([await valuesIn(space), strays(space)]).toEqual([['a', 'a'], []]);
});

test('constraints are checked and generated columns are computed, by an upsert too', async () => {
  const twice = field('twice', 'long', { nullable: false, metadata: { 'delta.generationExpression': 'v * 2' } });
  const space = tableWith({
    fields: [field('id', 'long'), field('v', 'long'), twice],
    configuration: { 'delta.constraints.small': 'twice < 10 -- comment' },
  });
  const upsert = { mode: 'upsert', key: ['id'] };
  await put(space, 'SELECT id, id AS V FROM range(2)');
  await put(space, 'SELECT 1 AS id, 4 AS v', upsert);
  await expect(put(space, 'SELECT 1 AS id, 5 AS v', upsert)).rejects.toThrow(/constraint small.* twice is 10/);
  await expect(put(space, 'SELECT 1 AS v, 3 AS twice')).rejects.toThrow('generated column twice, v * 2. v is 1.');
  expect(await rowsOf(space, { path: 'lake' }, 'SELECT * FROM t ORDER BY id')).toEqual([
    { id: 0, v: 0, twice: 0 },
    { id: 1, v: 4, twice: 8 },
  ]);
});

test('a removed file keeps its deletion vector, and a partition is known by its value', async () => {
  const space = workspace();
  await put(space, "SELECT 'a' AS v, 1 AS k", { partitionBy: ['k'] });
  const deletionVector = { storageType: 'i', pathOrInlineDv: 'x', sizeInBytes: 1, cardinality: 1 };
  commitAs(space, 1, [{ add: { path: 'old.parquet', size: 1, partitionValues: { k: '01' }, deletionVector } }]);
  await put(space, "SELECT 'b' AS v, 1 AS k", { mode: 'overwritePartitions' });
  expect(actionsOf(space, 2, 'remove').map((file) => file.deletionVector)).toEqual([undefined, deletionVector]);
  expect(await valuesIn(space)).toEqual(['b']);
});

test('plain files and tables do not share a folder, and a failed job writes neither', async () => {
  const space = workspace();
  await put(space, pairs('a'), { partitionBy: ['k'] }, { path: 'plain', format: 'parquet' });
  await expect(put(space, pairs('b'), { format: 'parquet', mode: 'overwrite' })).rejects.toThrow('a Delta Lake table');
  await expect(put(space, pairs('b'), { path: 'plain' })).rejects.toThrow('and no _delta_log');
  await expect(put(space, pairs('b'), { path: 'lake/k=a' })).rejects.toThrow('a Delta Lake table');
  await expect(put(space, pairs('b'), { path: 'lake/b.csv', format: 'csv', mode: 'error' })).rejects.toThrow(
    'a Delta Lake table',
  );
  const before = space.list();
  const failing = { path: 'text', format: 'text' };
  await expect(put(space, pairs('b'), {}, { path: 'new' }, failing)).rejects.toThrow();
  await expect(put(space, "SELECT string(1 / id) AS v, 'a' AS k FROM range(2)", {}, { path: 'new' })).rejects.toThrow();
  expect([space.list(), space.exists('new')]).toEqual([before, false]);
});
