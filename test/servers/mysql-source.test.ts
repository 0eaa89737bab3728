import { expect, onTestFinished, test } from 'vitest';
import { counting, database } from '../support/mysql.ts';
import { tcpProxy } from '../support/proxy.ts';

const BERLIN = { config: { timezone: 'Europe/Berlin' } };

test('every type arrives exactly', async () => {
  const columns = [
    ['tinyint(1)', '-7', 'tinyint', '-7'],
    ['tinyint unsigned', '255', 'smallint', '255'],
    ['mediumint', '-8388608', 'int', '-8388608'],
    ['int unsigned', '4294967295', 'bigint', '4294967295'],
    ['bigint', '-9223372036854775808', 'bigint', '-9223372036854775808'],
    ['bigint unsigned', '18446744073709551615', 'decimal(20,0)', '18446744073709551615'],
    ['decimal(4,2)', '-0.05', 'decimal(4,2)', '-0.05'],
    ['decimal(65,2)', '123456789012345678901.23', 'decimal(38,2)', '123456789012345678901.23'],
    ['float', '1.2345678', 'float', '1.2345678'],
    ['double', '0.1e0 + 0.2e0', 'double', '0.30000000000000004'],
    ['bit(1)', '1', 'boolean', 'true'],
    ['bit(16)', '0x4142', 'binary', 'AB'],
    ['date', "'1000-01-01'", 'date', '1000-01-01'],
    ['year', '2024', 'date', '2024-01-01'],
    ['datetime(6)', "'9999-12-31 23:59:59.999999'", 'timestamp', '9999-12-31 23:59:59.999999'],
    ['datetime', "'2024-07-01 10:00:00'", 'timestamp', '2024-07-01 10:00:00'],
    ['timestamp(3) null', "'2024-07-01 10:00:00.5'", 'timestamp', '2024-07-01 12:00:00.5'],
    ['time(1)', "'-838:59:58.5'", 'string', '-838:59:58.5'],
    ['varchar(9) charset latin1', "'é€'", 'string', 'é€'],
    ["enum('a','b')", "'b'", 'string', 'b'],
    ['json', `'{"n": 9007199254740993}'`, 'string', '{"n": 9007199254740993}'],
    ['longtext', "repeat('李', 30000)", 'string', '李'.repeat(30_000)],
  ];
  const list = (item) => columns.map(item).join(', ');
  const { read } = await database(`CREATE TABLE t (${list(([type], index) => `c${index} ${type}`)});
    INSERT INTO t VALUES (${list(([, value]) => value)}), (${list(() => 'NULL')})`);
  const sql = `SELECT array(${list((_, index) => `array(typeof(c${index}), string(c${index}))`)}) AS cells FROM t`;
  expect(await read(sql, {}, BERLIN)).toEqual([
    { cells: columns.map(([, , type, text]) => [type, text]) },
    { cells: columns.map(([, , type]) => [type, null]) },
  ]);
});

test('a declared schema converts, but never rounds', async () => {
  const { read } = await database(`CREATE TABLE t (flag tinyint(1), n varchar(5), d decimal(5,2), at datetime);
    INSERT INTO t VALUES (1, '007', 1.25, '2026-03-29 02:30:00')`);
  const schema = 'N int, flag boolean, d string, at timestamp_ntz';
  expect(await read('SELECT n, flag, d, string(at) at FROM t WHERE n = 7 AND d > "1"', { schema }, BERLIN)).toEqual([
    { n: 7, flag: true, d: '1.25', at: '2026-03-29 02:30:00' },
  ]);
  await expect(read('SELECT * FROM t', { schema: 'd decimal(5,1)' })).rejects.toThrow(/"1.25" in the column "d"/);
  await expect(read('SELECT * FROM t', { schema: 'flga int' })).rejects.toThrow(/no column "flga"[\s\S]*flag/);
});

test('pushdown changes no result', async () => {
  const { url, job } = await database(`
    CREATE TABLE t (id int, s varchar(9) charset latin1, f float, u int unsigned, at datetime, ts timestamp null, d date,
      KEY (s), KEY (f), KEY (u));
    INSERT INTO t VALUES (1, 'a', 0.1, 0, '2026-03-29 02:30:00', '2026-10-25 00:30:00', '0000-00-00'),
      (2, 'A', 0.2, 4294967295, '2026-03-29 03:30:00', '2026-10-25 01:30:00', '2020-00-01'),
      (3, 'a ', NULL, 5, NULL, NULL, '2020-01-01'), (4, 'é', -1, NULL, '2026-01-01', '2026-01-01', NULL),
      (5, '', 1e30, 1, '2026-03-29 03:10:00', NULL, '2021-01-01'), (6, 'it''s?', 0, 2, NULL, NULL, NULL)`);
  const conditions = [
    ...["s = 'a'", "s <> 'a'", "s > 'B'", "s < 'a '", "s IN ('é', '😀', '')", `s = "it's?"`, "s IN ('a', 'b')"],
    ...['f = 0.1F', 'f > 0.1F', "f < float('NaN')", 'u > -1', 'u IN (0, 4294967295)', 'u = 5 OR s IS NULL'],
    ...["at = TIMESTAMP'2026-03-29 03:30:00'", "at > TIMESTAMP'2026-03-29 03:20:00'", 'd IS NULL', 'd IS NOT NULL'],
    ...["ts > TIMESTAMP'2026-10-25 02:45:00'", "d < DATE'2020-06-01'", "d < DATE'+12345-01-01'", 'third = 0.3333'],
  ];
  const source = (condition) =>
    condition.startsWith('third') ? { query: 'SELECT id, id / 3 AS third FROM t -- all' } : { table: 't' };
  const sources = Object.fromEntries(
    conditions.map((condition, index) => [`t${index}`, { url, zeroDates: null, ...source(condition) }]),
  );
  async function results(guard) {
    const parts = conditions.map(
      (condition, index) => `SELECT ${index} AS n, id FROM (SELECT * FROM t${index} ${guard}) WHERE ${condition}`,
    );
    const seen = { sql: `SELECT * FROM (${parts.join(' UNION ALL ')}) ORDER BY n, id` };
    job.write({ 'job.yaml': { ...BERLIN, sources, transforms: { seen } } });
    return (await job.show('seen')).map(({ n, id }) => `${conditions[n]}: ${id}`);
  }
  const pushed = await results('');
  expect(pushed).toEqual(await results('LIMIT 100'));
  expect(pushed).toEqual(expect.arrayContaining(['d IS NULL: 2', 'third = 0.3333: 1', 'f = 0.1F: 1']));
});

test.each([
  { partitionColumn: 'k' },
  { partitionColumn: 'k', lowerBound: 10, upperBound: 20, partitions: 3 },
  { partitionColumn: 'd', partitions: 3 },
  { partitionColumn: 'at', lowerBound: '2020-01-05' },
])('a split read gives each row once: %o', async (options) => {
  const { read } = await database(`CREATE TABLE t (k bigint, d date, at datetime(6));
    INSERT INTO t SELECT seq, DATE'2020-01-01' + INTERVAL seq DAY, DATE'2020-01-01' + INTERVAL seq DAY FROM ${counting(97)};
    INSERT INTO t VALUES (NULL, NULL, NULL), (-9223372036854775808, 0, 0), (9223372036854775807, '2020-02-00', NULL)`);
  const sql = 'SELECT count(*) n, count(DISTINCT k) k, count(d) d FROM t';
  expect(await read(sql, { ...options, zeroDates: null })).toEqual([{ n: 100, k: 99, d: 97 }]);
});

const MANY = `CREATE TABLE t (id int PRIMARY KEY, s text) SELECT seq id, md5(seq) s FROM ${counting(40_000)}`;
const TOTALS = 'SELECT count(*) n, count(DISTINCT id) ids, count(DISTINCT s) texts FROM t';

/** Spoils the first two connections that get far into a result. */
function spoiling(url, verdict) {
  let left = 2;
  onTestFinished(() => expect(left).toBeLessThan(2));
  return tcpProxy(url, () => {
    let size = 0;
    let spoilt = false;
    return {
      received(bytes) {
        size += bytes.length;
        spoilt ||= size > 700_000 && left-- > 0;
        return spoilt ? verdict : undefined;
      },
    };
  });
}

test.each(['drop', 'stall'])('a read goes on after a %s, with no row lost or repeated', async (verdict) => {
  const { url, read } = await database(MANY);
  const source = { url: await spoiling(url, verdict), timeout: verdict === 'stall' ? 1 : 60 };
  expect(await read(TOTALS, source)).toEqual([{ n: 40_000, ids: 40_000, texts: 40_000 }]);
});

test('a read that cannot be resumed fails', async () => {
  const { url, read } = await database(MANY);
  const query = 'SELECT id, uuid() s FROM t';
  await expect(read(TOTALS, { url: await spoiling(url, 'drop'), query })).rejects.toThrow(/rows have changed/);
  await expect(read(TOTALS, { url: await spoiling(url, 'drop'), retries: 0 })).rejects.toThrow(/exited 1/);
});

test('an error in the middle of a result is no end of it', async () => {
  const { read } = await database(MANY);
  const query = 'SELECT id, if(id = 30000, 9223372036854775807 + id, id) s FROM t';
  await expect(read(TOTALS, { query })).rejects.toThrow(/out of range/);
});

test('onSchemaChange says what follows when the table has a column more or less', async () => {
  const db = await database("CREATE TABLE t (id int, email text); INSERT INTO t VALUES (1, 'x')");
  const read = (onSchemaChange) =>
    db.read('SELECT * FROM t WHERE age IS NULL', { schema: 'id int, age int', onSchemaChange });
  await expect(read(undefined)).rejects.toThrow(/has no column "age"/);
  await expect(read('fail')).rejects.toThrow(/has the column email, .* lacks the column age/);
  expect(await read('warn')).toEqual([{ id: 1, age: null }]);
});

test('a column that SELECT * leaves out is read when the schema names it', async () => {
  const { read } = await database(
    "CREATE TABLE t (id int, hidden text INVISIBLE); INSERT INTO t (id, hidden) VALUES (1, 'x')",
  );
  expect(await read('SELECT * FROM t')).toEqual([{ id: 1 }]);
  expect(await read('SELECT * FROM t', { schema: 'id int, hidden string' })).toEqual([{ id: 1, hidden: 'x' }]);
});

test('a wide BIT is the same from a query as from its table', async () => {
  const { read } = await database('CREATE TABLE t (id int, b bit(16)); INSERT INTO t VALUES (1, 0x4142), (2, 7)');
  const sql = 'SELECT hex(b) b FROM t ORDER BY id';
  for (const query of [
    undefined,
    'SELECT id, b FROM t GROUP BY id, b',
    'SELECT id, b FROM t UNION SELECT id, b FROM t',
  ])
    expect(await read(sql, { query })).toEqual([{ b: '4142' }, { b: '0007' }]);
});

test('a split read warns unless the table has stayed as it was', async () => {
  const { url, job, ask } = await database(
    `CREATE TABLE t (id int PRIMARY KEY, balance int) SELECT seq id, 10 balance FROM ${counting(100)}`,
  );
  async function warnings(source) {
    const t = { url, table: 't', tls: 'disabled', partitionColumn: 'id', partitions: 2, ...source };
    job.write({ 'job.yaml': { sources: { t }, sinks: { out: { from: 't', path: 'out', mode: 'overwrite' } } } });
    return (await job.ok(['run', 'job.yaml'])).stderr;
  }
  await expect.poll(warnings, { timeout: 30_000 }).not.toMatch(/snapshot/);
  const sent = (bytes) =>
    void (bytes.includes('`id` <') && ask('UPDATE t SET balance = balance + if(id = 1, 1, -1) WHERE id IN (1, 100)'));
  expect(await warnings({ url: await tcpProxy(url, () => ({ sent })) })).toMatch(/share no snapshot/);
  expect(await ask('SELECT balance > 10 FROM t WHERE id = 1')).toEqual([[1]]);
});
