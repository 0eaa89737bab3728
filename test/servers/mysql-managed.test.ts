import { describe, expect, onTestFinished, test } from 'vitest';
import { database } from '../support/mysql.ts';
import { tcpProxy } from '../support/proxy.ts';
import { uniqueName } from '../support/unique-name.ts';

// Tables, users and settings as a company's servers have them.

const GRANTS = 'SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER, DROP';
const succeeded = expect.objectContaining({ exit: 0 });
const failedWith = (pattern) => ({ exit: 1, stderr: expect.stringMatching(pattern) });

/** The URL of a user who has the rights that the manual lists, on this database alone. */
async function plainUser({ url, ask }) {
  const user = uniqueName().slice(-30);
  await ask(`CREATE USER ${user}@'127.0.0.1' IDENTIFIED BY 'secret'; GRANT ${GRANTS} ON * TO ${user}@'127.0.0.1'`);
  onTestFinished(() => ask(`DROP USER ${user}@'127.0.0.1'`));
  return url.replace('root@', `${user}:secret@`);
}

test('the rights in the manual serve every mode', async () => {
  const db = await database();
  const url = await plainUser(db);
  for (const [id, mode] of ['error', 'overwrite', 'append', 'upsert'].entries())
    expect(await db.write(`SELECT ${id} id`, { url, mode, key: ['id'] })).toEqual(succeeded);
  expect(await db.read('SELECT sum(id) total FROM t', { url, partitionColumn: 'id' })).toEqual([{ total: 6 }]);
  expect(await db.tables()).toEqual(['t']);
});

test.each([
  ['CASCADE', { exit: 0, stderr: expect.stringMatching(/tables that this user cannot see/) }],
  ['RESTRICT', failedWith(/foreign key constraint fails/)],
])('an overwrite leaves a table alone that its user cannot see, with ON DELETE %s', async (rule, outcome) => {
  const db = await database('CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1), (2)');
  const other =
    await database(`CREATE TABLE child (id int, FOREIGN KEY (id) REFERENCES ${db.name}.t (id) ON DELETE ${rule});
    INSERT INTO child VALUES (1), (2)`);
  const overwrite = { url: await plainUser(db), mode: 'overwrite' };
  expect(await db.write('SELECT id FROM range(4)', overwrite)).toMatchObject({
    exit: 0,
    stderr: expect.not.stringMatching(/cannot see/),
  });
  expect(await db.write('SELECT 1 id', overwrite)).toMatchObject(outcome);
  expect(await other.ask('SELECT id FROM child ORDER BY id')).toEqual([[1], [2]]);
});

test('a table that refers to itself takes rows in any order, and no orphan', async () => {
  const { write, ask } =
    await database(`CREATE TABLE t (id int PRIMARY KEY, boss int, FOREIGN KEY (boss) REFERENCES t (id));
    INSERT INTO t VALUES (1, NULL), (2, 1)`);
  const save = (values, mode) => write(`SELECT * FROM VALUES ${values} AS v(id, boss)`, { mode });
  expect(await save('(3, 4), (4, NULL)', 'overwrite')).toEqual(succeeded);
  expect(await save('(3, 5), (5, 4)', 'upsert')).toEqual(succeeded);
  expect(await save('(6, 9)', 'append')).toMatchObject(failedWith(/would refer to \(9\)/));
  expect((await ask('SELECT * FROM t ORDER BY id')).map(String)).toEqual(['3,5', '4,', '5,4']);
});

test('JSON keeps its numbers, an ENUM its emoji, and an invisible column its value', async () => {
  const { write, read } = await database(
    `CREATE TABLE t (j json, e enum('😀', '😎', '?') COLLATE utf8mb4_bin, hidden int INVISIBLE)`,
  );
  const save = (json) => write(`SELECT '${json}' j, '😎' e, 7 hidden`, { mode: 'overwrite' });
  const stored = () => read('SELECT * FROM t', { schema: 'j string, e string, hidden int' });
  expect(await save('[9007199254740993, 0.1]')).toEqual(succeeded);
  expect(await stored()).toEqual([{ j: '[9007199254740993, 0.1]', e: '😎', hidden: 7 }]);
  // MariaDB stores JSON as text. MySQL would round this number, so it is refused there.
  const { exit } = await save('[12345678901234567890.123]');
  expect((await stored())[0].j).toBe(exit === 0 ? '[12345678901234567890.123]' : '[9007199254740993, 0.1]');
});

test('a key may be several long texts', async () => {
  const { write, read } = await database();
  const rows = (v) => `SELECT repeat('a', 150) a, 'b' b, 'c' c, 'd' d, 'e' e, ${v} v`;
  for (const v of [1, 2]) expect(await write(rows(v), { mode: 'upsert', key: [...'abcde'] })).toEqual(succeeded);
  expect(await read('SELECT v FROM t')).toEqual([{ v: 2 }]);
});

test('a server that is away for longer than the first few tries is waited for', async () => {
  const { url, write, ask } = await database();
  let [begun, refused] = [false, 0];
  function sent(bytes) {
    begun ||= bytes.includes('CREATE TABLE');
    return begun && refused < 7 && ++refused ? 'drop' : undefined;
  }
  expect(await write('SELECT 1 id', { url: await tcpProxy(url, () => ({ sent })), tls: 'disabled' })).toEqual(
    succeeded,
  );
  expect([refused, await ask('SELECT * FROM t')]).toEqual([7, [[1]]]);
});

// These change the whole server, so they run where no other test does.
describe.runIf(process.env.MYSQL_URL === process.env.ORACLE_URL)("under a setting of Oracle's server", () => {
  async function setGlobal(ask, name, value) {
    await ask(`SET GLOBAL ${name} = ${value}`);
    onTestFinished(() => ask(`SET GLOBAL ${name} = DEFAULT`));
  }

  test.each(['sql_require_primary_key', 'sql_generate_invisible_primary_key'])(
    'every sink works with %s',
    async (name) => {
      const { write, read, ask, tables } = await database();
      await setGlobal(ask, name, 'ON');
      for (const mode of ['overwrite', 'upsert'])
        expect(await write('SELECT 1 id', { mode, key: ['id'] })).toEqual(succeeded);
      for (const mode of ['overwrite', 'append'])
        expect(await write('SELECT 1 id', { mode, table: 'log' })).toEqual(succeeded);
      expect(await read('SELECT * FROM t')).toEqual([{ id: 1 }]);
      expect(await read('SELECT * FROM t', { table: 'log' })).toEqual([{ id: 1 }, { id: 1 }]);
      expect(await tables()).toEqual(['log', 't']);
    },
  );

  test("a DATETIME that the server stamps is in the server's zone", async () => {
    const { write, ask } = await database(
      'CREATE TABLE t (id int, at datetime DEFAULT CURRENT_TIMESTAMP, ts timestamp NULL)',
    );
    await setGlobal(ask, 'time_zone', "'+09:00'");
    expect(await write("SELECT 1 id, TIMESTAMP'2026-01-01 10:00:00Z' ts", { mode: 'append' })).toEqual(succeeded);
    expect(await ask('SELECT round(timestampdiff(MINUTE, utc_timestamp(), at) / 60) = 9, ts FROM t')).toEqual([
      [1, '2026-01-01 10:00:00'],
    ]);
  });

  test('without TLS, a password is sent only if allowPublicKeyRetrieval lets it', async () => {
    const db = await database('CREATE TABLE t (id int)');
    const url = `jdbc:${await plainUser(db)}?useSSL=false&allowPublicKeyRetrieval=`;
    await expect(db.read('SELECT * FROM t', { url: `${url}false` })).rejects.toThrow(/allowPublicKeyRetrieval/);
    expect(await db.read('SELECT * FROM t', { url: `${url}true` })).toEqual([]);
  });
});
