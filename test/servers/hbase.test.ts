import { describe, expect, onTestFinished, test } from 'vitest';
import { httpProxy } from '../support/proxy.ts';
import { uniqueName } from '../support/unique-name.ts';
import { unordered, workspace } from '../support/workspace.ts';

const url = process.env.HBASE_URL;
const base64 = (bytes) => Buffer.from(bytes).toString('base64');
const decoded = (text, encoding) => Buffer.from(text, 'base64').toString(encoding);

async function rest(method, path, body) {
  const headers = { accept: 'application/json', 'content-type': 'application/json' };
  const answer = await fetch(url.replace('hbase', 'http') + path, { method, headers, body: JSON.stringify(body) });
  const text = await answer.text();
  return { status: answer.status, json: answer.ok && text ? JSON.parse(text) : undefined };
}

/** A table that is dropped after the test. Without families it is only a name. */
async function newTable(...families) {
  const table = uniqueName();
  onTestFinished(() => rest('DELETE', `/${table}/schema`));
  const ColumnSchema = families.map((name) => ({ name, VERSIONS: '3' }));
  if (families.length > 0) await rest('POST', `/${table}/schema`, { ColumnSchema });
  return {
    table,
    async put(rows, timestamp) {
      const Row = Object.entries(rows).map(([key, cells]) => ({
        key: base64(key),
        Cell: Object.entries(cells).map(([column, value]) => ({ column: base64(column), $: base64(value), timestamp })),
      }));
      expect((await rest('PUT', `/${table}/rows`, { Row })).status).toBe(200);
    },
    async cells(encoding) {
      const rows = (await rest('GET', `/${table}/*`)).json.Row;
      const cellsOf = (Cell) =>
        Object.fromEntries(Cell.map(({ column, $ }) => [decoded(column), decoded($, encoding)]));
      return Object.fromEntries(rows.map(({ key, Cell }) => [decoded(key, encoding), cellsOf(Cell)]));
    },
  };
}

/** Runs a job that writes what the query gives. */
const save = (sql, sink) =>
  workspace({ 'job.yaml': { transforms: { rows: { sql } }, sinks: { out: { from: 'rows', url, ...sink } } } }).cli([
    'run',
    'job.yaml',
  ]);
const saved = async (sql, sink) => expect(await save(sql, sink)).toMatchObject({ exit: 0 });

/** A job with the table as `t` and the query as `result`. */
const reading = (source, sql = 'SELECT * FROM t') =>
  workspace({ 'job.yaml': { sources: { t: { url, ...source } }, transforms: { result: { sql } } } });
const failed = (text) => ({ exit: 1, stderr: expect.stringMatching(text) });

const people = { id: ':key', name: 'f:name', age: 'f:age int' };
const values = (rows) => `SELECT * FROM VALUES ${rows} AS v(id, name, age)`;

describe.skipIf(!url)('HBase', () => {
  test('a read-only gateway gives the same rows, and takes no write', async () => {
    const readOnly = url.replace(/\d+$/, (port) => Number(port) + 2);
    const { table } = await newTable('f');
    const columns = { id: ':key bigint', name: 'f:na,me', age: 'f:age int' };
    const entry = { table, columns, values: 'binary' };
    const rows = "SELECT id * 1234567 id, concat('李', id) name, int(nullif(id % 5, 0)) age FROM range(-3000, 3000)";
    await saved(rows, { ...entry, mode: 'upsert' });
    for (const condition of ['true', 'id BETWEEN 128 AND 999999999', 'id < 0 AND age = -1', 'id IN (0, 1234567, 5)']) {
      const sql = `SELECT count(*) n, sum(id) ids, max(name) name, sum(age) ages FROM t WHERE ${condition}`;
      expect(await reading({ ...entry, url: readOnly }, sql).show('result')).toEqual(
        await reading(entry, sql).show('result'),
      );
    }
    expect(await save(rows, { ...entry, url: readOnly, mode: 'upsert' })).toMatchObject(failed(/read-only/));
  });

  test('each type is stored as the shell or as Java stores it, and comes back', async () => {
    const samples = [
      ['boolean', 'true', 'true', 'ff'],
      ['tinyint', '-2', '-2', 'fe'],
      ['smallint', '258', '258', '0102'],
      ['int', '-1', '-1', 'ffffffff'],
      ['bigint', '9007199254740993', '9007199254740993', '0020000000000001'],
      ['float', '1.5', '1.5', '3fc00000'],
      ['double', '-2', '-2.0', 'c000000000000000'],
      ['decimal(9,2)', '1.28', '1.28', '000000020080'],
      ['date', "'1970-01-02'", '1970-01-02', '0000000005265c00'],
      ['timestamp', "'1970-01-01 00:00:01.5'", '1970-01-01 00:00:01.5', '00000000000005dc'],
      ['string', "'é'", 'é', 'c3a9'],
      ['string', "''", '', ''],
      ['binary', "'ab'", 'ab', '6162'],
    ];
    const columns = { id: ':key', ...Object.fromEntries(samples.map(([type], at) => [`c${at}`, `f:${at} ${type}`])) };
    const sql = `SELECT 'k' AS id, ${samples.map(([type, value], at) => `CAST(${value} AS ${type}) AS c${at}`)}`;
    for (const [values, field, encoding] of [
      ['text', 2, 'utf8'],
      ['binary', 3, 'hex'],
    ]) {
      const { table, cells } = await newTable();
      await saved(sql, { table, columns, values });
      expect(Object.values(await cells(encoding))).toEqual([
        Object.fromEntries(samples.map((sample, at) => [`f:${at}`, sample[field]])),
      ]);
      expect(
        await reading({ table, columns, values }, `SELECT id FROM (SELECT * FROM t INTERSECT ${sql})`).show('result'),
      ).toEqual([{ id: 'k' }]);
    }
  });

  test('a NULL removes the old cell under any key, and other cells and families stay', async () => {
    const { table, put, cells } = await newTable('f', 'other');
    const keys = ['a*', 'a/b,c', 'schema', '键 %41+'];
    const old = { 'f:name': 'old', 'f:age': '1', 'other:x': 'kept' };
    for (const time of [1000, 2000]) await put(Object.fromEntries([...keys, 'ab'].map((key) => [key, old])), time);
    const columns = { ...people, city: 'added:city' };
    const rows = values([...keys.map((key) => `('${key}', 'new', NULL)`), "('nulls', NULL, NULL)"]);
    await saved(`SELECT *, NULL AS city FROM (${rows})`, { table, columns });
    expect(await cells()).toEqual({
      ...Object.fromEntries(keys.map((key) => [key, { 'f:name': 'new', 'other:x': 'kept' }])),
      ab: old,
      nulls: { 'f:_tsspark_row': '', 'added:_tsspark_row': '' },
    });
    expect(await reading({ table, columns }).show('result')).toContainEqual({
      id: 'nulls',
      name: null,
      age: null,
      city: null,
    });
    const families = (await rest('GET', `/${table}/schema`)).json.ColumnSchema;
    expect(families.map(({ name, VERSIONS }) => `${name} ${VERSIONS}`)).toEqual(['added 1', 'f 3', 'other 3']);
  });

  test('a NULL removes the cell of a key whose base64 is a page of the gateway', async () => {
    const { table } = await newTable();
    const sink = { table, columns: { ...people, id: ':key binary' } };
    for (const age of [1, 'NULL'])
      await saved(values(['regions=', 'multiget'].map((key) => `(unbase64('${key}'), 'n', ${age})`)), sink);
    expect(await reading(sink, 'SELECT age FROM t').show('result')).toEqual([{ age: null }, { age: null }]);
  });

  test('each save mode does what it says', async () => {
    const { table, put, cells } = await newTable('f', 'other');
    const before = { 1: { 'f:name': 'a', 'f:age': '1' }, 2: { 'f:name': 'b', 'other:x': 'kept' } };
    await put(before);
    const sink = (mode) => ({ table, columns: people, mode });
    const rows = values("('3', 'c', 3), ('1', 'z', NULL)");
    expect(await save(rows, sink('error'))).toMatchObject(failed('already exists'));
    expect(await save(rows, sink('append'))).toMatchObject(failed('already has the row "1"'));
    await saved(rows, sink('ignore'));
    expect(await cells()).toEqual(before);
    await saved(values("('4', 'd', 4)"), sink('append'));
    expect(Object.keys(await cells())).toEqual(['1', '2', '4']);
    await saved(rows, sink('overwrite'));
    expect(await cells()).toEqual({
      1: { 'f:name': 'z' },
      2: { 'other:x': 'kept' },
      3: { 'f:name': 'c', 'f:age': '3' },
    });
  });

  test.each([
    ["(NULL, 'b', 2)", 'row key "id" is NULL'],
    ["('', 'b', 2)", 'row key "id" is empty'],
    ["(repeat('k', 40000), 'b', 2)", '40000 bytes long'],
    ["('1', 'b', 2)", '2 rows have the key "1"'],
    ["('2', 'b', 2.5)", '"2.5" in the column "age" of the row "2"'],
    ["('2', repeat('v', 11000000), 2)", 'limited to 10 MiB'],
  ])('the row %s stops the job before anything is created', async (row, message) => {
    const { table } = await newTable();
    expect(await save(values(`('1', 'a', 1), ${row}`), { table, columns: people })).toMatchObject(failed(message));
    expect((await rest('GET', `/${table}/exists`)).status).toBe(404);
  });

  test('what is missing or does not fit is named', async () => {
    const { table, put } = await newTable('info');
    await put({ r1: { 'info:age': '1.5' } });
    const show = (source) => reading({ table, ...source }).cli(['show', 'job.yaml', 'result']);
    expect(await show({ columns: { id: ':key', age: 'info:age int' } })).toMatchObject(
      failed('row "r1": the value "1.5" in "info:age" cannot be read as int'),
    );
    expect(await show({ columns: { id: ':key', age: 'inof:age' } })).toMatchObject(failed('no column family "inof"'));
    expect(await show({ table: `${table}_x`, columns: people })).toMatchObject(failed('_x does not exist'));
    expect(await save(values("('1', 'a', 1)"), { table: `${table}:t`, columns: people })).toMatchObject(
      failed('no namespace'),
    );
  });

  test('pruned columns, bounds and time ranges give the right rows', async () => {
    const { table, put } = await newTable('f', 'g');
    await put({ a: { 'f:name': 'old' }, b: { 'f:age': '2' }, d: { 'g:x': 'unmapped' } }, 1000);
    await put({ a: { 'f:name': 'new' }, c: { 'f:name': 'c', 'f:age': '3' } }, 2000);
    const source = (more) => ({ url, table, columns: people, ...more });
    const answers = {
      'SELECT count(*) FROM t': '3',
      "SELECT coalesce(name, '-') FROM t": '-,c,new',
      'SELECT id FROM t WHERE age IS NULL': 'a',
      'SELECT id FROM t WHERE age > 1': 'b,c',
      "SELECT id FROM t WHERE age = 3 OR id = 'a'": 'a,c',
      'SELECT id FROM keys': 'a,b,c,d',
      'SELECT id FROM bounded': 'b',
      'SELECT count(*) FROM nothing': '0',
      'SELECT coalesce(name, id) FROM early': 'b,old',
      'SELECT name FROM late': 'c,new',
    };
    const sources = {
      t: source(),
      keys: source({ columns: { id: ':key' } }),
      bounded: source({ startRow: 'b', stopRow: 'c' }),
      nothing: source({ startRow: 'b', stopRow: 'b' }),
      early: source({ timeRange: [0, 2000] }),
      late: source({ timeRange: { start: '1970-01-01 00:00:02' } }),
    };
    const joined = (query) => `(SELECT array_join(sort_array(collect_list(string(v))), ',') FROM (${query}) AS q(v))`;
    // A job for each, since readers of one source share a scan.
    for (const [query, answer] of Object.entries(answers)) {
      const job = workspace({
        'job.yaml': { sources, transforms: { result: { sql: `SELECT ${joined(query)} AS answer` } } },
      });
      expect(await job.show('result'), query).toEqual([{ answer }]);
    }
  });

  test('a filter on a binary key scans only its ranges, negative keys included', async () => {
    const { table } = await newTable();
    const source = { table, values: 'binary', columns: { id: ':key bigint', v: 'f:v int' } };
    await saved('SELECT id, id AS v FROM range(-500, 500)', source);
    const seen = new Set();
    const watched = await httpProxy(url, async (request, forward) => {
      const answer = await forward();
      if (request.url.includes('/scanner/') && answer.body.length > 0)
        for (const { key } of JSON.parse(answer.body).Row) seen.add(key);
      return answer;
    });
    const job = reading(
      { ...source, url: watched, startRow: -499 },
      'SELECT v FROM t WHERE id > -2 AND id <= 1 OR id < -498 OR id IN (7, 900)',
    );
    expect(unordered(await job.show('result'))).toEqual(unordered([-499, -1, 0, 1, 7].map((v) => ({ v }))));
    expect(seen.size).toBe(5);
  });

  test('faults on the way lose and repeat no row', async () => {
    const { table } = await newTable();
    const columns = { id: ':key', a: 'f:a bigint', b: 'f:b bigint', c: 'g:c bigint' };
    const afterwards = (answer) => (forward) => forward().then(() => answer);
    const busy = () => ({ status: 503, body: '<html><title>Busy</title></html>' });
    /** The real answer, except that every `period`th request of the kind meets the next fault. */
    const faulty = (kind, period, faults) => {
      let count = 0;
      return httpProxy(url, (request, forward) =>
        kind.test(`${request.method} ${request.url}`) && ++count % period === 0 && faults.length > 0
          ? faults.shift()(forward)
          : forward(),
      );
    };
    const writeFaults = [afterwards('drop'), busy, () => 'drop', afterwards(busy())];
    const rows = 'SELECT id, id AS a, id * 2 AS b, id * 3 AS c FROM range(5000)';
    await saved(rows, { url: await faulty(/^(PUT|POST)/, 1, writeFaults), table, columns });
    expect(writeFaults).toEqual([]);

    const falseEnd = () => ({ status: 204 });
    const scanFaults = [
      afterwards('drop'),
      afterwards(busy()),
      async (forward) => ({ ...(await forward()), cutAfter: 100 }),
      (forward) => forward({ method: 'DELETE' }).then(() => forward()),
      falseEnd,
      afterwards(falseEnd()),
      () => new Promise(() => {}),
    ];
    const totals =
      'SELECT count(*) AS n, count(DISTINCT id) AS keys, count_if(a = id AND b = a * 2 AND c = a * 3) AS whole FROM t';
    const whole = [{ n: 5000, keys: 5000, whole: 5000 }];
    const read = async (proxy, more) => reading({ url: await proxy, table, columns, ...more }, totals);
    const pages = /^GET .*\/scanner\//;
    expect(await (await read(faulty(pages, 2, scanFaults), { timeout: 3 })).show('result')).toEqual(whole);
    expect(scanFaults).toEqual([]);
    // The first page of a scan, and then the first of the scanner that checks an end.
    const ends = [falseEnd, (forward) => forward(), falseEnd, falseEnd];
    expect(await (await read(faulty(pages, 1, ends))).show('result')).toEqual(whole);

    const fails = async (faults) =>
      (await read(faulty(pages, 1, faults), { retries: 1 })).cli(['show', 'job.yaml', 'result']);
    expect(await fails([(forward) => forward(), ...Array(9).fill(falseEnd)])).toMatchObject(failed('ended early'));
    expect(await fails([busy, busy])).toMatchObject(failed(/HTTP 503 \(Busy\)\. Gave up after 2 tries/));
  });

  test('each region is read by a scan of its own', async () => {
    const { table, put } = await newTable('f');
    await put(Object.fromEntries([...'abcdef'].map((key) => [key, { 'f:name': key }])));
    const scans = new Set();
    const Region = ['', 'b', 'b', 'd', 'x'].map((key) => ({ startKey: base64(key) }));
    const proxy = await httpProxy(url, (request, forward) => {
      if (request.method === 'POST') scans.add(decoded(JSON.parse(request.body).endRow));
      return request.url.endsWith('/regions') ? { status: 200, body: JSON.stringify({ Region }) } : forward();
    });
    const rows = await reading({ url: proxy, table, columns: people, stopRow: 'f' }, 'SELECT name FROM t').show(
      'result',
    );
    expect(rows.map(({ name }) => name).sort()).toEqual([...'abcde']);
    expect([...scans].sort()).toEqual(['b', 'd', 'f']);
  });

  test('credentials are sent and never shown, and a failed commit says what it left', async () => {
    const { table } = await newTable();
    const proxy = await httpProxy(url, (request, forward) => {
      if (request.headers.authorization !== `Basic ${base64('ana:p@ss')}`) return { status: 401 };
      return request.method === 'PUT' ? { status: 403, body: 'Forbidden' } : forward();
    });
    const as = (password) =>
      save(values("('1', 'a', 1)"), { url: proxy.replace('//', `//ana:${password}@`), table, columns: people });
    const refused = await as('wr0ng');
    expect(refused).toMatchObject(failed('HTTP 401'));
    expect(refused.stderr).not.toContain('wr0ng');
    expect(await as('p%40ss')).toMatchObject(failed(/HTTP 403.*some rows may be in the table/s));
  });
});
