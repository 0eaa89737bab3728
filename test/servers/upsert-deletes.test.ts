import { describe, expect, test } from 'vitest';
import { database as mysql } from '../support/mysql.ts';
import { failure, database as postgres, succeeded } from '../support/postgres.ts';

const TABLE = `CREATE TABLE t (id int PRIMARY KEY, mail varchar(20) NOT NULL UNIQUE);
  INSERT INTO t VALUES (1, 'a'), (2, 'b'), (3, 'c');`;
const CHANGES = { mode: 'upsert', applyAsDeletes: "op = 'D'", exceptColumns: ['op'] };
const events = (rows) => `SELECT * FROM VALUES ${rows} AS events(op, mail, id)`;

describe.each([
  ['MySQL', mysql],
  ['PostgreSQL', postgres],
])('%s', (_, database) => {
  const rowsOf = async (db) => (await db.ask('SELECT id, mail FROM t ORDER BY id')).map((row) => row.join(' '));

  test('a delete needs only its key, and frees its unique values', async () => {
    const db = await database(TABLE);
    succeeded(await db.write(events("('D', NULL, 1), ('D', NULL, 9), (NULL, 'z', 2), ('I', 'a', 4)"), CHANGES));
    expect(await rowsOf(db)).toEqual(['2 z', '3 c', '4 a']);
    expect(await db.tables()).toEqual(['t']);
  });

  test('a new table gets neither the deletes nor the excepted columns', async () => {
    const db = await database();
    const sink = { ...CHANGES, key: ['id'] };
    expect(await db.write(events("('I', 'a', 1), ('D', NULL, 1)"), sink)).toMatchObject(failure(/key \(id = 1\)/));
    succeeded(await db.write(events("('I', 'a', 1), ('D', NULL, 2)"), sink));
    expect(await db.read('SELECT * FROM t')).toEqual([{ mail: 'a', id: 1 }]);
  });

  test('deleteMissing mirrors the rows, or changes nothing', async () => {
    const db = await database(`${TABLE} CREATE TABLE child (id int, FOREIGN KEY (id) REFERENCES t (id));
      INSERT INTO child VALUES (3);`);
    const sink = { mode: 'upsert', deleteMissing: true, exceptColumns: ['op'] };
    expect(await db.write(events("('', 'z', 2)"), sink)).toMatchObject(failure(/foreign key/));
    expect(await rowsOf(db)).toEqual(['1 a', '2 b', '3 c']);
    succeeded(await db.write(events("('', 'z', 3), ('', 'a', 4)"), sink));
    expect(await rowsOf(db)).toEqual(['3 z', '4 a']);
  });

  test('a delete does not cascade', async () => {
    const db = await database(
      `${TABLE} CREATE TABLE child (id int, FOREIGN KEY (id) REFERENCES t (id) ON DELETE CASCADE)`,
    );
    expect(await db.write(events("('D', NULL, 1)"), CHANGES)).toMatchObject(failure(/would also change .*child/));
  });

  test('a stream of events is applied', async () => {
    const db = await database(TABLE);
    db.job.write({
      'in/1.csv': 'op,mail,id\nD,,1\nU,z,2\n',
      'job.yaml': {
        stream: { trigger: 'availableNow' },
        sources: { events: { path: 'in', format: 'csv', stream: true, schema: 'op string, mail string, id int' } },
        sinks: { out: { from: 'events', url: db.url, table: 't', ...CHANGES } },
      },
    });
    await db.job.ok(['run', 'job.yaml']);
    expect(await rowsOf(db)).toEqual(['2 z', '3 c']);
  });
});
