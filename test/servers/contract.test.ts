import { describe, expect, test } from 'vitest';
import { uniqueName } from '../support/unique-name.ts';
import { unordered, workspace } from '../support/workspace.ts';

// What every connector promises, whatever is behind it. A target gives the keys that both its source and its sink take.

const { MYSQL_URL, HDFS_URL, HBASE_URL } = process.env;
const files = (root, format) => (name) => ({ path: `${root}/${name}`, format });
const cells = (values) => (table) => ({
  url: HBASE_URL,
  table,
  values,
  columns: {
    id: ':key bigint',
    name: 'a:name',
    price: 'a:price decimal(20,4)',
    ratio: 'b:ratio double',
    at: 'b:at timestamp',
  },
});

const SCHEMA = 'id bigint, name string, price decimal(20,4), ratio double, at timestamp';
const TARGETS = [
  ...['parquet', 'avro'].map((format) => ({ kind: `local ${format}`, at: files('out', format) })),
  ...['parquet', 'avro'].map((format) => ({ kind: `HDFS ${format}`, at: files(`${HDFS_URL}/contract`, format) })),
  ...['csv', 'json'].map((format) => ({
    kind: `HDFS ${format}`,
    at: files(`${HDFS_URL}/contract`, format),
    schema: SCHEMA,
  })),
  { kind: 'MySQL', at: (table) => ({ url: MYSQL_URL, table }) },
  ...['text', 'binary'].map((values) => ({ kind: `HBase ${values}`, at: cells(values), keyed: true })),
];

const AWKWARD = `SELECT * FROM VALUES
  (9007199254740993L, 'O\\'Neil\\t"\\\\N",\\n李😀', 1234567890123456.7891BD, 0.1D, TIMESTAMP'2026-03-29 02:30:00.123'),
  (-1L, '', -0.0001BD, 1e300D, TIMESTAMP'1969-12-31 23:59:59.5'),
  (0L, NULL, NULL, -2.5e-7D, NULL),
  (1L, 'a', 1BD, NULL, NULL), (2L, 'A', 2BD, NULL, NULL), (3L, 'a ', 3BD, NULL, NULL) AS t(id, name, price, ratio, at)`;
const asText = (table) => `SELECT string(id) id, name, string(price) price, ratio, string(at) at FROM ${table}`;
const numbered = (start, end, name = "concat('n', id)") =>
  `SELECT id, ${name} AS name, CAST(id AS decimal(20,4)) price, id / 2 ratio, TIMESTAMP'2026-01-01' at FROM range(${start}, ${end})`;

describe.each(TARGETS)('$kind', ({ at, schema, keyed }) => {
  function fresh() {
    const target = at(uniqueName('contract'));
    const job = workspace();
    const options = { env: { HADOOP_USER_NAME: 'hdfs' } };
    const write = (sql, mode, more = {}) => {
      job.write({
        'write.yaml': {
          transforms: { rows: { sql }, ...more.transforms },
          sinks: { out: { from: 'rows', ...target, mode, ...more.sink }, ...more.sinks },
        },
      });
      return job.cli(['run', 'write.yaml'], options);
    };
    const read = (sql) => {
      job.write({
        'job.yaml': {
          sources: { back: { ...target, schema } },
          transforms: { seen: typeof sql === 'string' ? { sql } : sql },
        },
      });
      return job.show('seen');
    };
    return { write, read };
  }
  const succeeded = expect.objectContaining({ exit: 0 });
  const adding = keyed ? 'upsert' : 'append';

  test('values come back unchanged, and pushdown changes no result', async () => {
    const { write, read } = fresh();
    expect(await write(AWKWARD, adding)).toEqual(succeeded);
    const conditions = [
      "name = 'a'",
      "name <> 'a'",
      "name > 'a'",
      'name IS NULL',
      'id < 1',
      'id IN (-1, 9007199254740993)',
      'price >= 2 OR ratio < 0',
      "at < '1970-01-01'",
    ];
    expect(unordered(await read(asText('back')))).toEqual(unordered(await read(asText(`(${AWKWARD})`))));
    // Read alone, a source is handed the one filter and only the columns in use.
    for (const condition of conditions) {
      const picked = (table) => `SELECT string(id) id FROM ${table} WHERE ${condition}`;
      const [row] = await read(
        `SELECT (SELECT sort_array(collect_list(id)) FROM (${picked('back')})) got, (SELECT sort_array(collect_list(id)) FROM (${picked(`(${AWKWARD})`)})) wanted`,
      );
      expect(row.got, condition).toEqual(row.wanted);
    }
    expect(await read('SELECT count(*) AS n, count(name) AS named FROM back')).toEqual([{ n: 6, named: 5 }]);
  });

  test('an RDD is written and read, each row once', async () => {
    const { write, read } = fresh();
    const transforms = {
      mapped: {
        from: 'rows',
        steps: [{ repartition: 3 }, { map: 'row => ({...row, name: row.name.toUpperCase()})' }, { toDF: SCHEMA }],
      },
    };
    expect(await write(numbered(0, 12_000), adding, { transforms, sink: { from: 'mapped' } })).toEqual(succeeded);
    const steps = [{ filter: "row => row.name === 'N' + row.id" }, { map: 'row => row.id' }, 'sum'];
    expect(await read({ from: 'back', steps })).toEqual([(11_999 * 12_000) / 2]);
  });

  test('the modes mean what they say, and a failed run changes nothing', async () => {
    const { write, read } = fresh();
    const ids = async () => (await read('SELECT id FROM back ORDER BY id')).map((row) => row.id);
    expect(await write(numbered(0, 2), 'error')).toEqual(succeeded);
    expect(await write(numbered(2, 3), 'error')).toMatchObject({ exit: 1, stderr: expect.stringMatching(/exists/) });
    expect(await write(numbered(3, 4), 'ignore')).toEqual(succeeded);
    expect(await write(numbered(4, 5), adding)).toEqual(succeeded);
    const failing = {
      transforms: { bad: { sql: 'SELECT 1 / id AS x FROM range(2)' } },
      sinks: { later: { from: 'bad', path: 'later.json' } },
    };
    expect(await write(numbered(5, 6), adding, failing)).toMatchObject({
      exit: 1,
      stderr: expect.stringContaining('DIVIDE_BY_ZERO'),
    });
    expect(await ids()).toEqual([0, 1, 4]);
    expect(await write(numbered(7, 8), 'overwrite')).toEqual(succeeded);
    expect(await ids()).toEqual([7]);
  });

  test('a target that is not there is an error, not an empty result', async () => {
    await expect(fresh().read('SELECT * FROM back')).rejects.toThrow(/exited 1:[\s\S]*contract_/);
  });
});
