import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import avsc from 'avsc';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ContainerReader, containerBytes } from '../../../connectors/formats/avro/container.ts';
import { avroDecoder, avroEncoder, avroSchemaOf, parseAvroSchema, structOf } from '../../../core/kit.ts';
import { ByteReader, ByteWriter } from '../../../core/sql/avro/bytes.ts';
import * as types from '../../../core/sql/types.ts';
import { jsonLines, unordered, workspace } from '../../support/workspace.ts';

const fixture = (codec) => readFileSync(new URL(`avro-fixtures/${codec}.avro`, import.meta.url));
const record = (fields, name = 'Row') => ({
  type: 'record',
  name,
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});

/** A file as avsc writes it. */
const avroFile = (fields, rows) => buffer(Readable.from(rows).pipe(new avsc.streams.BlockEncoder(record(fields))));
/** A file of one block, whatever it holds. */
const rawFile = (schema, bytes, count = 1) =>
  buffer(containerBytes(JSON.stringify(schema), 'null', [{ count, bytes: Buffer.from(bytes) }]));

const reading = (files, source = {}, sql = 'SELECT * FROM t') =>
  workspace({ ...files, 'job.yaml': { sources: { t: { path: 'in', ...source } }, transforms: { q: { sql } } } });
const failure = async (job) => {
  const { exit, stdout, stderr } = await job.cli(['show', 'job.yaml', 'q']);
  expect([exit === 0, stdout]).toEqual([false, '']);
  return stderr;
};

describe('reading', () => {
  test("what fastavro wrote has Spark's types, under every codec", async () => {
    const expected = {
      big: 'bigint -9223372036854775808',
      odd: 'bigint 9007199254740993',
      nan: 'double NaN',
      single: 'float 1.5',
      größe: 'string é😀',
      day: 'date 1969-12-31',
      millis: 'timestamp 1970-01-01 00:00:01.5',
      micros: 'timestamp 1969-12-31 23:59:59.999999',
      wall: 'timestamp_ntz 1970-01-01 00:00:00.001',
      clock: 'int 7',
      price: 'decimal(38,2) -12345678901234567890.12',
      cost: 'decimal(5,1) -0.1',
      again: 'decimal(5,1) 12.8',
      id: 'string 00000000-0000-0000-0000-000000000001',
      suit: 'string B',
      pair: 'binary hi',
      inner: 'struct<list:array<int>> {[1, null]}',
      keys: 'map<string,boolean> {__proto__ -> true, 2 -> false, 1 -> true}',
      whole: 'bigint 5',
      real: 'double 0.5',
      either: 'struct<member0:int,member1:string> {null, x}',
      nothing: 'void',
    };
    const columns = Object.keys(expected)
      .map((name) => `\`${name}\``)
      .map((name) => `concat_ws(' ', typeof(${name}), CAST(${name} AS string)) AS ${name}`);
    const codecs = ['null', 'deflate', 'snappy', 'zstandard', 'bzip2', 'xz'];
    const files = Object.fromEntries(codecs.map((codec) => [`in/${codec}.avro`, fixture(codec)]));
    expect(await reading(files, {}, `SELECT ${columns} FROM t`).show('q')).toEqual(codecs.map(() => expected));
  });

  test("Spark 2's calendar is rebased, or named", () => {
    const read = (type, logicalType, value, zone) => {
      const writer = new ByteWriter();
      writer.long(value);
      const decoder = avroDecoder(parseAvroSchema(JSON.stringify({ type, logicalType })), { zone });
      return decoder.read(new ByteReader(writer.take()));
    };
    const [julian, gregorian, dayMicros] = [-719_164n, -719_162n, 86_400_000_000n];
    expect(read('int', 'date', julian, 'Asia/Tokyo')).toBe(Number(gregorian));
    expect(read('long', 'timestamp-micros', julian * dayMicros, 'Etc/UTC')).toBe(gregorian * dayMicros);
    expect(() => read('long', 'timestamp-micros', julian * dayMicros, 'Asia/Tokyo')).toThrow(/calendar of Spark 2/);
  });

  test('files are matched by name, widened, pruned and read by a declared schema', async () => {
    const files = {
      'in/k=1/a.avro': await avroFile({ a: 'int', s: record({ x: 'int' }, 'S') }, [{ a: 1, s: { x: 2 } }]),
      'in/k=2/b.avro': await avroFile({ b: 'string', A: 'long' }, [{ b: 'x', A: 2 ** 40 }]),
    };
    expect(await reading(files).show('q')).toEqual([
      { a: 1, s: { x: 2 }, b: null, k: 1 },
      { a: 2 ** 40, s: null, b: 'x', k: 2 },
    ]);
    expect(await reading(files, {}, 'SELECT count(*) AS n FROM t').show('q')).toEqual([{ n: 2 }]);
    const declared = { schema: 's struct<y:int,x:double>, a int' };
    const pruned = reading({ ...files, 'in/k=3/c.avro': 'junk' }, declared, 'SELECT * FROM t WHERE k = 1');
    expect(await pruned.show('q')).toEqual([{ s: { y: null, x: 2 }, a: 1, k: 1 }]);
    expect(await failure(reading(files, declared))).toMatch(/b.avro: the value 1099511627776 in the column a/);
  });

  test('a column that only a late file has is found', async () => {
    const early = await avroFile({ a: 'int' }, [{ a: 1 }]);
    const files = Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`in/${index}.avro`, early]));
    files['in/z.avro'] = await avroFile({ b: 'int' }, [{ b: 5 }]);
    expect(await reading(files, {}, 'SELECT sum(a) AS a, sum(b) AS b FROM t').show('q')).toEqual([{ a: 40, b: 5 }]);
  });

  const flipped = (bytes, fromEnd) => bytes.map((byte, index) => (index === bytes.length - fromEnd ? ~byte : byte));
  test.each([
    ['cut short', () => fixture('null').subarray(0, -20)],
    ['not an Avro container', () => 'a,b\n1,2\n'],
    ['wrong checksum', () => flipped(fixture('snappy'), 17)],
    ["lacks the file's marker", () => flipped(fixture('deflate'), 1)],
    [
      'codec bzip3 is not supported',
      () => Buffer.from(fixture('bzip2').toString('latin1').replace('bzip2', 'bzip3'), 'latin1'),
    ],
    ['Row is recursive', () => rawFile(record({ next: ['null', 'Row'] }), [0])],
    ['only records make rows', () => rawFile('int', [0])],
    ['schema is not valid', () => rawFile(record({ a: 'Unknown' }), [0])],
    ['not UTF-8', () => rawFile(record({ a: 'string' }), [2, 0xff])],
    ['more than its records', () => rawFile(record({ a: 'int' }), [2, 2])],
    ['past the end of its block', () => rawFile(record({ a: 'int' }), [2], 2)],
    ['count is larger', () => rawFile(record({ a: { type: 'array', items: 'null' } }), [254, 255, 255, 255, 7])],
    ['limit of 64 MB', () => Buffer.concat([fixture('null'), Buffer.from([2, 254, 255, 255, 255, 7])])],
  ])('a bad file is named: %s', async (cause, make) => {
    const job = reading({ 'in/bad.avro': await make() });
    expect(await failure(job)).toMatch(new RegExp(`bad.avro.*${cause}`));
  });
});

describe('writing', () => {
  const writing = (sql, sink) =>
    workspace({
      'job.yaml': { transforms: { t: { sql } }, sinks: { out: { from: 't', path: 'out', format: 'avro', ...sink } } },
      'back.yaml': { sources: { t: { path: sink?.path ?? 'out' } } },
    });
  const readBack = async (job) => jsonLines((await job.ok(['show', 'back.yaml', 't', '--format', 'jsonl'])).stdout);

  test('values come back unchanged', async () => {
    const job = writing(
      `SELECT 1Y AS tiny, -1.50BD AS d, DATE'0001-01-01' AS day, TIMESTAMP'2026-03-01 09:30:00.000001' AS at,
        TIMESTAMP_NTZ'2026-03-01 09:30:00' AS wall, X'00ff' AS raw, NULL AS nothing, INTERVAL '3' DAY AS span,
        named_struct('int', named_struct('fixed', 1.5BD), 'm', map('k', array(1, NULL))) AS string`,
      { path: 'one.avro' },
    );
    await job.ok(['run', 'job.yaml']);
    expect(await readBack(job)).toEqual(await job.show('t'));
  });

  test.each(['none', 'deflate'])('avsc reads many blocks in order, with compression %s', async (compression) => {
    const job = writing("SELECT id, concat('row ', id) AS s FROM range(20000)", { path: 'one.avro', compression });
    await job.ok(['run', 'job.yaml']);
    const rows = await Readable.from(avsc.createFileDecoder(job.path('one.avro'))).toArray();
    expect(rows.map(({ id, s }) => `${id} ${s}`)).toEqual(Array.from({ length: 20000 }, (_, id) => `${id} row ${id}`));
  });

  test('folders are partitioned, cut into files and appended to', async () => {
    const job = writing('SELECT id, id % 2 AS k FROM range(6)', {
      partitionBy: ['k'],
      maxRecordsPerFile: 2,
      mode: 'append',
    });
    await job.ok(['run', 'job.yaml']);
    await job.ok(['run', 'job.yaml']);
    expect(job.list('out').filter((name) => /^k=[01]\/part-.*\.snappy\.avro$/.test(name))).toHaveLength(8);
    const rows = await job.show('t');
    expect(unordered(await readBack(job))).toEqual(unordered([...rows, ...rows]));
  });

  test('an empty result keeps its columns', async () => {
    const job = writing('SELECT id AS kept FROM range(0)');
    await job.ok(['run', 'job.yaml']);
    expect(await readBack(job)).toEqual([]);
    expect((await job.ok(['show', 'back.yaml', 't'])).stdout).toContain('kept');
  });

  test.each([
    ['SELECT 1 AS `a b`', {}, /does not allow the name "a b"/],
    ["SELECT array(named_struct('1st', 1)) AS a", {}, /does not allow the name "1st"/],
    ['SELECT map(1, 2) AS m', {}, /cannot hold the column "m"/],
    ['SELECT 1 AS a', { compression: 'gzip' }, /Use snappy, deflate, zstd, bzip2 or none/],
    ['SELECT 1 AS a', { format: 'parquet', compression: 'deflate' }, /parquet with deflate/],
    ['SELECT 1 AS a', { path: 'a.avro.gz' }, /compressed inside the file/],
  ])('refuses %s %j', async (sql, sink, message) => {
    expect((await writing(sql, sink).cli(['validate', 'job.yaml'])).stderr).toMatch(message);
  });
});

test('any rows survive a round trip, in chunks of any size', async () => {
  const column = (type, values) => ({ type, values: fc.option(values) });
  const digits = (precision) => fc.bigInt(1n - 10n ** BigInt(precision), 10n ** BigInt(precision) - 1n);
  const { any } = fc.letrec((tie) => ({
    any: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(
        column(types.BOOLEAN, fc.boolean()),
        column(types.INT, fc.integer()),
        column(types.BIGINT, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
        column(types.TIMESTAMP, fc.bigInt(-(2n ** 54n), 2n ** 54n)),
        column(types.FLOAT, fc.float()),
        column(types.DOUBLE, fc.double()),
        column(types.STRING, fc.string({ unit: 'binary' })),
        column(types.BINARY, fc.uint8Array().map(Buffer.from)),
      ),
      fc.integer({ min: 1, max: 38 }).map((precision) => column(types.decimal(precision, 1), digits(precision))),
      tie('any').map(({ type, values }) => column(types.arrayOf(type), fc.array(values, { maxLength: 3 }))),
      tie('any').map(({ type, values }) =>
        column(types.mapOf(types.STRING, type), fc.dictionary(fc.string(), values, { maxKeys: 3 }).map(Object.entries)),
      ),
      tie('any').map(({ type, values }) => column(types.structOf([{ name: 'inner', type }]), fc.tuple(values))),
    ),
  }));
  const tables = fc.array(any, { minLength: 1, maxLength: 6 }).chain((columns) =>
    fc.record({
      schema: fc.constant(columns.map(({ type }, index) => ({ name: `c${index}`, type }))),
      rows: fc.array(fc.tuple(...columns.map(({ values }) => values))),
    }),
  );
  const codecs = fc.constantFrom('null', 'deflate', 'snappy');

  const property = fc.asyncProperty(tables, codecs, fc.integer({ min: 1, max: 99 }), async (table, codec, size) => {
    const schema = avroSchemaOf(table.schema);
    const write = avroEncoder(parseAvroSchema(schema), structOf(table.schema), { path: 'row' });
    const blocks = table.rows.map((row) => {
      const writer = new ByteWriter();
      write(writer, row);
      return { count: 1, bytes: writer.take() };
    });
    const file = await buffer(containerBytes(schema, codec, blocks));
    async function* chunks() {
      for (let start = 0; start < file.length; start += size) yield file.subarray(start, start + size);
    }
    const container = new ContainerReader(chunks());
    const header = await container.header();
    const { type, read } = avroDecoder(parseAvroSchema(header.schema), false);
    const rows = [];
    for await (const { bytes } of container.blocks(header)) rows.push(read(new ByteReader(bytes)));
    expect({ schema: type.fields, rows }).toEqual(table);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
