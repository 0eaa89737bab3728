// A guess about a CSV file is right, or is refused, or is told of. The same holds for folders with a commit log.
import { renameSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { load, run } from '../../../cli/api.ts';
import { readEach } from '../../support/file-sources.ts';
import { unordered, workspace } from '../../support/workspace.ts';

const SPARK_PART = 'part-00000-9887cab6-9e90-4192-afc1-491c82fc4036-c000.csv';
const quiet = (...rows) => ({ rows, said: '' });
const refused = (words) => ({ rows: [], said: expect.stringMatching(words) });
const warned = (words, ...rows) => ({ rows, said: expect.stringMatching(words) });

/** Each case is the text of a file, or the files of a folder; then what it gives, and its options. */
async function holds(cases) {
  const entries = Object.entries(cases);
  const filesOf = (text) => Object.entries(typeof text === 'string' ? { 't.csv': text } : text);
  const files = entries.flatMap(([name, [text]]) =>
    filesOf(text).map(([file, content]) => [`${name}/${file}`, content]),
  );
  const read = await readEach(
    Object.fromEntries(files),
    Object.fromEntries(entries.map(([name, [, , options]]) => [name, { path: name, ...options }])),
  );
  for (const [name, [, wanted]] of entries) expect.soft(read[name], name).toEqual(wanted);
}

test('titles, headers and separators', () =>
  holds({
    index: [',score\nAnn,absent\nBo,12\n', quiet({ _c0: 'Ann', score: 'absent' }, { _c0: 'Bo', score: '12' })],
    spaced: [',a,b\n\nx,y,z\n', quiet({ _c0: 'x', a: 'y', b: 'z' })],
    either: ['name,\nAnn,absent\nBo,12\n', refused(/"name" may be a title or a header/)],
    title: ['Sales in May,\nname,n\nBo,12\n', warned(/left out as a title.*skipRows: 1/, { name: 'Bo', n: 12 })],
    apart: ['Sales\n\nname,n\nBo,12\n', quiet({ name: 'Bo', n: 12 })],
    units: ['day;net, EUR\nMon;1,5\n', warned(/split at ";"/, { day: 'Mon', 'net, EUR': 1.5 })],
    bare: ['1,5;2,5\n', quiet({ _c0: 1.5, _c1: 2.5 }), { header: false, sep: ';' }],
    bares: ['1,5;2,5\n3,5;4,5\n', warned(/`sep`/, { _c0: 1.5, _c1: 2.5 }, { _c0: 3.5, _c1: 4.5 }), { header: false }],
    marks: [{ 'a.csv': 'id,v\n1,1.5\n', 'b.csv': 'id;v\n2;2,5\n' }, refused(/decimal comma/)],
  }));

test('a first row that is data', () =>
  holds({
    numbers: ['Ann,31\nBo,40\n', refused(/looks like data: Ann,31/)],
    days: ['x,2026-01-01\ny,2026-01-02\n', refused(/looks like data/)],
    told: ['Ann,31\nBo,40\n', quiet({ Ann: 'Bo', 31: 40 }), { header: true }],
    years: ['land,2020\nFR,67\n', quiet({ land: 'FR', 2020: 67 })],
    sizes: ['item,10,20,50\nnail,1,1,2\n', quiet({ item: 'nail', 10: 1, 20: 1, 50: 2 })],
    pandas: ['0,1\n5,6\n', quiet({ 0: 5, 1: 6 })],
    parts: [{ 'a.csv': 'Ann,Lyon\nBo,Nice\n', 'b.csv': 'Cy,Metz\n' }, refused(/share no column name/)],
    spark: [{ [SPARK_PART]: 'Ann,Lyon\nBo,Nice\n' }, warned(/Spark writes none/, { Ann: 'Bo', Lyon: 'Nice' })],
    named: [
      'Ann,Lyon\nBo,Nice\n',
      warned(/left out as a header/, { a: 'Bo', b: 'Nice' }),
      { schema: 'a string, b string' },
    ],
    escapes: [{ [SPARK_PART]: 'id,v\n1,"a\\\\b,c"\n' }, warned(/backslash stands twice/, { id: 1, v: 'a\\\\b,c' })],
    escaped: [{ [SPARK_PART]: 'id,v\n1,"a\\\\b,\\"c"\n' }, quiet({ id: 1, v: 'a\\b,"c' }), { escape: '\\' }],
  }));

test('a declared schema and the columns that files have', () => {
  const schema = 'id int, qty int';
  const files = { 'a.csv': 'id,qty\n1,2\n', 'b.csv': 'id,discount\n3,4\n' };
  const byName = [
    { id: 1, qty: 2 },
    { id: 3, qty: null },
  ];
  const nested = { schema: 'id int, at struct<x: int>, note string', onSchemaChange: 'fail' };
  return holds({
    mixed: [files, refused(/a.csv has id, qty, but .*b.csv has id, discount/), { schema }],
    swapped: [{ 'a.csv': 'x,y\n1,2\n', 'b.csv': 'y,x\n3,4\n' }, refused(/first rows differ/), { schema }],
    renamed: [
      { 'a.csv': 'x,y\n1,2\n', 'b.csv': 'x,y\n3,4\n' },
      quiet({ id: 1, qty: 2 }, { id: 3, qty: 4 }),
      { schema },
    ],
    half: [files['b.csv'], warned(/takes qty from discount/, { id: 3, qty: 4 }), { schema }],
    ignoring: [files, quiet(...byName), { schema, onSchemaChange: 'ignore' }],
    warning: [
      files,
      warned(/b.csv has the column discount, .* lacks the column qty/, ...byName),
      { schema, onSchemaChange: 'warn' },
    ],
    failing: [files, refused(/b.csv has the column discount/), { schema, onSchemaChange: 'fail' }],
    deep: [{ 'a.json': '{"id":1,"at":{"x":1,"y":2},"note":"n"}' }, refused(/column at.y/), nested],
    sparse: [
      { 'a.json': '{"id":1}', 'b.json': '{"at":{"x":1},"note":"n"}' },
      quiet({ n: 2 }),
      { ...nested, query: 'SELECT count(*) AS n FROM @' },
    ],
    needless: ['id\n1\n', refused(/needs a schema/), { onSchemaChange: 'warn' }],
  });
});

test('values', () => {
  const many = (last) => `${'{"n":1,"at":0}\n'.repeat(30_000)}${last}\n`;
  const typed = {
    schema: 'n bigint, at timestamp',
    query: 'SELECT string(max(n)) AS n, unix_seconds(max(at)) AS at FROM @',
  };
  return holds({
    codes: ['a,b,c\n32E0134,1e5,12e-1\n', quiet({ a: '32E0134', b: 100000, c: 1.2 })],
    late: [`a\n${'1.5\n'.repeat(70_000)}12E34\n`, quiet({ a: '12E34' }), { query: 'SELECT max(a) AS a FROM @' }],
    marked: [{ 't.json': '{"a":32E3}' }, quiet({ a: 32000 })],
    whole: ['n,m\n3.0,-4.\n,0\n', quiet({ n: 3, m: -4 }, { n: null, m: 0 }), { schema: 'n int, m int' }],
    fraction: ['n\n3.01\n', refused(/"3.01" .* as int/), { schema: 'n int' }],
    exact: [
      { 't.json': many('{"n":9007199254740993.0,"at":86400}') },
      quiet({ n: '9007199254740993', at: 86400 }),
      typed,
    ],
    almost: [{ 't.json': many('{"n":3.0000000000000000001}') }, refused(/cannot be read as bigint/), typed],
    millis: [{ 't.json': '{"at":1700000000000}' }, refused(/cannot be read as timestamp/), typed],
    quoted: [{ 't.json': '{"at":"86400"}' }, refused(/cannot be read as timestamp/), typed],
    nulls: ['a,b\nNA,1\n2,-\n', quiet({ a: null, b: 1 }, { a: 2, b: null }), { nullValue: ['NA', '-'] }],
    spaces: [
      'a,b,c\n \tx ,  " y,z "\t,  \n',
      quiet({ a: 'x', b: ' y,z ', c: null }),
      { ignoreLeadingWhiteSpace: true, ignoreTrailingWhiteSpace: true },
    ],
    minutes: ['d\n05/03/2026\n', warned(/mm is the minute/, { d: '2026-01-05' }), { dateFormat: 'dd/mm/yyyy' }],
  });
});

test('folders with a commit log', () => {
  const add = (...names) =>
    `v1\n${names.map((name) => JSON.stringify({ path: `file:///old/place/${name}`, action: 'add' })).join('\n')}`;
  const row = (n) => `{"n":${n}}`;
  const output = {
    'a b.json': row(1),
    'b.json': row(2),
    '_spark_metadata/0': add('gone.json'),
    '_spark_metadata/9.compact': add('a%20b.json'),
  };
  const logged = { ...output, '_spark_metadata/10': add('b.json') };
  return holds({
    stream: [{ ...logged, 'c.json': row(3) }, warned(/left out: stream.c.json/, { n: 1 }, { n: 2 })],
    globbed: [output, warned(/left out/, { n: 1 }), { path: 'globbed/*.json' }],
    gap: [{ ...output, '_spark_metadata/11': add('b.json') }, refused(/batch 10 is missing/)],
    lost: [{ ...logged, '_spark_metadata/11': add('d.json') }, refused(/d.json, which is gone/)],
    delta: [
      { 'k=1/a.json': row(1), '_delta_log/0.json': '{}' },
      refused(/delta is a Delta Lake table/),
      { path: 'delta/k=1' },
    ],
    below: [{ 't/a.json': row(1), 't/_delta_log/0.json': '{}' }, refused(/Delta/), { recursiveFileLookup: true }],
    log: [{ '_delta_log/0.json': row(1) }, quiet({ n: 1 }), { path: 'log/_delta_log/*.json' }],
    iceberg: [
      { 'data/a.json': row(1), 'metadata/v1.metadata.json': '{}' },
      refused(/Iceberg/),
      { path: 'iceberg/data' },
    ],
    plain: [{ 'data/a.json': row(1), 'metadata/notes.json': '{}' }, quiet({ n: 1 }), { path: 'plain/data' }],
    hudi: [{ 'a.json': row(1), '.hoodie/hoodie.properties': '' }, refused(/Hudi/)],
  });
});

test('a sink does not write into a table that has a log', async () => {
  const job = (path, mode) => ({ sources: { t: { rows: [{ n: 1 }] } }, sinks: { out: { from: 't', path, mode } } });
  const space = workspace({
    'lake/_delta_log/0.json': '{}',
    'a.yaml': job('lake', 'overwrite'),
    'b.yaml': job('lake/day=1', 'append'),
  });
  for (const file of ['a.yaml', 'b.yaml'])
    await expect(run(await load(space.path(file)))).rejects.toThrow(/is a Delta Lake table/);
  expect(space.list('lake')).toEqual(['_delta_log/0.json']);
});

test('paths with commas', () =>
  holds({
    two: [{ 'a.csv': 'n\n1\n', 'b.csv': 'n\n2\n' }, quiet({ n: 1 }, { n: 2 }), { path: 'two/a.csv,two/b.csv' }],
    urls: [
      { 'a.csv': 'n\n1\n', 'b.csv': 'n\n2\n' },
      quiet({ n: 1 }, { n: 2 }),
      { path: 'file://$HERE/urls/a.csv,file://$HERE/urls/{b,c}.csv' },
    ],
    one: [{ 'a,b.csv': 'n\n1\n' }, quiet({ n: 1 }), { path: 'one/a,b.csv' }],
    typo: [{ 'a.csv': 'n\n1\n' }, refused(/typo.b.csv/), { path: 'typo/a.csv,typo/b.csv' }],
  }));

test('rows know their file, through steps, joins and increments', async () => {
  const space = workspace({
    'in/day=1/a b.csv': 'k\n1\n',
    'in/day=2/c.csv': 'k\n2\n',
    'notes.txt': 'x\n',
    'job.yaml': {
      sources: { rows: { path: 'in', incremental: 'files' }, notes: { path: 'notes.txt' } },
      transforms: {
        named: {
          from: 'rows',
          steps: [{ select: 'k' }, { filter: 'k > 0' }, { withColumn: { file: 'input_file_name()' } }],
        },
        joined: { sql: 'SELECT r.*, r._metadata.file_name AS f, notes._metadata.file_size AS n FROM rows r, notes' },
        later: { sql: 'SELECT input_file_name() FROM joined' },
      },
      sinks: { out: { from: 'joined', path: 'out', format: 'json', mode: 'append' } },
    },
  });
  expect(unordered(await space.show('named'))).toEqual([
    { k: 1, file: `file://${space.folder}/in/day=1/a%20b.csv` },
    { k: 2, file: `file://${space.folder}/in/day=2/c.csv` },
  ]);
  expect((await space.cli(['show', 'job.yaml', 'later'])).stderr).toMatch(/no file source to ask here/);
  await run(await load(space.path('job.yaml')));
  space.write({ 'in/day=3/d.csv': 'k\n3\n' });
  expect(await space.show('joined')).toEqual([{ k: 3, day: 3, f: 'd.csv', n: 2 }]);
});

test.each([
  ['total,id\n200,2\n', /replaced during the run/],
  ['id,total\n2,200\n', undefined],
])('a file that becomes %j between planning and reading', async (text, refusal) => {
  const space = workspace({
    't.csv': 'id,total\n1,100\n',
    'job.yaml': { sources: { t: { path: 't.csv' } }, sinks: { out: { from: 't', path: 'out.csv' } } },
  });
  function onProgress({ kind }) {
    if (kind !== 'started') return;
    writeFileSync(space.path('next'), text);
    renameSync(space.path('next'), space.path('t.csv'));
  }
  const running = run(await load(space.path('job.yaml')), { onProgress });
  if (refusal) await expect(running).rejects.toThrow(refusal);
  else expect(await running.then(() => space.read('out.csv'))).toBe(text);
});

test('validate warns of a pattern that takes minutes for months', async () => {
  const space = workspace({
    'job.yaml': {
      transforms: { t: { sql: "SELECT to_date('1', 'yyyy-mm-dd') a, to_timestamp('1', 'yyyyMMddHHmm') b" } },
    },
  });
  expect((await space.ok(['validate', 'job.yaml'])).stderr.match(/Warning: .*/g)).toEqual([
    expect.stringContaining("'yyyy-mm-dd', mm is the minute"),
  ]);
});

test('a field that comes after the sample is kept, in a file that only JavaScript can read', async () => {
  const early = `{"a": "${'x'.repeat(1000)}", "o": {"p": "q"}}\n`.repeat(300);
  const fileWith = (last) => Buffer.from(`\ufeff${early}${last}\n`, 'utf16le');
  const { top, inner } = await readEach(
    { 'top.json': fileWith('{"b": "late"}'), 'inner.json': fileWith('{"o": {"r": "late"}}') },
    { top: { path: 'top.json' }, inner: { path: 'inner.json' } },
  );
  expect([top.rows.at(-1).b, inner.rows.at(-1).o.r]).toEqual(['late', 'late']);
});
