import { describe, expect, test } from 'vitest';
import { runPySpark } from '../support/pyspark.ts';
import { jsonLines, workspace } from '../support/workspace.ts';

const { SPARK_URL } = process.env;
const ON_SPARK = ['--master', SPARK_URL];
const LOCALLY = ['--master', 'local[1]'];

const SCHEMA = `_id int, b boolean, y tinyint, n bigint, f float, x double, m decimal(20,8), s string, d date, t timestamp,
  z timestamp_ntz, l array<struct<_u: string, _VALUE: int>>, o struct<p: array<date>>, k map<string, int>`;
const ROWS = `SELECT 1 AS _id, true AS b, -1Y AS y, 9007199254740991 AS n, 0.1F AS f, 1e-20 AS x,
  CAST(0.00000001 AS decimal(20,8)) AS m, 'é<&"\\r\\n😀]]>' AS s, DATE '2026-03-01' AS d, TIMESTAMP '2026-03-01 09:30:00.25' AS t,
  TIMESTAMP_NTZ '2026-03-08 02:30:00' AS z, array(named_struct('_u', 'a"b', '_VALUE', 1), named_struct('_u', 'c', '_VALUE', 2)) AS l,
  named_struct('p', array(DATE '2026-01-01', DATE '2026-01-02')) AS o, map('a', 1) AS k`;

const COMPRESSIONS = ['deflate', 'gzip', 'bzip2', 'snappy', 'lz4'].flatMap((compression) =>
  ['block', 'record'].map((compressionType) => ({ compression, compressionType })),
);
/** The elements in JavaScript, what Python prints for all their sinks, and the options of each sink. */
const PAIRS = {
  words: [
    '[["é", -2]]',
    `[${Array(COMPRESSIONS.length + 1)
      .fill("('\\xe9', -2)")
      .join(', ')}]`,
    {},
    ...COMPRESSIONS,
  ],
  numbers: ['[[2n ** 63n - 1n, 0.5]]', '[(9223372036854775807, 0.5)]'],
  packed: ['[[-129, -(2n ** 63n)]]', '[(-129, -9223372036854775808)]', { keyType: 'vint', valueType: 'vlong' }],
  bytes: ['[[true, Uint8Array.of(255)]]', "[(True, bytearray(b'\\xff'))]"],
  nothing: ['[[1.5, null]]', '[(1.5, None)]', { keyType: 'float', compression: 'snappy', compressionType: 'record' }],
  maps: ['[[null, {a: new Map([[1, 0.5]])}]]', "[(None, {'a': {1: 0.5}})]"],
  empty: ['[]', '[]'],
};

describe.skipIf(!SPARK_URL)('XML, SequenceFiles, object files and binary files', { timeout: 240_000 }, () => {
  test("Spark reads ours, and we read Spark's XML", async () => {
    const entries = Object.entries(PAIRS);
    const made = ([name, [elements]]) => [name, { from: 'one', steps: [{ flatMap: `() => ${elements}` }] }];
    const sinks = ([name, [, , first, ...others]]) =>
      [first, ...others].map((options, index) => [
        name + index,
        { from: name, path: `pairs/${name}/${index}`, format: 'sequenceFile', ...options },
      ]);
    const space = workspace({
      'schema.txt': SCHEMA,
      'put.yaml': {
        sources: { one: { rows: [1], partitions: 1 } },
        transforms: { rows: { sql: ROWS }, ...Object.fromEntries(entries.map(made)) },
        sinks: {
          xml: { from: 'rows', path: 'ours.xml', rowTag: 'r' },
          json: { from: 'rows', path: 'rows.jsonl' },
          ...Object.fromEntries(entries.flatMap(sinks)),
        },
      },
      'job.yaml': {
        sources: { theirs: { path: 'theirs', rowTag: 'r', schema: SCHEMA }, ours: { path: 'ours.xml', rowTag: 'r' } },
        transforms: { type: { sql: 'SELECT typeof(struct(*)) AS type FROM ours' } },
        sinks: { a: { from: 'theirs', path: 'theirs.jsonl' }, b: { from: 'type', path: 'type.txt' } },
      },
    });
    await space.ok(['run', 'put.yaml', ...LOCALLY]);
    const { rows, inferred, pairs } = JSON.parse((await runPySpark('other-formats.py', space.folder)).stdout);
    await space.ok(['run', 'job.yaml', ...LOCALLY]);
    expect(pairs).toEqual(Object.fromEntries(entries.map(([name, [, printed]]) => [name, printed])));
    expect(rows).toEqual(jsonLines(space.read('rows.jsonl')));
    expect(space.read('theirs.jsonl')).toBe(space.read('rows.jsonl'));
    expect(space.read('type.txt').trim()).toBe(inferred);
  });

  test('the executors give what the local engine does', async () => {
    const space = workspace({
      'in/k=1/a.xml': `<R>${`<r${' '.repeat(500)}><a>1</a><d>31/01/2026</d></r>`.repeat(800)}</R>`,
      'in/k=2/a b.xml': '<R><r><a u="x">007</a><l><m>1.5</m></l><l/></r></R>',
    });
    async function run(master, root) {
      const [from, to] = [
        `${root}${space.folder}`,
        `${root}${space.folder}/${master === LOCALLY ? 'local' : 'cluster'}`,
      ];
      const put = {
        sources: {
          xml: { path: `${from}/in`, rowTag: 'r', dateFormat: 'dd/MM/yyyy' },
          files: { path: `${from}/in`, format: 'binaryFile' },
          pairs: { rows: [...'abc'].map((key, index) => [key, { index }]), partitions: 2 },
        },
        transforms: {
          rows: { sql: ROWS },
          prefixed: { sql: "SELECT *, 'u' AS `_xmlns:p`, map('p:a', map('_p:b', 1)) AS `p:m` FROM rows" },
          distinct: { sql: 'SELECT DISTINCT *, _metadata.file_name FROM xml ORDER BY k' },
          digests: { sql: 'SELECT path, modificationTime, length, md5(content) AS md5, k FROM files ORDER BY k' },
        },
        sinks: {
          a: { from: 'prefixed', path: `${to}/rows.xml` },
          b: { from: 'distinct', path: `${to}/distinct.jsonl` },
          c: { from: 'digests', path: `${to}/digests.jsonl` },
          d: { from: 'pairs', path: `${to}/pairs`, format: 'sequenceFile', compression: 'zstd' },
          e: { from: 'pairs', path: `${to}/objects`, format: 'object' },
        },
      };
      const get = {
        sources: { pairs: { path: `${to}/pairs` }, objects: { path: `${to}/objects` } },
        transforms: { both: { from: 'pairs', steps: [{ union: 'objects' }] } },
        sinks: { a: { from: 'both', path: `${to}/both.jsonl` } },
      };
      space.write({ 'put.yaml': put, 'get.yaml': get });
      for (const job of ['put.yaml', 'get.yaml']) await space.ok(['run', job, ...master]);
    }
    await run(LOCALLY, '');
    await run(ON_SPARK, 'file://');
    for (const name of ['rows.xml', 'distinct.jsonl', 'digests.jsonl', 'both.jsonl'])
      expect(space.read(`cluster/${name}`), name).toBe(space.read(`local/${name}`));
    expect(jsonLines(space.read('cluster/both.jsonl'))).toHaveLength(6);
  });

  test('a value that does not fit fails with its file and line', async () => {
    const space = workspace({ 'a%.xml': '<R>\n<r><s><n>x</n></s></r></R>' });
    space.write({
      'job.yaml': {
        sources: {
          t: { path: `file://${space.folder}`, pathGlobFilter: '*.xml', rowTag: 'r', schema: 's struct<n:int>' },
        },
      },
    });
    const { stderr } = await space.cli(['show', 'job.yaml', 't', ...ON_SPARK]);
    expect(stderr).toContain('a%.xml, line 2: the value "x" in the column s.n cannot be read as int');
  });
});
