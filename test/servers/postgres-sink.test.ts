import { expect, test } from 'vitest';
import { database, failure, session, succeeded } from '../support/postgres.ts';
import { tcpProxy } from '../support/proxy.ts';

const values = (list, columns = 'id, v') => `SELECT * FROM VALUES ${list} AS r(${columns})`;
const ROWS = 'SELECT * FROM t ORDER BY 1, 2';

test("a new table has the rows' types and its key", async () => {
  const db = await database();
  const sql = `SELECT 1Y AS \`My Id\`, -0.0D AS d, 1.50 AS n, X'005c' AS b, timestamp'2026-07-01 02:00:00' AS z,
    timestamp_ntz'2026-07-01 02:00:00' AS at, INTERVAL '-1 02:00:00.5' DAY TO SECOND AS span, INTERVAL '1-2' YEAR TO MONTH AS age,
    array(array('a"\\\\', NULL), array('NULL', '')) AS grid, array(X'ff') AS bytes, '\\\\.\\r\\n' AS s`;
  succeeded(await db.write(sql, { table: '"New"', key: ['my id'] }, { config: { timezone: 'Europe/Paris' } }));
  const [[row]] = await db.ask('SELECT to_jsonb(n.*) FROM "New" n');
  expect(row).toEqual({
    'My Id': 1,
    d: 0,
    n: 1.5,
    b: '\\x005c',
    z: '2026-07-01T00:00:00+00:00',
    at: '2026-07-01T02:00:00',
    span: '-1 days -02:00:00.5',
    age: '1 year 2 mons',
    grid: [
      ['a"\\', null],
      ['NULL', ''],
    ],
    bytes: ['\\xff'],
    s: '\\.\r\n',
  });
  expect(await db.ask(`SELECT d::text, pg_get_indexdef('"New_pkey"'::regclass) ~ 'My Id' FROM "New"`)).toEqual([
    ['-0', true],
  ]);
  expect(await db.tables()).toEqual(['New']);
});

test('every mode works with the documented grants, and keeps the definition, the grants and the views', async () => {
  const db = await database(`CREATE SCHEMA shop; SET search_path = shop;
    CREATE TABLE t (id int PRIMARY KEY, v text, kept text NOT NULL DEFAULT 'new') PARTITION BY HASH (id);
    CREATE TABLE whole PARTITION OF t FOR VALUES WITH (MODULUS 1, REMAINDER 0);
    INSERT INTO t VALUES (1, 'a', 'old'); CREATE VIEW seen AS TABLE t`);
  const user =
    await db.user(`GRANT USAGE, CREATE ON SCHEMA shop TO etl; GRANT SELECT, INSERT, UPDATE, DELETE ON shop.t TO etl;
    ALTER ROLE etl SET search_path = public, shop`);
  const after = async (mode, list, sink) => {
    succeeded(await db.write(values(list), { url: user, mode, ...sink }));
    return (await db.ask('SELECT seen::text FROM seen ORDER BY id')).join(' ');
  };
  expect(await db.write(values("(2, 'b')"), { url: user })).toMatchObject(failure(/already exists/));
  expect(await after('ignore', "(2, 'b')")).toBe('(1,a,old)');
  expect(await after('append', "(2, 'b')", { table: 'shop.t' })).toBe('(1,a,old) (2,b,new)');
  expect(await after('upsert', "(1, NULL), (3, 'c')")).toBe('(1,,old) (2,b,new) (3,c,new)');
  expect(await after('overwrite', "(1, 'z')")).toBe('(1,z,new)');
  expect(await db.tables()).toEqual(['t', 'whole']);
});

test('a jdbc: URL takes the same keys', { skip: !!process.env.TSSPARK_MASTER }, async () => {
  const db = await database();
  const { host, username, password } = new URL(db.url);
  const sink = { url: `jdbc:postgresql://${host}/${db.name}?user=${username}`, password, batchSize: 10 };
  succeeded(await db.write(values("(1, 'a')"), { ...sink, mode: 'upsert', key: ['id'] }));
  expect(await db.ask(ROWS)).toEqual([[1, 'a']]);
});

test('no value is cut or rounded', async () => {
  const MISFITS = [
    ['varchar(3)', "'abc '"],
    ['code[]', "array('abc ')"],
    ['text', "'a\\u0000'"],
    ['numeric(5,2)', '1.234'],
    ['numeric(5,2)', '1000'],
    ['numeric', "double('NaN')"],
    ['smallint', '40000'],
    ['real', '0.123456789D'],
    ['money', '0.001'],
    ['timestamp(0)', "timestamp'2026-01-01 00:00:00.5'"],
    ['time(1)', "'10:00:00.25'"],
    ['interval day', "INTERVAL '25' HOUR"],
    ['code', "'BAD'"],
    ['jsonb', "'{'"],
  ];
  const db = await database(`CREATE DOMAIN code AS varchar(3) CHECK (VALUE <> 'BAD');
    CREATE TABLE t (${MISFITS.map(([type], index) => `c${index} ${type}`)})`);
  for (const [index, [type, value]] of MISFITS.entries()) {
    const result = await db.write(`SELECT ${value} AS c${index}`, { mode: 'append' });
    expect(result, type).toMatchObject(failure(new RegExp(`cannot hold the value ".+" in the column "c${index}"`)));
  }
  expect([await db.ask('TABLE t'), await db.tables()]).toEqual([[], ['t']]);
});

test('the binary format stores what the text format does, and gives way to it for an unusual value', async () => {
  const spread = (digits) => `xxhash64(id) % 1${'0'.repeat(digits)}L`;
  const COLUMNS = [
    ['bigint', 'xxhash64(id)'],
    ['bigint', 'hash(id)'],
    ['smallint', spread(4)],
    ['numeric', `decimal(${spread(9)}) * 0.00001`],
    ['numeric(15)', spread(15)],
    ['numeric(20,8)', `CAST(CAST(${spread(15)} AS decimal(15,0)) * 0.001 AS decimal(30,3)) % 1000000000000`],
    ['numeric(2,4)', `CAST(${spread(2)} * 0.0001 AS decimal(4,4))`],
    ['float8', "element_at(array(-0.0D, double('NaN'), double('-inf'), xxhash64(id) / 7), int(id % 4 + 1))"],
    ['real', 'float(hash(id) / 7)'],
    ['boolean', 'id % 3 = 0'],
    ['date', `date_from_unix_date(int(${spread(5)} * 7))`],
    ['timestamptz', `timestamp_micros(${spread(16)} * 7)`],
    ['timestamp(3)', `timestamp_millis(${spread(13)})`],
    ['bytea', "unhex(repeat('005c', id % 50))"],
    ['char(200)', "repeat('é\\t', id % 50)"],
    ['varchar(3)', "if(id < 4500, 'a', 'ééé')"],
  ];
  const definitions = COLUMNS.map(([type], index) => `c${index} ${type}`);
  const db = await database(`CREATE TABLE t (${definitions}); CREATE TABLE printed (LIKE t, j json)`);
  const formats = [];
  const url = await tcpProxy(db.url, () => ({
    sent: (bytes) => void (bytes.includes('FROM STDIN') && formats.push(bytes.includes('FORMAT binary'))),
  }));
  const list = COLUMNS.map(([, value], index) => `if(id % 17 = ${index}, NULL, ${value}) AS c${index}`);
  const sink = { url, tls: 'disabled', mode: 'append' };
  succeeded(await db.write(`SELECT /*+ COALESCE(1) */ ${list} FROM range(5000)`, sink));
  succeeded(
    await db.write(`SELECT /*+ COALESCE(1) */ ${list}, '1' AS j FROM range(5000)`, { ...sink, table: 'printed' }),
  );
  expect(formats).toEqual([true, false, false]);
  await db.ask('ALTER TABLE printed DROP COLUMN j');
  const rowsOf = (table) => db.ask(`SELECT r::text FROM ${table} AS r ORDER BY 1`);
  expect(await rowsOf('t')).toEqual(await rowsOf('printed'));
});

test('an upsert matches by its key alone, as the table compares it, and refuses a repeated one', async () => {
  const db = await database(`CREATE EXTENSION citext; CREATE TABLE t (id citext, v int UNIQUE, needed int NOT NULL);
    INSERT INTO t VALUES ('a', 1, 0)`);
  const upsert = (list) => db.write(values(list), { mode: 'upsert', key: ['id'] });
  succeeded(await upsert("('A', 2)"));
  expect(await upsert("('a', 3), ('A', 4)")).toMatchObject(failure(/duplicate key/));
  expect(await upsert("('a', 3), ('b', 4)")).toMatchObject(failure(/"needed".*not-null/));
  expect(await db.ask(ROWS)).toEqual([['a', 2, 0]]);
});

test('a foreign key is kept, and never cascades', async () => {
  const db =
    await database(`CREATE TABLE t (id int PRIMARY KEY, v text UNIQUE); INSERT INTO t VALUES (1, 'a'), (2, 'b');
    CREATE TABLE child (id int REFERENCES t DEFERRABLE INITIALLY DEFERRED, other int REFERENCES t); INSERT INTO child VALUES (1, 2);
    CREATE TABLE tree (id int PRIMARY KEY, v int REFERENCES tree ON DELETE CASCADE); INSERT INTO tree VALUES (1, NULL), (2, 1)`);
  succeeded(await db.write(values("(1, 'b'), (2, 'c')"), { mode: 'overwrite' }));
  const orphaning = await db.write(values("(2, 'c')"), { mode: 'overwrite' });
  expect(orphaning).toMatchObject(failure(/violates foreign key/));
  expect(orphaning.stderr).not.toContain('next run');
  await db.ask(
    "CREATE TABLE fan (v text REFERENCES t (v) ON DELETE CASCADE ON UPDATE CASCADE); INSERT INTO fan VALUES ('b')",
  );
  expect(await db.write(values("(1, 'b')"), { mode: 'overwrite' })).toMatchObject(failure(/fan \(ON DELETE CASCADE/));
  expect(await db.write(values("(1, 'z')"), { mode: 'upsert' })).toMatchObject(failure(/fan \(ON UPDATE CASCADE/));
  succeeded(await db.write(values('(3, 1), (1, NULL)'), { table: 'tree', mode: 'overwrite' }));
  expect([await db.ask(ROWS), await db.ask('TABLE fan'), await db.ask('SELECT id FROM tree ORDER BY 1')]).toEqual([
    [
      [1, 'b'],
      [2, 'c'],
    ],
    [['b']],
    [[1], [3]],
  ]);
});

test('identity, serial and generated columns and triggers work as for any client', async () => {
  const db = await database(`CREATE SCHEMA shop; CREATE TABLE log (zone text); CREATE TABLE shop.log (zone text);
    CREATE TABLE shop.t (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, v int NOT NULL, n serial, twice int GENERATED ALWAYS AS (2 * v) STORED);
    CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
      INSERT INTO log VALUES (current_setting('TimeZone')); NEW.v = coalesce(NEW.v, 0); RETURN NEW; END $$;
    CREATE TRIGGER note BEFORE INSERT ON shop.t FOR EACH ROW EXECUTE FUNCTION note()`);
  await db.ask(`ALTER DATABASE ${db.name} SET TimeZone = 'Asia/Tokyo'`);
  const sink = { table: 'shop.t', mode: 'append' };
  succeeded(await db.write(values('(7, int(NULL))'), { ...sink, mode: 'upsert' }));
  succeeded(await db.write('SELECT 4 AS v', sink));
  expect(await db.write('SELECT 1 AS twice', sink)).toMatchObject(failure(/"twice".* is generated/));
  expect(await db.ask('SELECT * FROM shop.t ORDER BY id')).toEqual([
    [7, 0, 1, 0],
    [8, 4, 2, 8],
  ]);
  expect(await db.ask('SELECT DISTINCT * FROM log')).toEqual([['Asia/Tokyo']]);
});

test('what keeps a sink from its table gets a plain message', async () => {
  const db = await database(`CREATE TABLE t (id int, v text); CREATE VIEW seen AS TABLE t;
    CREATE TABLE guarded (LIKE t); ALTER TABLE guarded ENABLE ROW LEVEL SECURITY`);
  const url = await db.user('GRANT SELECT, INSERT ON t TO etl; GRANT ALL ON guarded TO etl');
  for (const [sink, message] of [
    [{ table: 'seen', mode: 'append' }, /it is a view/],
    [{ table: 'absent.t' }, /the schema "absent" does not exist/],
    [{ url, mode: 'overwrite' }, /needs DELETE on the table/],
    [{ url, mode: 'append' }, /permission denied for schema public/],
    [{ url, table: 'guarded', mode: 'overwrite' }, /row security/],
  ])
    expect(await db.write(values("(1, 'a')"), sink)).toMatchObject(failure(message));
});

test('a reader with an older snapshot keeps its rows, and does not hold up an overwrite', async () => {
  const db = await database("CREATE TABLE t AS SELECT 1 AS id, 'a' AS v");
  const reader = await session(db.url);
  await reader('BEGIN ISOLATION LEVEL REPEATABLE READ; TABLE t');
  const sources = { t: { url: db.url, table: 't', partitionColumn: 'id', upperBound: 9 } };
  succeeded(await db.write('SELECT id + 1 AS id, v FROM t', { mode: 'overwrite' }, { sources }));
  expect([await reader(ROWS), await db.ask(ROWS)]).toEqual([[[1, 'a']], [[2, 'a']]]);
});

test.each(['COPY 2', 'COMMIT'])('each row is published once when the answer %s is lost', async (answer) => {
  const db = await database('CREATE TABLE t (id int, v text)');
  let losses = 0;
  const url = await tcpProxy(db.url, () => ({
    received: (bytes) => (bytes.includes(`${answer}\0`) && losses++ === 0 ? 'drop' : undefined),
  }));
  succeeded(
    await db.write(`SELECT /*+ COALESCE(1) */ * FROM (${values("(1, 'a'), (2, 'b')")})`, {
      url,
      tls: 'disabled',
      mode: 'append',
    }),
  );
  expect([losses > 0, await db.ask('SELECT id FROM t ORDER BY 1'), await db.tables()]).toEqual([
    true,
    [[1], [2]],
    ['t'],
  ]);
});

test("another user's staging tables hold nobody up", async () => {
  const db = await database('CREATE TABLE t (id int, v text)');
  const url = await db.user('GRANT CREATE ON SCHEMA public TO etl; GRANT INSERT ON t TO etl');
  const proxy = await tcpProxy(db.url, () => ({
    sent: (bytes) => (bytes.includes('RENAME') && run.child.kill('SIGKILL') ? 'drop' : undefined),
  }));
  const out = { from: 'rows', url: proxy, tls: 'disabled', table: 't', mode: 'append' };
  db.job.write({ 'killed.yaml': { transforms: { rows: { sql: values("(1, 'a')") } }, sinks: { out } } });
  const run = db.job.start(['run', 'killed.yaml']);
  expect((await run.done).signal).toBe('SIGKILL');
  expect(succeeded(await db.write(values("(2, 'b')"), { url, mode: 'append' }))).toMatch(/has left _tsspark/);
  expect(await db.ask(ROWS)).toEqual([[2, 'b']]);
});

test('a stream appends and upserts each batch once', { skip: !!process.env.TSSPARK_MASTER }, async () => {
  const { job, url, ask } = await database();
  job.write({
    'job.yaml': {
      stream: { trigger: 'availableNow' },
      sources: { events: { path: 'in', format: 'json', schema: 'k int', stream: true } },
      transforms: { counts: { sql: 'SELECT k, count(*) AS n FROM events GROUP BY k' } },
      sinks: {
        all: { from: 'events', url, table: 'events' },
        counts: { from: 'counts', url, table: 't', outputMode: 'update', key: ['k'] },
      },
    },
  });
  for (const [index, lines] of ['{"k":1}\n{"k":2}\n', '{"k":1}\n'].entries()) {
    job.write({ [`in/${index}.json`]: lines });
    await job.ok(['run', 'job.yaml']);
  }
  expect([await ask(ROWS), await ask('SELECT k FROM events ORDER BY k')]).toEqual([
    [
      [1, '2'],
      [2, '1'],
    ],
    [[1], [1], [2]],
  ]);
});

test.each([
  ['loaded', 'sent', 'PGCOPY'],
  ['inserted', 'received', 'INSERT 0 2\0'],
  ['committed', 'received', 'COMMIT\0'],
])(
  'a stream that is killed as a batch is %s leaves each row once',
  { skip: !!process.env.TSSPARK_MASTER },
  async (_, direction, text) => {
    const db = await database('CREATE TABLE t (k int)');
    let victim = null;
    const url = await tcpProxy(db.url, () => ({
      [direction]: (bytes) => (bytes.includes(text) && victim?.child.kill('SIGKILL') ? 'drop' : undefined),
    }));
    db.job.write({
      'job.yaml': {
        stream: { trigger: 'availableNow' },
        sources: { events: { path: 'in', format: 'json', schema: 'k int', stream: true } },
        sinks: { out: { from: 'events', url, tls: 'disabled', table: 't' } },
      },
      'in/0.json': '{"k":1}\n',
    });
    await db.job.ok(['run', 'job.yaml']);
    db.job.write({ 'in/1.json': '{"k":2}\n{"k":3}\n' });
    victim = db.job.start(['run', 'job.yaml']);
    expect((await victim.done).signal).toBe('SIGKILL');
    victim = null;
    db.job.write({ 'in/2.json': '{"k":4}\n' });
    await db.job.ok(['run', 'job.yaml']);
    expect([(await db.ask('SELECT k FROM t ORDER BY k')).flat(), await db.tables()]).toEqual([[1, 2, 3, 4], ['t']]);
  },
);
