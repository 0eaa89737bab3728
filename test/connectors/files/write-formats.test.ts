import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { workspace } from '../../support/workspace.ts';

const VALUES = `SELECT * FROM VALUES
  (1, 'a,"b"\\nc', 1e7, 0.50BD, DATE'2026-03-01', TIMESTAMP'2026-03-01 09:30:00.25'),
  (2, '', CAST('NaN' AS double), -0.05BD, NULL, TIMESTAMP'2026-07-01 09:30:00.000001'),
  (NULL, NULL, NULL, NULL, NULL, NULL) AS v(c1, c0, x, d, day, ts)`;

test('values print as Spark prints them, and lose nothing', async () => {
  const job = workspace({
    'job.yaml': {
      config: { timezone: 'Europe/Paris' },
      transforms: {
        t: { sql: VALUES },
        words: { sql: `SELECT * FROM VALUES ('é "x", y'), (NULL), (''), ('NA') AS v(word)` },
        odd: { sql: 'SELECT c0 AS `a;"b"`, c1 FROM t' },
        days: { sql: 'SELECT day, ts FROM t WHERE c1 = 1' },
      },
      sinks: {
        csv: { from: 't', path: "it's.csv" },
        json: { from: 't', path: 't.json.gz' },
        column: { from: 'words', path: 'words.csv' },
        text: { from: 'words', path: 'words.txt' },
        nulls: { from: 'words', path: 'words.json', ignoreNullFields: false, lineSep: '\r\n' },
        dialect: { from: 'words', path: 'dialect.csv', header: false, escape: '\\', nullValue: 'NA' },
        odd: { from: 'odd', path: 'odd.csv' },
        latin: { from: 'words', path: 'latin.txt.gz', encoding: 'ISO-8859-1' },
        tabs: { from: 'days', path: 'days.tsv', dateFormat: 'dd/MM/yyyy', timestampFormat: 'HH:mm', quoteAll: true },
      },
    },
  });
  await job.ok(['run', 'job.yaml']);
  const unzipped = (name) => gunzipSync(readFileSync(job.path(name)));

  expect(job.read("it's.csv")).toBe(
    'c1,c0,x,d,day,ts\n' +
      '1,"a,""b""\nc",1.0E7,0.50,2026-03-01,2026-03-01T09:30:00.250+01:00\n' +
      '2,"",NaN,-0.05,,2026-07-01T09:30:00.000001+02:00\n' +
      ',,,,,\n',
  );
  expect(unzipped('t.json.gz').toString()).toBe(
    '{"c1":1,"c0":"a,\\"b\\"\\nc","x":1.0E7,"d":0.50,"day":"2026-03-01","ts":"2026-03-01T09:30:00.250+01:00"}\n' +
      '{"c1":2,"c0":"","x":"NaN","d":-0.05,"ts":"2026-07-01T09:30:00.000001+02:00"}\n' +
      '{}\n',
  );
  expect(job.read('words.csv')).toBe('word\n"é ""x"", y"\n\n""\nNA\n');
  expect(job.read('words.txt')).toBe('é "x", y\n\n\nNA\n');
  expect(job.read('words.json')).toContain('\r\n{"word":null}\r\n');
  expect(job.read('dialect.csv')).toBe('"é \\"x\\", y"\nNA\n""\n"NA"\n');
  expect(job.read('odd.csv')).toBe('"a;""b""",c1\n"a,""b""\nc",1\n"",2\n,\n');
  expect(unzipped('latin.txt.gz').toString('latin1')).toBe('é "x", y\n\n\nNA\n');
  expect(job.read('days.tsv')).toBe('"day"\t"ts"\n"01/03/2026"\t"09:30"\n');
});

test('Parquet carries the types that Spark goes by', async () => {
  const sql = `SELECT 1Y AS tiny, 1S AS small, sum(id) AS total, 1.5F AS single, 1.5BD AS amount, X'00' AS bytes,
    TIMESTAMP'2026-03-01 09:30:00' AS instant, TIMESTAMP_NTZ'2026-03-01 09:30:00' AS wall,
    array(named_struct('inner', TIMESTAMP'2026-03-01 09:30:00')) AS nested, INTERVAL '3' DAY AS span FROM n`;
  const job = workspace({
    'job.yaml': {
      sources: { n: { range: { start: 0, end: 3 } } },
      transforms: { t: { sql } },
      sinks: { out: { from: 't', path: 't.parquet', compression: 'zstd' } },
    },
  });
  await job.ok(['run', 'job.yaml']);

  const connection = await (await DuckDBInstance.create()).connect();
  const ask = async (query) => (await connection.runAndReadAll(query, [job.path('t.parquet')])).getRowsJson();
  const leaves = await ask(`
    SELECT name, concat_ws(' ', type, converted_type, nullif(regexp_extract(logical_type, 'isAdjustedToUTC=.'), ''))
    FROM parquet_schema($1) WHERE type IS NOT NULL`);
  expect(Object.fromEntries(leaves)).toEqual({
    tiny: 'INT32 INT_8',
    small: 'INT32 INT_16',
    total: 'INT64 INT_64',
    single: 'FLOAT',
    amount: 'INT32 DECIMAL',
    bytes: 'BYTE_ARRAY',
    instant: 'INT64 TIMESTAMP_MICROS isAdjustedToUTC=1',
    wall: 'INT64 TIMESTAMP_MICROS isAdjustedToUTC=0',
    inner: 'INT64 TIMESTAMP_MICROS isAdjustedToUTC=1',
    span: 'INT64 INT_64',
  });
  expect(await ask('SELECT DISTINCT compression FROM parquet_metadata($1)')).toEqual([['ZSTD']]);
  const [[key, footer]] = await ask('SELECT decode(key), decode(value) FROM parquet_kv_metadata($1)');
  expect(key).toBe('org.apache.spark.sql.parquet.row.metadata');
  expect(JSON.parse(footer).fields.at(-1)).toMatchObject({ name: 'span', type: 'interval day' });
});

test('what a file cannot hold is refused by validate', async () => {
  const refusals = [
    [{ from: 'twins', path: 'a.parquet' }, /More than one column is named "A"/],
    [{ from: 't', path: 'b.csv' }, /csv format cannot hold the column "list"/],
    [{ from: 't', path: 'c.txt' }, /one string column, but there are 2/],
    [{ from: 't', path: 'd', partitionBy: ['dya'] }, /"dya"[\s\S]*?Did you mean "day"/],
    [{ from: 't', path: 'e', partitionBy: ['list'] }, /cannot name a folder/],
    [{ from: 't', path: 'f.json', mode: 'append' }, /"mode: append" needs a folder/],
    [{ from: 't', path: 'g.json', partitionBy: ['day'] }, /"partitionBy" needs a folder/],
    [{ from: 't', path: 'h.json', compression: 'gzip' }, /does not agree with the name h.json/],
    [{ from: 't', path: 'i.json', header: true }, /"header" is an option of csv/],
    [{ from: 't', path: 'k.json', encoding: 'runes' }, /Unknown encoding "runes"/],
    [{ from: 't', path: 'l.json', dateFormat: 'bbb' }, /pattern 'bbb' is not valid/],
    [{ from: 't', path: 'gopher://localhost/m' }, /gopher:\/\/ are not supported/],
  ];
  const job = workspace({
    'job.yaml': {
      transforms: { t: { sql: 'SELECT 1 AS day, array(1) AS list' }, twins: { sql: 'SELECT 1 AS a, 2 AS A' } },
      sinks: Object.fromEntries(refusals.map(([sink], index) => [`sink${index}`, sink])),
    },
  });
  const { exit, stderr } = await job.cli(['validate', 'job.yaml']);
  expect(exit).toBe(2);
  for (const [, message] of refusals) expect(stderr).toMatch(message);
});

test('a character that the encoding lacks fails the run', async () => {
  const job = workspace({
    'job.yaml': {
      transforms: { t: { sql: "SELECT '厦门' AS city" } },
      sinks: { out: { from: 't', path: 'out/t.csv', encoding: 'windows-1252' } },
    },
  });
  const { exit, stderr } = await job.cli(['run', 'job.yaml']);
  expect([exit, job.exists('out')]).toEqual([1, false]);
  expect(stderr).toContain('windows-1252 has no character "厦"');
});

test('escapeFormulas marks texts and headers, but not numbers', async () => {
  const space = workspace({
    'job.yaml': {
      transforms: { t: { sql: "SELECT '=1+1' `@a`, -1 n, '-x' s, 'a=b' p, '\\tx' t" } },
      sinks: { out: { from: 't', path: 'out.csv', escapeFormulas: true } },
    },
  });
  await space.ok(['run', 'job.yaml']);
  expect(space.read('out.csv')).toBe("'@a,n,s,p,t\n'=1+1,-1,'-x,a=b,'\tx\n");
});
