import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { database, failure, session, succeeded } from '../support/postgres.ts';
import { tcpProxy } from '../support/proxy.ts';

const ALL = 'SELECT * FROM t';
const PARIS = { config: { timezone: 'Europe/Paris' } };

/** The column's type, a value, and Spark's type and text for it. */
const VALUES = [
  ['smallint', '-32768', 'smallint', '-32768'],
  ['bigint', '-9223372036854775808', 'bigint', '-9223372036854775808'],
  ['bigint', '-4294967297', 'bigint', '-4294967297'],
  ['real', '0.1', 'float', '0.1'],
  ['float8', 'NaN', 'double', 'NaN'],
  ['numeric(38,0)', '9'.repeat(38), 'decimal(38,0)', '9'.repeat(38)],
  ['numeric(6,2)', '-0.05', 'decimal(6,2)', '-0.05'],
  ['numeric(3,-2)', '12300', 'decimal(5,0)', '12300'],
  ['numeric', '1.5', 'decimal(38,18)', '1.500000000000000000'],
  ['money', '1234.56', 'decimal(38,18)', '1234.560000000000000000'],
  ['bool', 'true', 'boolean', 'true'],
  ['bit(1)', '1', 'boolean', 'true'],
  ['char(3)', 'é', 'string', 'é  '],
  ['text', 'a\\N\t\r\n😀', 'string', 'a\\N\t\r\n😀'],
  ['bytea', 'abc', 'binary', 'abc'],
  ['date', '0044-03-15 BC', 'date', '-0043-03-15'],
  ['timestamp', '2026-07-01 12:00:00.000001', 'timestamp', '2026-07-01 12:00:00.000001'],
  ['timestamptz', '9999-07-01 12:00:00+00', 'timestamp', '9999-07-01 14:00:00'],
  ['time', '24:00', 'string', '24:00:00'],
  ['interval', '-1 month 2 days 3.5 seconds', 'string', '-1 mons +2 days 00:00:03.5'],
  ['uuid', 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', 'string', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
  ['jsonb', '{"n":1e-3}', 'string', '{"n": 0.001}'],
  ['inet', '10.0.0.1', 'string', '10.0.0.1'],
  ['mood', 'sad', 'string', 'sad'],
  ['price', '1.25', 'decimal(5,2)', '1.25'],
  ['pair', '(1,)', 'string', '(1,)'],
  ['int4range', '[1,3]', 'string', '[1,4)'],
  ['text[]', '{"a\\"b",NULL,"NULL",""}', 'array<string>', '[a"b, null, NULL, ]'],
  ['int[]', '{}', 'array<int>', '[]'],
  ['price[]', '{1.25,NULL}', 'array<decimal(5,2)>', '[1.25, null]'],
  ['mood[]', '{sad,glad}', 'array<string>', '[sad, glad]'],
  ['timestamptz[]', '{2026-01-01 00:00+00}', 'array<timestamp>', '[2026-01-01 01:00:00]'],
];

test('every type is read exactly, and written back as it was, whatever the defaults of the database', async () => {
  const db = await database(`CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN price AS numeric(5,2);
    CREATE TYPE pair AS (a int, b int); CREATE TABLE t (${VALUES.map(([type], index) => `c${index} ${type}`)});
    INSERT INTO t VALUES (${VALUES.map(([, value]) => `'${value}'`)}); INSERT INTO t DEFAULT VALUES; CREATE TABLE u (LIKE t)`);
  for (const setting of ["DateStyle = 'SQL, DMY'", "TimeZone = 'Asia/Tokyo'", 'IntervalStyle = sql_standard'])
    await db.ask(`ALTER DATABASE ${db.name} SET ${setting}`);
  const described = VALUES.map((_, index) => `array(typeof(c${index}), string(c${index}))`);
  const rows = await db.read(`SELECT array(${described}) AS v FROM t ORDER BY c0 NULLS LAST`, {}, PARIS);
  expect(rows.map(({ v }) => v)).toEqual([
    VALUES.map(([, , type, text]) => [type, text]),
    VALUES.map(([, , type]) => [type, null]),
  ]);
  succeeded(
    await db.write(ALL, { table: 'u', mode: 'append' }, { ...PARIS, sources: { t: { url: db.url, table: 't' } } }),
  );
  expect(await db.ask('SELECT u::text FROM u ORDER BY 1')).toEqual(await db.ask('SELECT t::text FROM t ORDER BY 1'));
});

test('a schema picks columns in any letter case, and reads them as other types', async () => {
  const db = await database(`CREATE TABLE t AS SELECT 'NaN'::numeric AS "Odd", 'infinity'::date AS d, 7::int8 AS n,
    '{{1,2},{3,NULL}}'::int[] AS grid, interval '1 day 2 hours' AS span, timestamp '2026-03-29 02:30' AS at`);
  const schema =
    'odd double, d string, n tinyint, grid array<array<bigint>>, span interval day to hour, at timestamp_ntz';
  expect(await db.read('SELECT string(struct(*)) AS v FROM t WHERE odd > 1', { schema }, PARIS)).toEqual([
    { v: "{NaN, infinity, 7, [[1, 2], [3, null]], INTERVAL '1 02' DAY TO HOUR, 2026-03-29 02:30:00}" },
  ]);
});

test.each([
  ["'NaN'::numeric(5,2)", 'NaN'],
  ['1 / 3.0', '0.33333333333333333333'],
  ["'-infinity'::date", '-infinity'],
  ["ARRAY['infinity'::timestamptz]", 'infinity'],
  ["'{{1},{2}}'::int[]", 'array[2][1]'],
  ["interval '1 month'", '1 months', 'v interval day to second'],
])('%s is refused, with its column and its value', async (value, text, schema) => {
  const { stderr, exit } = await (await database()).tryToRead(ALL, { query: `SELECT ${value} AS v`, schema });
  expect([exit, stderr]).toEqual([1, expect.stringContaining(`the value "${text}" in the column "v" cannot be read`)]);
});

test('pushdown never changes the result', async () => {
  const db =
    await database(`CREATE EXTENSION citext; CREATE TYPE pair AS (a int, b int); CREATE TYPE mood AS ENUM ('b', 'a');
    CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
    CREATE TABLE t (id int, s text COLLATE loose, c char(3), i citext, e mood, f real, n numeric(5,2), at timestamp, z timestamptz, p pair, u uuid);
    INSERT INTO t VALUES (1, 'a', 'a', 'a', 'a', 0.1, 1.5, '2026-07-01 00:30', '2026-06-30 22:30', '(1,)', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'),
      (2, 'B', 'b', 'A', 'b', 'NaN', -2, '2026-06-30 23:30', '2026-07-01 00:30', '(,)', NULL),
      (3, 'Á\\''', 'abc', 'B', NULL, '-0', NULL, NULL, NULL, NULL, NULL)`);
  const conditions = [
    ...['s', 'i', 'e'].flatMap((name) => [`${name} < 'a'`, `${name} <> 'a'`, `${name} > 'a'`, `${name} IN ('A', 'x')`]),
    ...["s = 'Á\\\\\\''", "s < 'a\\u0000'", "c > 'a'", "c <> 'a'", "u = 'x'", "u > 'a'", 'p IS NOT NULL', 'p IS NULL'],
    ...['f = 0.1F', 'f > 0.1D', 'f = 0', "f = float('NaN')", 'n > 1.495', 'n IN (-2, 7)', 'id < 3000000000'],
    ...["at >= timestamp'2026-07-01'", "at < timestamp'2026-07-01'", "z = timestamp'2026-07-01 00:30:00'"],
  ];
  const sources = Object.fromEntries(conditions.map((_, index) => [`t${index}`, { url: db.url, table: 't' }]));
  const pushed = conditions.map((condition, index) => `SELECT ${index} AS test, id FROM t${index} WHERE ${condition}`);
  const tests = conditions.map((condition, index) => `if(${condition}, ${index}, NULL)`);
  const transforms = {
    pushed: { sql: `${pushed.join(' UNION ALL ')} ORDER BY 1, 2` },
    plain: { sql: `SELECT * FROM (SELECT explode(array_compact(array(${tests}))) AS test, id FROM t0) ORDER BY 1, 2` },
  };
  db.job.write({ 'job.yaml': { ...PARIS, sources, transforms, sinks: { out: { from: 'pushed', path: 'out' } } } });
  const plain = await db.job.show('plain');
  expect(plain.length).toBeGreaterThan(conditions.length);
  expect(await db.job.show('pushed')).toEqual(plain);
  expect((await db.job.ok(['explain', 'job.yaml'])).stdout).toContain(`"i"::text COLLATE "C" < 'a'`);
});

test('names are found as SQL finds them, in views and partitioned tables too', async () => {
  const db = await database(`CREATE SCHEMA "My.App"; CREATE TABLE t AS SELECT 0 AS id;
    CREATE TABLE "My.App".t (id int) PARTITION BY LIST (id); CREATE TABLE rest PARTITION OF "My.App".t DEFAULT;
    INSERT INTO rest VALUES (1); CREATE VIEW "Odd ""V" AS SELECT 2 AS id`);
  expect(await db.read(ALL, { table: 'PUBLIC.T' })).toEqual([{ id: 0 }]);
  expect(await db.read(ALL, { table: '"My.App".t' })).toEqual([{ id: 1 }]);
  expect(await db.read(ALL, { url: `${db.url}?currentSchema="My.App"` })).toEqual([{ id: 1 }]);
  expect(await db.read('SELECT count(*) AS n FROM t', { table: '"Odd ""V"' })).toEqual([{ n: 1 }]);
});

/** Calls `act` as each COPY is sent. Its answer goes to the proxy. */
const beforeCopy = async (db, act) =>
  `${await tcpProxy(db.url, () => ({ sent: (bytes) => (bytes.includes('COPY') ? act() : undefined) }))}?sslmode=disable`;

test('splits see one snapshot while rows move between them, also after a lost connection', async () => {
  const db = await database('CREATE TABLE t AS SELECT generate_series(1, 5000) AS id UNION ALL SELECT NULL');
  let copies = 0;
  const url = await beforeCopy(db, () => {
    if (++copies > 1) return undefined;
    db.ask('UPDATE t SET id = id + 2500');
    return 'drop';
  });
  const sql = 'SELECT count(*) AS n, sum(id) AS total FROM t';
  expect(await db.read(sql, { url, partitionColumn: 'id', partitions: 6 })).toEqual([{ n: 5001, total: 12_502_500 }]);
  expect([copies, await db.ask('SELECT min(id) FROM t')]).toEqual([7, [[2501]]]);
});

test('a read that waits for a reload of the table gets the new rows', async () => {
  const db = await database('CREATE TABLE t AS SELECT 1 AS id');
  const other = await session(db.url);
  let reload: Promise<void> | undefined;
  const url = await beforeCopy(db, () => {
    if (reload) return undefined;
    reload = other('BEGIN; TRUNCATE t; INSERT INTO t VALUES (2)').then(async () => {
      while (
        (
          await db.ask(
            'SELECT FROM pg_locks WHERE NOT granted AND database = (SELECT oid FROM pg_database WHERE datname = current_database())',
          )
        ).length === 0
      )
        await sleep(20);
      await other('COMMIT');
    });
    return 'drop';
  });
  expect(await db.read(ALL, { url })).toEqual([{ id: 2 }]);
  await reload;
});

test('a read that is cut goes on where it was, with rows larger than any packet', async () => {
  const db = await database(
    "CREATE TABLE t AS SELECT n, repeat('x', CASE WHEN n % 5000 = 0 THEN 1000000 ELSE 9 END) AS s FROM generate_series(1, 20000) n",
  );
  let [received, cuts] = [0, 0];
  const proxy = await tcpProxy(db.url, () => ({
    received(bytes) {
      received += bytes.length;
      return received > 2.5e6 && cuts++ === 0 ? 'drop' : undefined;
    },
  }));
  const rows = await db.read('SELECT count(DISTINCT n) AS n, sum(length(s)) AS size FROM t', { url: proxy });
  expect([rows, cuts > 0]).toEqual([[{ n: 20_000, size: 4_179_964 }], true]);
});

test('an incremental source takes each row once', async () => {
  const db = await database("CREATE TABLE t AS SELECT 1 AS id, timestamptz '2026-01-01 00:00:00.000001' AS at");
  const more = { ...PARIS, sources: { t: { url: db.url, table: 't', incremental: { column: 'at' } } } };
  succeeded(await db.write(ALL, { table: 'u', mode: 'append' }, more));
  await db.ask("INSERT INTO t VALUES (2, '2026-01-01 00:00:00.000002')");
  succeeded(await db.write(ALL, { table: 'u', mode: 'append' }, more));
  expect(await db.ask('SELECT id FROM u ORDER BY id')).toEqual([[1], [2]]);
});

test("sslmode has libpq's meanings", async () => {
  const db = await database();
  const [[pem]] = await db.ask("SELECT pg_read_file(current_setting('ssl_cert_file'))");
  db.job.write({ 'ca.pem': pem });
  const query = 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()';
  const byName = db.url.replace('127.0.0.1', 'localhost');
  for (const [url, ssl] of [
    [db.url, true],
    [`${db.url}?sslmode=allow`, false],
    [`${db.url}?sslmode=verify-full&sslrootcert=ca.pem&channel_binding=require`, true],
    [`${byName}?sslmode=require&sslrootcert=ca.pem`, true],
  ])
    expect(await db.read(ALL, { url, query }), url).toEqual([{ ssl }]);
  for (const [url, message] of [
    [`${byName}?sslmode=verify-full&sslrootcert=ca.pem`, /does not match certificate/],
    [`${db.url}?sslmode=verify-ca`, /self-signed/],
    [`${db.url}?sslmode=disable&channel_binding=require`, /no channel binding/],
  ])
    expect(await db.tryToRead(ALL, { url, query }), url).toMatchObject(failure(message));
});

test('what keeps a source from its rows gets a plain message with no secret', async () => {
  const db = await database('CREATE TABLE t (id int); CREATE SEQUENCE s');
  for (const [source, message] of [
    [{ password: 'wrong-secret' }, /password authentication failed for user "etl"/],
    [{ url: db.url.replace(':etl-secret', '') }, /asks for a password/],
    [{ url: `${db.url}_not` }, /database "\w+_not" does not exist/],
    [{ table: 'Absent' }, /"absent" does not exist[\s\S]*double quotes/],
    [{ url: await db.user('') }, /permission denied for table t/],
    [{ query: "SELECT nextval('s')" }, /read-only transaction/],
  ]) {
    const result = await db.tryToRead(ALL, source);
    expect(result).toMatchObject(failure(message));
    expect(result.stderr).not.toMatch(/-secret|\n\s+at /);
  }
});
