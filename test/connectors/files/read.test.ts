import { setMaxListeners } from 'node:events';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { openSource } from '../../../connectors/files/read/open.ts';
import { DuckDatabase } from '../../../core/engines/local/database.ts';
import { datumText } from '../../../core/sql/datum-text.ts';
import { parseSchema } from '../../../core/sql/parser/index.ts';
import { INT, STRING, schemaDdl } from '../../../core/sql/types.ts';
import { workspace } from '../../support/workspace.ts';

const open = async (folder, { schema, ...options }) => {
  const context = { folder, timeZone: 'UTC', signal: new AbortController().signal };
  setMaxListeners(0, context.signal);
  const declared = schema && parseSchema({ text: schema, place: () => undefined });
  return { context, source: await openSource({ ...options, schema: declared }, context) };
};

/** Reads a source as a run does, and gives its DDL and then its last rows, with `|` between values. */
async function read(files, options = {}, { filters = [], prepare } = {}) {
  const { folder } = workspace(files);
  const { context, source } = await open(folder, { path: Object.keys(files)[0], ...options });
  const database = await DuckDatabase.open({ ...context, scratch: workspace().folder, threads: 2, memory: 2 ** 29 });
  try {
    await prepare?.((sql, name) => database.run(`COPY (${sql}) TO '${folder}/${name}' (FORMAT parquet)`));
    for (;;) {
      const schema = await source.schema();
      const types = schema.map(({ type }) => type);
      try {
        const sql = await source.scan({ fields: schema.map((_, index) => index), filters }).query(database);
        const rows = (await database.all(sql, types)).slice(-10);
        const texts = rows.map((row) => row.map((datum, index) => datumText(datum, types[index], 'UTC')).join('|'));
        return [schemaDdl(schema), ...texts];
      } catch (error) {
        if (!(await source.inference.reconsider({ kind: 'unreadable', failure: error }))) throw error;
      }
    }
  } finally {
    database.close();
  }
}

const ends = async (reading) => (await reading).filter((_, index, all) => index === 0 || index === all.length - 1);
/** More than a sample takes in. */
const many = (line) => line.repeat(Math.ceil(400_000 / line.length));
const PAD = 'x'.repeat(100);

describe('CSV', () => {
  test('infers the types of Spark, except where a value would change', async () => {
    const content = [
      'i,l,d,zip,phone,long,fine,b,day,at,us,none',
      '1,2147483648,1,007,+49,12345678901234567890,0.12345678901234567891,TRUE,2026-01-02,2026-01-02,01/02/2026,',
      '-2,1,2.5e3,10,1,1,1.5,false,,2026-01-02T03:04:05.5+01:00,01/03/2026,',
    ].join('\n');
    expect(await read({ 't.csv': content })).toEqual([
      'i int, l bigint, d double, zip string, phone string, long decimal(20,0), fine decimal(21,20), b boolean, day date, at timestamp, us string, none string',
      '1|2147483648|1.0|007|+49|12345678901234567890|0.12345678901234567891|true|2026-01-02|2026-01-02 00:00:00|01/02/2026|null',
      '-2|1|2500.0|10|1|1|1.50000000000000000000|false|null|2026-01-02 02:04:05.5|01/03/2026|null',
    ]);
  });

  test.each([
    ['1', '2.6', 'double', '2.6'],
    ['1', '007', 'string', '007'],
    ['1', '3000000000', 'bigint', '3000000000'],
    ['1.5', '9007199254740993', 'decimal(17,1)', '9007199254740993.0'],
    ['2026-01-02', '2026-01-02 03:04:05', 'timestamp', '2026-01-02 03:04:05'],
    ['', '5', 'int', '5'],
    ['', 'word', 'string', 'word'],
  ])('after many of "%s", a late %s makes the column %s', async (usual, late, type, shown) => {
    const content = `v,s\n${many(`${usual},${PAD}\n`)}${late},end\n`;
    expect(await ends(read({ 't.csv': content }))).toEqual([`v ${type}, s string`, `${shown}|end`]);
  });

  test.each([
    ['quotes', 'a,b\n"x,""y""\nz",""\n, p \n\n,\n', {}, ['a string, b string', 'x,"y"\nz|', 'null| p ', 'null|null']],
    ['one column', 'a\n1\n\n2\n\n\n', {}, ['a int', '1', 'null', '2']],
    ['commas in one column', 'a\nx\np;q\n', {}, ['a string', 'x', 'p;q']],
    ['decimal commas', '\ufeffa;b\r\n1,5;x\r\n2;1,5\r\n', {}, ['a double, b string', '1.5|x', '2.0|1,5']],
    ['thousands or a fraction', 'a;b\n1,234;x\n', {}, ['a string, b string', '1,234|x']],
    ['a sep= line', 'sep=:\na:b\n1:2\n', {}, ['a int, b int', '1|2']],
    ['a title', 'Sales,\n,\na,b\n1,2\n', {}, ['a int, b int', '1|2']],
    ['odd names', ' a ,A,\n1,2,3\n', {}, ['a0 int, A1 int, _c2 int', '1|2|3']],
    ['UTF-16', Buffer.from('\ufeffa\tb\né\t1\n', 'utf16le'), {}, ['a string, b int', 'é|1']],
    ['a code page', Buffer.from('a\n\x80\n', 'latin1'), { encoding: 'windows-1252' }, ['a string', '€']],
    ['no header', '1|NA\n2|3\n', { header: false, nullValue: 'NA' }, ['_c0 int, _c1 int', '1|null', '2|3']],
    [
      'an escape',
      "#c\na::b\n'\\''::#\n",
      { sep: '::', quote: "'", escape: '\\', comment: '#' },
      ['a string, b string', "'|#"],
    ],
    ['no inference', 'a\n1\n', { inferSchema: false }, ['a string', '1']],
    [
      'patterns',
      'd,t,n\n20260102,02/01/2026 03:04,12345678\n',
      { dateFormat: 'yyyyMMdd', timestampFormat: 'dd/MM/yyyy HH:mm' },
      ['d date, t timestamp, n int', '2026-01-02|2026-01-02 03:04:00|12345678'],
    ],
    [
      'a schema by name',
      'B,c,a\n007,x,1.50\n',
      { schema: 'a decimal(2,1), b int' },
      ['a decimal(2,1), b int', '1.5|7'],
    ],
    ['a schema by position', 'A a,B b\n1,2\n', { schema: 'a int, b string' }, ['a int, b string', '1|2']],
  ])('reads %s', async (_, content, options, expected) => {
    expect(await read({ 't.csv': content }, options)).toEqual(expected);
  });

  test.each([
    ['a,b\n1,2\n3,4,5\n', {}, /t.csv, line 3: the row has 3 fields.*3,4,5/],
    ['a,b\n"x\ny",2\n3,"4\n5,6\n', {}, /t.csv, line 4: a quote is opened/],
    ['a\nSmith, John\nDoe, Jane\n', {}, /line 2: the row has 2 fields/],
    [Buffer.from('a\nx\n\xe9\n', 'latin1'), {}, /line 3: .* not valid UTF-8.*encoding/s],
    ['a\n1\n1.5\n', { schema: 'a int' }, /t.csv, line 3: the value "1.5" in the column a cannot be read as int/],
    ['a\n1.005\n', { schema: 'a decimal(5,2)' }, /line 2: the value "1.005"/],
    ['a\n01/02/2026\n', { schema: 'a date' }, /line 2: .*dateFormat/],
    ['a,b,c\n1,2,3\n', { schema: 'a int, x int' }, /column x, but the header/],
    ['1,2\n3,4\n', { schema: 'a int, b int' }, /no header/],
    [`a,s\n${`1,${PAD}\n`.repeat(4000)}1.5,x\n`, { schema: 'a int, s string' }, /t.csv, line 4002: the value "1.5"/],
    [`a,s\n${`1,${PAD}\n`.repeat(4000)}1\n`, {}, /t.csv, line 4002: the row has 1 field,/],
    [gzipSync(`a\n${many(`${PAD}\n`)}`).subarray(0, -8), {}, /t.csv: the gzip file is cut short/],
    ['PK\x03\x04', {}, /Excel/],
  ])('refuses fault %#', async (content, options, message) => {
    await expect(read({ 't.csv': content }, options)).rejects.toThrow(message);
  });

  test('matches the columns of many files by name, also past the sample', async () => {
    const files = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`in/a${n}.csv`, 'k,v\n1,2\n']));
    const last = { 'in/z.csv.gz': gzipSync('V;w;k\n3;x;4\n'), 'in/empty.csv': '', 'in/_SUCCESS': '', 'in/.crc': '?' };
    expect(await ends(read({ ...files, ...last }, { path: 'in' }))).toEqual(['k int, v int, w string', '4|3|x']);
  });
});

describe('JSON', () => {
  test('infers nested types, with fields in order of name', async () => {
    const content =
      '{"s":{"z":1,"a":[1,2.5]},"n":null,"m":1,"e":[],"k":1,"k":2}\n[{"m":{"x":1.50},"big":1.00000000000000000001}]';
    expect(await read({ 't.json': content })).toEqual([
      'big decimal(21,20), e array<string>, k bigint, m string, n string, s struct<a:array<double>,z:bigint>',
      'null|[]|2|1|null|{[1.0, 2.5], 1}',
      '1.00000000000000000001|null|null|{"x":1.50}|null|null',
    ]);
  });

  test.each([
    ['1', '2.5', 'double', '2.5'],
    ['1', '"1"', 'string', '1'],
    ['1.5', '0.12345678901234567891', 'decimal(21,20)', '0.12345678901234567891'],
    ['null', '[true]', 'array<boolean>', '[true]'],
    ['{}', '{"a":1}', 'struct<a:bigint>', '{1}'],
    ['[{"a":1}]', '[{"b":2}]', 'array<struct<a:bigint,b:bigint>>', '[{null, 2}]'],
    ['"x"', '1.50', 'string', '1.50'],
    ['1', '1,"w":2', 'bigint, w bigint', '1|2'],
  ])('after many of %s, a late %s makes the field %s', async (usual, late, type, shown) => {
    const content = `${many(`{"s":"${PAD}","v":${usual}}\n`)}{"s":"end","v":${late}}\n`;
    expect(await ends(read({ 't.json': content }))).toEqual([`s string, v ${type}`, `end|${shown}`]);
  });

  test.each([1, 4000])('reads %i records by a declared schema', async (count) => {
    const record = '{"m":{"a":"1"},"b":"aGk=","d":"02.01.2026","n":12345678901234567890.123456789,"other":1}';
    const schema = 'm map<string,int>, b binary, d date, n decimal(29,9)';
    const content = `[${Array(count).fill(record).join(',\n')}]`;
    expect(await ends(read({ 't.json': content }, { schema, dateFormat: 'dd.MM.yyyy' }))).toEqual([
      schema,
      '{a -> 1}|hi|2026-01-02|12345678901234567890.123456789',
    ]);
  });

  test.each([
    ['{"v":1}\n{"v":1.5}\n', { schema: 'v int' }, /t.json, line 2: the value "1.5"/],
    ['{"v":{"a":3}}\n', { schema: 'v struct<a:array<int>>' }, /line 1: the value 3 in the column v.a/],
    [`${`{"v":"${PAD}"}\n`.repeat(4000)}{"v":x}\n`, {}, /t.json, line 4001: the JSON is not valid/],
    [`${`{"v":"${PAD}"}\n`.repeat(4000)}5\n`, { schema: 'v string' }, /line 4001: a record must be a JSON object/],
    ['[{"v":1},\n{"v":2}', {}, /line 2: the file ends/],
    [`{"v":${'['.repeat(100_000)}`, {}, /limit of 100 levels/],
  ])('refuses fault %#', async (content, options, message) => {
    await expect(read({ 't.json': content }, options)).rejects.toThrow(message);
  });
});

test('text is read by lines or whole', async () => {
  expect(await read({ 't.txt': '\ufeff"a,\r\n\nb\rc' })).toEqual(['value string', '"a,', '', 'b', 'c']);
  expect(await ends(read({ 't.log.gz': gzipSync(`${many(`${PAD}\n`)}\n`) }))).toEqual(['value string', '']);
  expect(await read({ 't.txt': 'a\nb\n' }, { wholetext: true })).toEqual(['value string', 'a\nb\n']);
});

describe('Parquet', () => {
  const parquet = (queries, options, filters) =>
    read(
      { 'in/_SUCCESS': '' },
      { path: 'in', ...options },
      {
        filters,
        async prepare(write) {
          for (const [index, sql] of queries.entries())
            await write(sql, `in/${String(index).padStart(2, '0')}.parquet`);
        },
      },
    );

  test('has the types of Spark', async () => {
    const sql = `SELECT 255::UTINYINT u, 18446744073709551615::UBIGINT w, 1.5::DECIMAL(30,2) d, TIMESTAMP '2026-01-02' n,
      [{t: TIMESTAMPTZ '2026-01-02 03:00:00+01'}] z, MAP {'k': 1::USMALLINT} m, 'a'::BLOB file_index`;
    expect(await parquet([sql])).toEqual([
      'u smallint, w decimal(20,0), d decimal(30,2), n timestamp_ntz, z array<struct<t:timestamp>>, m map<string,int>, file_index binary',
      '255|18446744073709551615|1.50|2026-01-02 00:00:00|[{2026-01-02 02:00:00}]|{k -> 1}|a',
    ]);
  });

  test('merges the columns of files by name', async () => {
    const queries = [...Array(33).fill('SELECT 1 a, {x: 1} s'), "SELECT {y: 'y'} s, 3000000000 A, true b"];
    expect(await ends(parquet(queries))).toEqual([
      'a bigint, s struct<x:int,y:string>, b boolean',
      '3000000000|{null, y}|true',
    ]);
    expect(await parquet(['SELECT 1 a', 'SELECT 2 a, 3 b'], { mergeSchema: false })).toEqual(['a int', '1', '2']);
  });

  test('filters instants as it reads', async () => {
    const filter = { kind: '>', column: 't', type: { kind: 'timestamp' }, value: 1_000_000n };
    const rows = await parquet(['SELECT to_timestamp(range) t FROM range(3)'], {}, [filter]);
    expect(rows).toEqual(['t timestamp', '1970-01-01 00:00:02']);
  });

  test('changes no value', async () => {
    await expect(parquet(['SELECT 1 a', "SELECT 'x' a"])).rejects.toThrow(/a is string in in\/01.parquet, but int/);
    await expect(parquet(['SELECT 1.5::DOUBLE a'], { schema: 'a int' })).rejects.toThrow(/is double, not int/);
    await expect(parquet(['SELECT 1.25 a'], { schema: 'a decimal(9,1)' })).rejects.toThrow(/value 1.25/);
    await expect(parquet(["SELECT '2026-01-02 00:00:00.000000001'::TIMESTAMP_NS a"])).rejects.toThrow(/microseconds/);
    await expect(read({ 't.parquet': 'a,b\n1,2\n3,4\n5,6\n' })).rejects.toThrow(/t.parquet is not a Parquet file/);
  });
});

describe('paths', () => {
  const files = Object.fromEntries(
    ['a1.txt', 'a2.txt', 'a(1).txt', 'b[1].txt', 'b1.txt', '_x.txt', 'sub/c.txt', 'sub/d.md'].map((name) => [
      `in/${name}`,
      name,
    ]),
  );

  test.each([
    [{ path: 'in/a?.txt' }, 'a1.txt a2.txt'],
    [{ path: 'in/a[^1].txt' }, 'a2.txt'],
    [{ path: 'in/*(1).txt' }, 'a(1).txt'],
    [{ path: 'in/{a1,sub/c}.txt' }, 'a1.txt sub/c.txt'],
    [{ path: 'in/b[1].txt' }, 'b[1].txt'],
    [{ path: 'in/**/[c_]*.txt' }, 'sub/c.txt'],
    [{ path: ['in/a1.txt', 'in/[ab]1.txt', 'in/_x.txt'] }, 'a1.txt b1.txt _x.txt'],
    [{ path: 'in', recursiveFileLookup: true, pathGlobFilter: '{c,d}.*', format: 'text' }, 'sub/c.txt sub/d.md'],
    [{ path: 'none/*.txt', allowEmpty: true }, ''],
  ])('%j', async (options, names) => {
    expect((await read(files, options)).slice(1).join(' ')).toBe(names);
  });

  test.each([
    [{ path: ['in/a1.txt', 'in/z*.txt'] }, /No file matches the path in\/z\*.txt/],
    [{ path: 'in' }, /recursiveFileLookup/],
    [{ path: 'in/sub' }, /one format/],
    [{ path: 'in/a1.txt', header: true }, /header is for csv and xlsx files/],
  ])('refuses %j', (options, message) => expect(read(files, options)).rejects.toThrow(message));

  test('DuckDB is not left to expand a name', async () => {
    const content = (last) => `${many(`${PAD}\n`)}${last}`;
    const names = { 'k=1/b[1]*.txt': content('right'), 'k=1/b1.txt': content('wrong') };
    expect(await ends(read(names))).toEqual(['value string', 'right']);
  });
});

describe('key=value folders', () => {
  const files = {
    'in/n=1/zip=007/day=2026-01-02/a.csv': 'v\n1\n',
    'in/n=10/zip=a%2Fb/day=__HIVE_DEFAULT_PARTITION__/a.csv': 'v\n2\n',
  };

  test('are columns', async () => {
    const ddl = 'v int, n int, zip string, day date';
    expect(await read(files, { path: 'in' })).toEqual([ddl, '1|1|007|2026-01-02', '2|10|a/b|null']);
    expect(await read(files, { path: 'in/n=1', basePath: 'in' })).toEqual([ddl, '1|1|007|2026-01-02']);
    expect((await read(files, { path: 'in', schema: 'n string, v bigint' }))[0]).toBe(
      'n string, v bigint, zip string, day date',
    );
    await expect(read({ ...files, 'in/n=2/a.csv': 'v\n3\n' }, { path: 'in' })).rejects.toThrow(/different key=value/);
  });

  test('prune files', async () => {
    const above = (value) => ({ kind: '>', column: 'n', type: INT, value });
    const either = (other) => ({ kind: 'or', filters: [above(2), other] });
    const rows = async (filter) =>
      (await read(files, { path: 'in' }, { filters: [filter] })).slice(1).map((row) => row[0]);
    expect(await rows(above(2))).toEqual(['2']);
    expect(await rows(above(10))).toEqual([]);
    expect(await rows({ kind: 'isNotNull', column: 'day' })).toEqual(['1']);
    expect(await rows(either({ kind: 'in', column: 'zip', type: STRING, values: ['7'] }))).toEqual(['2']);
    expect(await rows(either({ kind: '=', column: 'v', type: INT, value: 1 }))).toEqual(['1', '2']);
  });
});

test('in a job, no filter hides a late value from its guard, and explain shows what was found', async () => {
  const job = workspace({
    'in/k=1/t.csv': `v;s\n${many(`1;${PAD}\n`)}1.4;late\n`,
    'in/k=2/t.csv': 'v;s\n2;pruned\n',
    'job.yaml': {
      sources: { t: { path: 'in' } },
      transforms: { odd: { sql: 'SELECT * FROM t WHERE v > 1 AND k = 1' } },
      sinks: { out: { from: 'odd', format: 'console' } },
    },
  });
  expect(await job.show('odd')).toEqual([{ v: 1.4, s: 'late', k: 1 }]);
  const { stdout } = await job.ok(['explain', 'job.yaml']);
  for (const fact of ['csv', '1 of 2', '";"', 'guessed']) expect(stdout).toContain(fact);
});
