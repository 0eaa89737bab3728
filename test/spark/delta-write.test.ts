import { expect, test } from 'vitest';
import { actionsOf, commitAs, strays, writing } from '../support/delta-writing.ts';
import { rowsOf } from '../support/in-process.ts';
import { workspace } from '../support/workspace.ts';

const ON_SPARK = ['run', 'spark.yaml', '--master', process.env.SPARK_URL];

test('the executors write the files of a table, with no Delta jar', async () => {
  const space = workspace();
  const run = (sql, sink) => {
    const job = writing(sql, { path: `file://${space.path('lake')}`, ...sink });
    space.write({ 'spark.yaml': { config: { 'spark.sql.session.timeZone': 'America/New_York' }, ...job } });
    return space.cli(ON_SPARK);
  };
  const at = "TIMESTAMP'1969-11-01 06:30:00.25Z' AS at";
  const first = `SELECT 1L AS v, double('nan') AS d, array(named_struct('a', 1L)) AS s, map('k', 1L) AS m, ${at}`;
  expect(await run(first, { partitionBy: ['at'] })).toMatchObject({ exit: 0 });
  const [add] = actionsOf(space, 0, 'add');
  expect(add.partitionValues).toEqual({ at: '1969-11-01T06:30:00.25Z' });
  expect(JSON.parse(add.stats)).toEqual({
    numRecords: 1,
    minValues: { v: 1 },
    maxValues: { v: 1 },
    nullCount: { v: 0, d: 0 },
  });

  const [metaData] = actionsOf(space, 0, 'metaData');
  commitAs(space, 1, [
    {
      metaData: {
        ...metaData,
        configuration: { 'delta.constraints.small': 'v IS NULL OR v < 9' },
        schemaString: metaData.schemaString.replace('true', 'false'),
      },
    },
  ]);
  expect((await run('SELECT int(NULL) AS v')).stderr).toContain('v is NOT NULL');
  expect((await run('SELECT 9 AS v')).stderr).toContain('breaks the CHECK constraint small');
  // A plain path is this machine's, so the rows pass through it.
  expect(await run(`SELECT 2 AS v, ${at}`, { path: 'lake' })).toMatchObject({ exit: 0 });
  const wider = `SELECT ${at}, map('k', 3) AS m, array(named_struct('b', true, 'A', 3)) AS s, 3 AS v`;
  expect(await run(wider, { mode: 'overwritePartitions', mergeSchema: true })).toMatchObject({ exit: 0 });
  expect(await rowsOf(space, { path: 'lake' }, 'SELECT v, s, m FROM t')).toEqual([
    { v: 3, s: [{ a: 3, b: true }], m: { k: 3 } },
  ]);
  expect(strays(space)).toEqual([]);
}, 180_000);
