import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ThriftReader } from '../../../connectors/formats/parquet/thrift.ts';
import { jsonLines, workspace } from '../../support/workspace.ts';

const fixture = (name) => readFileSync(new URL(`parquet-fixtures/${name}.parquet`, import.meta.url));

async function duckFile(query, options = '') {
  const path = workspace().path('t.parquet');
  const instance = await DuckDBInstance.create();
  await (await instance.connect()).run(`COPY (${query}) TO '${path}' (FORMAT parquet ${options})`);
  instance.closeSync();
  return readFileSync(path);
}

const footerStart = (file) => file.length - 8 - file.readUInt32LE(file.length - 8);

/** The file as if its writer had stated, for each column, these bounds in their first version. */
function withOldBounds(file, bounds) {
  const footer = new ThriftReader(file.subarray(footerStart(file))).struct();
  const binary = (bytes) => ({ type: 8, value: Buffer.concat([Buffer.of(bytes.length), bytes]) });
  for (const [index, chunk] of footer.structs(4)[0].structs(1).entries()) {
    const statistics = chunk.struct(3).struct(12);
    statistics.remove(5, 6, 7, 8);
    statistics.fields.set(1, binary(bounds[index].max)).set(2, binary(bounds[index].min));
  }
  const [encoded, length] = [footer.encode(), Buffer.alloc(4)];
  length.writeUInt32LE(encoded.length);
  return Buffer.concat([file.subarray(0, footerStart(file)), encoded, length, Buffer.from('PAR1')]);
}

/** Each file or folder is a source of its name. */
function reading(files) {
  const names = new Set(Object.keys(files).map((path) => path.split('/')[0]));
  const sources = Object.fromEntries([...names].map((name) => [name, { path: name, format: 'parquet' }]));
  return workspace({ ...files, 'job.yaml': { sources } });
}
const sql = (query) => ['sql', '--job', 'job.yaml', '--format', 'jsonl', query];
const rowsOf = async (files, query) => jsonLines((await reading(files).ok(sql(query))).stdout);

/** Checks queries that each give one value, in one run. */
async function expectAnswers(files, answers) {
  const queries = Object.keys(answers);
  const [row] = await rowsOf(files, `SELECT ${queries.map((query, index) => `(${query}) AS q${index}`)}`);
  expect(Object.fromEntries(queries.map((query, index) => [query, row[`q${index}`]]))).toEqual(answers);
}

describe('statistics', () => {
  test('a NaN that pyarrow leaves out of the bounds is still the greatest value', () =>
    expectAnswers(
      { t: fixture('nan') },
      {
        'SELECT sum(id) FROM t WHERE x BETWEEN 0 AND 10': 8,
        'SELECT sum(id) FROM t WHERE x > 10': 2,
        'SELECT sum(id) FROM t WHERE f > 10': 2,
        'SELECT sum(id) FROM t WHERE s.x > 10': 2,
        'SELECT sum(id) FROM t WHERE x <> 1.5': 9,
        "SELECT sum(id) FROM t WHERE x = double('NaN')": 2,
        'SELECT max(x) FROM t': 'NaN',
        'SELECT id FROM t ORDER BY x DESC LIMIT 1': 2,
        "SELECT sum(id) FROM t JOIN (VALUES double('NaN'), 7) v(x) USING (x)": 2,
      },
    ));

  test('bounds that were found among signed bytes are not used', async () => {
    const file = await duckFile(
      `SELECT id, city, {'city': city} s, CAST(n AS UINTEGER) n, CAST(d AS DECIMAL(38, 0)) d
       FROM (VALUES (1, 'Bern', 1, 1), (2, 'Århus', 4e9, 200), (3, 'Oslo', 7, 100)) v(id, city, n, d)`,
    );
    const cities = { min: Buffer.from('Århus'), max: Buffer.from('Oslo') };
    const hex = (min, max) => ({ min: Buffer.from(min, 'hex'), max: Buffer.from(max, 'hex') });
    const numbers = [hex('00286bee', '07000000'), hex('c8'.padStart(32, '0'), '64'.padStart(32, '0'))];
    await expectAnswers(
      { t: withOldBounds(file, [hex('01000000', '03000000'), cities, cities, ...numbers]) },
      {
        "SELECT sum(id) FROM t WHERE city = 'Bern'": 1,
        "SELECT sum(id) FROM t WHERE s.city > 'P'": 2,
        'SELECT sum(id) FROM t WHERE n < 5': 1,
        'SELECT sum(id) FROM t WHERE d > 150': 2,
        'SELECT concat(min(city), max(city), min(n), max(d)) FROM t': 'BernÅrhus1200',
        'SELECT id FROM t ORDER BY n LIMIT 1': 1,
        'SELECT count(*) FROM (SELECT n, d FROM t GROUP BY n, d HAVING n = d)': 1,
        "SELECT sum(id) FROM t JOIN (VALUES 'Bern', 'Aden') v(city) USING (city)": 1,
      },
    );
  });

  test('bounds that hold still skip row groups', async () => {
    // The pages are destroyed, so only a query that skips them can succeed.
    const skipped = (file) => Buffer.from(file).fill(0xff, 4, footerStart(file));
    const own = await duckFile("SELECT range * 0.5e0 x, 'a' || range s FROM range(9)");
    await expectAnswers(
      { arrow: skipped(fixture('nan')), own: skipped(own) },
      {
        'SELECT count(*) FROM arrow WHERE x < 1': 0,
        'SELECT count(x) FROM arrow WHERE id > 4': 0,
        'SELECT count(*) FROM own WHERE x > 9': 0,
        "SELECT count(*) FROM own WHERE s > 'b'": 0,
      },
    );
  });

  test('a Bloom filter hides no form of zero or NaN', async () =>
    expectAnswers(
      { t: await duckFile("SELECT ['-0.0'::DOUBLE, -'NaN'::DOUBLE][range % 2 + 1] x FROM range(1000)") },
      { 'SELECT count(*) FROM t WHERE x = 0': 500, "SELECT count(*) FROM t WHERE x = double('NaN')": 500 },
    ));
});

describe('old and far times', () => {
  test("Spark 2's calendar is rebased", async () => {
    const days = ['0001-01-01', '1000-03-01', '1582-10-04', '1582-10-15', '1899-12-31', '2020-02-29'];
    const all = (table) => `SELECT sort_array(collect_list(concat_ws(' ', d, t, a[0]))) FROM ${table}`;
    const rows = days.map((day) => `${day} ${day} 23:59:59 ${day}`);
    const files = { micros: fixture('julian'), int96: fixture('julian-int96') };
    await expectAnswers(
      { ...files, berlin: fixture('julian-berlin'), far: fixture('far') },
      {
        [all('micros')]: rows,
        [all('int96')]: rows,
        "SELECT count(*) FROM berlin WHERE d = DATE '0001-01-01'": 1,
        "SELECT count(*) FROM micros WHERE t >= TIMESTAMP '0001-01-01'": 6,
        'SELECT sort_array(collect_list(year(t))) FROM far': [-4000, 10000, 290000],
      },
    );
  });

  test.each([
    ['julian-berlin', /t\/b: the column t .* calendar of Spark 2 and the zone Europe\/Berlin/],
    ['prehistoric', /t\/b: the column t holds an INT96 timestamp before 4713 BC/],
  ])('what cannot be told is refused: %s', async (name, message) => {
    const job = reading({ 't/a': fixture('far'), 't/b': fixture(name) });
    expect(await job.cli(sql('SELECT t FROM t'))).toMatchObject({ exit: 1, stderr: expect.stringMatching(message) });
  });
});

test('empty files add no rows, and change no types', async () => {
  const files = { 't/0': '', 't/1': fixture('no-columns'), 't/2': fixture('no-rows'), 't/3': fixture('nan') };
  await expectAnswers(files, {
    'SELECT concat_ws(" ", count(*), sum(id), count(more), typeof(max(id))) FROM t': '4 10 0 bigint',
  });
});

test('fields that differ only in case stay apart', async () => {
  const files = { one: fixture('cases'), 'both/a': fixture('lower-case'), 'both/b': fixture('cases') };
  expect(await rowsOf(files, 'SELECT * FROM one UNION ALL SELECT * FROM both')).toEqual([
    { s: { id: 1, ID: 2 } },
    { s: { id: 3, ID: null } },
    { s: { id: 1, ID: 2 } },
  ]);
});

describe("Hadoop's LZ4", () => {
  test('both versions of pages are read, with any of the columns', () =>
    expectAnswers(
      { 't/a': fixture('lz4'), 't/b': fixture('lz4-v2') },
      {
        'SELECT count(*) FROM t': 100,
        'SELECT sum(id) FROM t WHERE id >= 48': 194,
        'SELECT count(*) FROM t WHERE s = repeat(string(id), 4000) AND a <=> if(id % 3 = 0, NULL, array(id % 2))': 100,
      },
    ));

  test('a damaged page is named', async () => {
    const job = reading({ t: Buffer.from(fixture('lz4')).fill(0xff, 40, 60) });
    expect((await job.cli(sql('SELECT * FROM t'))).stderr).toMatch(/t is damaged: a page cannot be read/);
  });

  test('a header with any change is refused, or is written back as it was read', () => {
    const footer = fixture('lz4').subarray(footerStart(fixture('lz4')), -8);
    const changes = fc.array(fc.tuple(fc.nat(footer.length - 1), fc.nat(255)), { maxLength: 3 });
    fc.assert(
      fc.property(changes, (list) => {
        const changed = Buffer.from(footer);
        for (const [at, byte] of list) changed[at] = byte;
        let encoded: Buffer;
        try {
          encoded = new ThriftReader(changed).struct().encode();
        } catch (error) {
          return list.length > 0 && error.constructor === Error;
        }
        return new ThriftReader(encoded).struct().encode().equals(encoded);
      }),
    );
  });
});

test('a sound file that cannot be read is not called damaged', async () => {
  const encrypted = Buffer.concat([fixture('nan').subarray(0, -4), Buffer.from('PARE')]);
  expect((await reading({ t: encrypted }).cli(sql('SELECT * FROM t'))).stderr).toMatch(
    /t is an encrypted Parquet file/,
  );
  const { stderr } = await reading({ t: fixture('split-integers') }).cli(sql('SELECT * FROM t'));
  expect(stderr).toMatch(/t uses a part of Parquet that is not supported \(BYTE_STREAM_SPLIT/);
});
