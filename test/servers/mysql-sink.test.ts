import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openSink } from '../../connectors/databases/mysql/dialect.ts';
import { sinkOptions } from '../../connectors/databases/mysql/options.ts';
import { writePartition } from '../../connectors/databases/mysql/writer.ts';
import { CommitUnknown } from '../../core/errors.ts';
import { INT } from '../../core/sql/types.ts';
import { encodeBlock } from '../../core/task/rows/index.ts';
import { database } from '../support/mysql.ts';
import { tcpProxy } from '../support/proxy.ts';

const succeeded = expect.objectContaining({ exit: 0 });
const failedWith = (pattern) => ({ exit: 1, stderr: expect.stringMatching(pattern) });

test('a new table holds every type, and tells keys apart as Spark does', async () => {
  const { write, read, ask, tables } = await database();
  const rows = `SELECT k, true b, 1Y y, 3.4028235E38F f, 4.9E-324D d, -1.50BD m, X'00FF5C0A' raw, DATE'0001-01-01' day,
    TIMESTAMP'2026-07-01 10:00:00.000001' at, 'a\\0\\r\\n\\\\N😀' \`odd \`\`name?\` FROM VALUES ('A'), ('a'), ('a ') AS v(k)`;
  const berlin = { config: { timezone: 'Europe/Berlin' } };
  expect(await write(rows, { key: ['k'] }, berlin)).toEqual(succeeded);
  expect(await read('SELECT * FROM t ORDER BY k', {}, berlin)).toEqual(await read(rows, {}, berlin));
  expect(await ask('SELECT DISTINCT at FROM t')).toEqual([['2026-07-01 10:00:00.000001']]);
  expect(await tables()).toEqual(['t']);
});

test('numbers and times of every size come back unchanged', async () => {
  const { write, read } = await database();
  const rows = `SELECT n, n * 0.001BD m, CAST(n % 1000 * 0.01BD AS decimal(4,2)) small, date_from_unix_date(int(n % 719000)) day,
    timestamp_micros(n % 60000000000000000) at FROM (SELECT shiftright(id * 2305843009213693, int(pmod(id, 63))) n FROM range(-3000, 3000))`;
  expect(await write(rows)).toEqual(succeeded);
  expect(await read(`SELECT count(*) n FROM (SELECT * FROM t INTERSECT ALL ${rows})`)).toEqual([{ n: 6000 }]);
});

test.each([
  ['varchar(2)', "'abc'"],
  ['varchar(2)', "'ab '"],
  ['char(5)', "'a '"],
  ['varchar(5) charset latin1', "'李'"],
  ["enum('a','b')", "'2'"],
  ['tinyint', '300'],
  ['int', '1.5D'],
  ['int not null', 'int(NULL)'],
  ['decimal(5,1)', '1.25'],
  ['float', '0.123456789D'],
  ['double', '9007199254740993L'],
  ['double', "double('NaN')"],
  ['datetime', "TIMESTAMP'2026-01-01 10:00:00.5'"],
  ['date', "TIMESTAMP'2026-01-01 10:00:00'"],
  ['timestamp null', "TIMESTAMP'1960-01-01'"],
  ['binary(4)', "X'01'"],
  ['bit(2)', '4'],
])('%s refuses %s, and the table stays as it was', async (type, value) => {
  const { write, ask, tables } = await database(`CREATE TABLE t (id int, cell ${type}); INSERT INTO t (id) VALUES (1)`);
  expect(await write(`SELECT 2 id, ${value} cell`, { mode: 'overwrite' })).toMatchObject(failedWith(/cell/));
  expect([await ask('SELECT id FROM t'), await tables()]).toEqual([[[1]], ['t']]);
});

test('values of other types are stored where they fit unchanged', async () => {
  const { write, ask } =
    await database(`CREATE TABLE t (id int AUTO_INCREMENT PRIMARY KEY, n int, m decimal(5,1), f float,
    d date, ts timestamp NULL, clock time(1), y year, s text, rest int DEFAULT 7)`);
  const rows = `SELECT 0 id, 2D n, 1.500 m, 0.1D f, '2026-01-02' d, TIMESTAMP'2026-07-01 12:00:00' ts, '-100:00:01.5' clock,
    2024 y, 1.50 s`;
  expect(await write(rows, { mode: 'append' }, { config: { timezone: 'Europe/Berlin' } })).toEqual(succeeded);
  expect(await ask('SELECT * FROM t')).toEqual([
    [0, 2, '1.5', 0.1, '2026-01-02', '2026-07-01 10:00:00', '-100:00:01.5', 2024, '1.50', 7],
  ]);
});

test('an upsert matches on the key alone, and keeps the other columns', async () => {
  const { write, ask } = await database(`CREATE TABLE t (id int PRIMARY KEY, mail varchar(9) UNIQUE, kept int);
    INSERT INTO t VALUES (1, 'a', 10), (2, 'b', 20)`);
  const upsert = (values, key) => write(`SELECT * FROM VALUES ${values} AS v(id, mail)`, { mode: 'upsert', key });
  expect(await upsert("(1, 'c'), (3, 'b')")).toMatchObject(failedWith(/Duplicate entry 'b'/));
  expect(await upsert("(1, 'c'), (1, 'd')")).toMatchObject(failedWith(/2 rows .* duplicate key \(1\)/));
  expect(await upsert("(1, 'c'), (3, 'd')")).toEqual(succeeded);
  expect(await upsert("(4, 'b')", ['mail'])).toEqual(succeeded);
  expect((await ask('SELECT * FROM t ORDER BY id')).map(String)).toEqual(['1,c,10', '3,d,', '4,b,20']);
});

test('a write that could not be undone, or would reach another table, is refused', async () => {
  const { write, tables } =
    await database(`CREATE TABLE t (id int PRIMARY KEY); CREATE TABLE old (id int) ENGINE MyISAM;
    CREATE TABLE child (id int, FOREIGN KEY (id) REFERENCES t (id) ON DELETE CASCADE)`);
  expect(await write('SELECT 1 id', { mode: 'overwrite' })).toMatchObject(failedWith(/child \(ON DELETE CASCADE/));
  expect(await write('SELECT 1 id', { mode: 'append', table: 'old' })).toMatchObject(failedWith(/MyISAM/));
  expect(await write('VALUES (1), (1)', { table: 'fresh', key: ['col1'] })).toMatchObject(failedWith(/Duplicate/));
  expect(await tables()).toEqual(['child', 'old', 't']);
});

/** Cuts the first connection that sends the statement, before the server sees it or in place of its answer. */
function cutting(url, statement, when) {
  let armed = true;
  onTestFinished(() => expect(armed, `${statement} was never sent`).toBe(false));
  return tcpProxy(url, () => {
    let seen = false;
    return {
      sent(bytes) {
        if (!armed || !statement.test(bytes.toString('latin1'))) return;
        [armed, seen] = [false, true];
        return when === 'before' ? 'drop' : undefined;
      },
      received: () => (seen ? 'drop' : undefined),
    };
  });
}

describe.each([
  ['an append', 'CREATE TABLE t (id int)', /COMMIT/],
  ['a new table', '', /TO `t`/],
])('%s counts once', (_, setUp, publishing) => {
  const ROWS = [[1], [2], [3]];

  function sinkOf(url, retries) {
    const context = { name: 'out', folder: '.', timeZone: 'UTC', runId: 'run-1', signal: new AbortController().signal };
    return openSink(sinkOptions.parse({ url, table: 't', mode: 'append', tls: 'disabled', retries }), context);
  }

  /** Runs the task twice at once, as a cluster may, and keeps one receipt. */
  function stage(sink) {
    const task = (argument) => writePartition(argument, { types: [INT], blocks: [encodeBlock(ROWS, [INT])] });
    const write = async ({ argument }) => (await Promise.all([task(argument), task(argument)])).slice(1);
    return sink.stage({ schema: [{ name: 'id', type: INT }], distribute: async () => ({ count: 3, write }) });
  }

  test.each([/1\n2\n3\n/, /TO \w+_sealed/, /DELETE FROM/, /REPLACE INTO/, publishing])(
    'when the answer to %s is lost',
    async (statement) => {
      const { url, ask, tables } = await database(setUp);
      const sink = sinkOf(await cutting(url, statement, 'after'), 2);
      await stage(sink);
      await sink.publishing.commit();
      await sink.cleanUp();
      expect([await ask('SELECT id FROM t'), await tables()]).toEqual([ROWS, ['t']]);
    },
  );

  test.each(['before', 'after'])('when a later run finishes one that died %s publishing', async (when) => {
    const { url, ask, tables } = await database(setUp);
    const dead = sinkOf(await cutting(url, publishing, when), 0);
    await stage(dead);
    await expect(dead.publishing.commit()).rejects.toThrow(CommitUnknown);
    await Promise.all([sinkOf(url).publishing.commit(), sinkOf(url).publishing.commit()]);
    await sinkOf(url).cleanUp();
    await sinkOf(url).publishing.commit();
    expect([await ask('SELECT id FROM t'), await tables()]).toEqual([ROWS, ['t']]);
  });

  test('or not at all, when the run died while staging', async () => {
    const { url, tables } = await database(setUp);
    const before = await tables();
    await expect(stage(sinkOf(await cutting(url, /REPLACE INTO/, 'before'), 0))).rejects.toThrow();
    await expect(sinkOf(url).publishing.commit()).rejects.toThrow(/not all staged/);
    await sinkOf(url).cleanUp();
    expect(await tables()).toEqual(before);
  });
});

test('what the first release left staged is published, once', async () => {
  const left = readFileSync(new URL('../fixtures/released/mysql/tables.sql', import.meta.url), 'utf8');
  const { url, ask, tables } = await database(left);
  const { signal } = new AbortController();
  const found = {};
  for (const [name, mode] of Object.entries({ added: 'append', created: 'append', done: 'append', merged: 'upsert' })) {
    const context = { name, folder: '.', timeZone: 'UTC', runId: '2026122506344873b6f992', signal };
    const sink = await openSink(sinkOptions.parse({ url, table: name, mode }), context);
    expect(await sink.publishing.isStaged()).toBe(true);
    await sink.publishing.commit();
    await sink.publishing.commit();
    await sink.cleanUp();
    found[name] = (await ask(`SELECT name FROM ${name} ORDER BY id`)).join();
  }
  expect(found).toEqual({ added: 'old,Ann,Bo', created: 'Ann,Bo', done: 'old,Ann,Bo', merged: 'old,Ann,Bo' });
  expect(await tables()).toEqual(Object.keys(found));
});
