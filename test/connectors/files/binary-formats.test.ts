import { readFileSync, statSync, truncateSync, utimesSync, writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { evenRanges } from '../../../connectors/files/read/element-splits.ts';
import { readObjects } from '../../../connectors/formats/object/read.ts';
import { objectWriter } from '../../../connectors/formats/object/write.ts';
import { HADOOP_CODECS } from '../../../connectors/formats/sequence-file/options.ts';
import { readPairs } from '../../../connectors/formats/sequence-file/read.ts';
import { pairWriter } from '../../../connectors/formats/sequence-file/write.ts';
import { RunError } from '../../../core/errors.ts';
import { encodeValues } from '../../../core/task/codec.ts';
import { BINARY_TYPES } from '../../../core/task/codec-format.ts';
import { Decimal } from '../../../core/task/decimal.ts';
import { rowsOf, runJob } from '../../support/in-process.ts';
import { jsonLines, workspace } from '../../support/workspace.ts';

const fixture = (name) => new URL(`sequence-fixtures/${name}`, import.meta.url).pathname;

/** The elements of each of so many splits, as tasks read them. */
async function splitsOf(read, path, count = 1, options = {}) {
  const { size, mtimeMs: modified } = statSync(path);
  const splits = [];
  for (const range of evenRanges(size, count)) {
    const batches = [];
    const split = { fileSystem: { kind: 'local' }, path, shown: 'f', size, modified, range, ...options };
    for await (const batch of read(split)) batches.push(batch);
    splits.push(batches.flat());
  }
  return splits;
}
const elementsOf = async (...request) => (await splitsOf(...request)).flat();

async function bytesOf(writer, batches, settings = {}) {
  const blocks = batches.map((batch) => ({ bytes: Buffer.from(encodeValues(batch)), count: batch.length }));
  const write = await writer({ partitions: 1, read: () => blocks }, { compression: 'uncompressed', ...settings });
  return buffer(write(blocks.filter(({ count }) => count > 0).map(({ bytes }) => bytes)));
}

/** Gives a function that puts bytes in a file, and answers its path. */
function scratchFile() {
  const path = workspace().path('file');
  return (bytes) => {
    writeFileSync(path, bytes);
    return path;
  };
}

const anyCompression = fc.record({
  compression: fc.constantFrom('uncompressed', ...HADOOP_CODECS),
  compressionType: fc.constantFrom('block', 'record'),
});
const damage = (bytes) =>
  fc
    .array(fc.tuple(fc.nat(bytes.length - 1), fc.integer({ min: 1, max: 255 })), { minLength: 1, maxLength: 3 })
    .map((changes) => {
      const copy = Buffer.from(bytes);
      for (const [at, bits] of changes) copy[at] = bytes[at] ^ bits;
      return copy;
    });

describe('SequenceFile', () => {
  test("Spark's files are read, for every codec and Writable, in any number of splits", async () => {
    const words = [0, 1, 2].map((index) => [`k${index}é`, index]);
    const codecs = ['deflate', 'default', 'gzip', 'bzip2', 'snappy', 'lz4'];
    const inner = new Map(Object.entries({ b: null, c: true }));
    // biome-ignore format: a table
    const expected = {
      ...Object.fromEntries(codecs.flatMap((codec) => [[`${codec}-block`, words], [`${codec}-record`, words]])),
      'long-double': [[2n ** 53n + 1n, 1.5], [-(2n ** 63n), Number.NaN], [2 ** 40, -0]],
      'boolean-bytes': [[true, Uint8Array.of(0, 255)], [false, Uint8Array.of()]],
      'null-map': [[null, new Map([['a', 1.5], [2, inner]])], [null, new Map()]],
      array: [[1, ['a', 'b']], [2, []]],
      'vint-vlong': [[0, -112], [127, -113], [128, 2n ** 63n - 1n], [-(2 ** 31), -(2n ** 63n)]],
      'float-short': [[Math.fround(0.1), 0]],
    };
    for (const [name, pairs] of Object.entries(expected)) {
      for (const count of name === 'vint-vlong' ? [1, 2, 5, 237] : [1, 3])
        expect(await elementsOf(readPairs, fixture(`${name}.seq`), count, { itemType: 'text' }), name).toEqual(pairs);
    }
  });

  test('what cannot be read is named', async () => {
    const put = scratchFile();
    const lzo = readFileSync(fixture('lz4-block.seq'), 'latin1').replace('Lz4Codec', 'LzoCodec');
    await expect(elementsOf(readPairs, fixture('md5.seq'))).rejects.toThrow('org.apache.hadoop.io.MD5Hash');
    await expect(elementsOf(readPairs, fixture('array.seq'))).rejects.toThrow('ArrayWritable');
    await expect(elementsOf(readPairs, put(Buffer.from(lzo, 'latin1')))).rejects.toThrow('LzoCodec is not supported');
    await expect(elementsOf(readPairs, put('a,b\n1,2\n'))).rejects.toThrow('not a SequenceFile');
    await expect(elementsOf(readPairs, put(readFileSync(fixture('null-map.seq')).subarray(0, -1)))).rejects.toThrow(
      /at byte \d+: the file is cut short/,
    );
  });

  test('any pairs read back as they were written', async () => {
    const put = scratchFile();
    const long = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map((n) => (Number.isSafeInteger(Number(n)) ? Number(n) : n));
    const text = fc.string({ unit: 'binary' });
    const scalar = fc.oneof(text, long, fc.double(), fc.boolean(), fc.uint8Array(), fc.constant(null));
    const map = (values) => fc.array(fc.tuple(fc.oneof(text, fc.integer()), values)).map((pairs) => new Map(pairs));
    const kinds = fc.constantFrom(
      ...[text, long, fc.integer(), fc.double(), fc.boolean(), fc.uint8Array(), fc.constant(null)].map((any) => [any]),
      [map(fc.oneof(scalar, map(scalar)))],
      [fc.array(text)],
      [fc.integer(), 'vint'],
      [long, 'vlong'],
      [fc.float(), 'float'],
      [fc.integer({ min: -128, max: 127 }), 'byte'],
    );
    const data = fc
      .tuple(kinds, kinds)
      .chain(([[keys, keyType], [values, valueType]]) =>
        fc.tuple(fc.array(fc.tuple(keys, values)), fc.constant({ keyType, valueType })),
      );
    await fc.assert(
      fc.asyncProperty(data, anyCompression, async ([pairs, types], compression) => {
        const bytes = await bytesOf(pairWriter, [pairs], { ...types, ...compression });
        expect(await elementsOf(readPairs, put(bytes), 2)).toEqual(pairs);
      }),
      { numRuns: 60 },
    );
  });

  test('a large file is shared between its splits, and no pair is lost or read twice', async () => {
    const put = scratchFile();
    const pairs = Array.from({ length: 3000 }, (_, index) => [index, `${index}`.repeat(300)]);
    for (const compression of ['uncompressed', 'lz4']) {
      const splits = await splitsOf(readPairs, put(await bytesOf(pairWriter, [pairs], { compression })), 3);
      expect(splits.filter(({ length }) => length > 0).length).toBeGreaterThan(1);
      expect(splits.flat()).toEqual(pairs);
    }
  });

  test.each([
    [[1], {}, 'holds pairs, but an element is 1'],
    [
      [
        [1, 'a'],
        [2, null],
      ],
      {},
      'The values need one Writable, but the Text of others cannot hold null',
    ],
    [
      [
        [2n ** 60n, 1],
        [0.5, 1],
      ],
      {},
      'The keys need one Writable',
    ],
    [[[1, new Date(0)]], {}, 'No Writable holds a value of type Date'],
    [[[1, '\ud800']], {}, 'No Writable holds'],
    [[[1, [[1]]]], {}, 'No Writable holds an array'],
    [[[2 ** 31, 1]], { keyType: 'int' }, 'IntWritable cannot hold 2147483648'],
  ])('a pair that would change is refused (%#)', async (pairs, settings, message) => {
    await expect(bytesOf(pairWriter, [pairs], settings)).rejects.toThrow(message);
  });

  test('a damaged file gives pairs or an error that names it', async () => {
    const put = scratchFile();
    const files = ['null-map', 'vint-vlong', 'array', 'snappy-block', 'gzip-record'];
    const damaged = fc.oneof(...files.map((name) => damage(readFileSync(fixture(`${name}.seq`)))));
    await fc.assert(
      fc.asyncProperty(damaged, async (bytes) => {
        const outcome = await elementsOf(readPairs, put(bytes), 1, { itemType: 'text' }).catch((error) => error);
        if (Array.isArray(outcome)) return;
        expect(outcome).toBeInstanceOf(RunError);
        expect(outcome.message).toMatch(/^Cannot read f/);
        expect(outcome.cause).not.toBeInstanceOf(TypeError);
      }),
      { numRuns: 150 },
    );
  });
});

/** One of each kind that the codec stores. version-1.objects holds them. */
const EVERY_KIND = [
  [null, undefined, false, true, 7, -7, -0, 0.5, Number.NaN, 2n ** 70n],
  ['é', 'é'.repeat(200), '李\ud800', new Decimal(-150n, 2), new Date(1e12), Array(40).fill(1)],
  BINARY_TYPES.map((type) => (type === Buffer ? Buffer.of(1) : new type(2))),
  { set: new Set([1]), map: new Map([[[1], 'a']]), bare: Object.assign(Object.create(null), { a: 1 }) },
];

describe('object files', () => {
  test('a file of version 1 is read', async () => {
    expect(await elementsOf(readObjects, fixture('version-1.objects'))).toStrictEqual(EVERY_KIND);
  });

  test('any elements read back as they were written', async () => {
    const put = scratchFile();
    const element = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withTypedArray: true,
    });
    await fc.assert(
      fc.asyncProperty(fc.array(fc.array(element, { maxLength: 3 })), anyCompression, async (batches, compression) => {
        const bytes = await bytesOf(objectWriter, batches, compression);
        expect(await elementsOf(readObjects, put(bytes), 2)).toEqual(batches.flat());
      }),
      { numRuns: 30 },
    );
  });

  test('no cut and no damage gives other elements', async () => {
    const put = scratchFile();
    const bytes = await bytesOf(objectWriter, [['a', 1], [[2n]]]);
    for (let length = 0; length < bytes.length; length++)
      await expect(elementsOf(readObjects, put(bytes.subarray(0, length)), 2)).rejects.toThrow('cut short');
    await fc.assert(
      fc.asyncProperty(damage(bytes), async (damaged) => {
        const outcome = await elementsOf(readObjects, put(damaged)).catch((error) => error);
        if (!(outcome instanceof RunError)) expect(outcome).toEqual(['a', 1, [2n]]);
      }),
    );
  });

  test("Spark's own, and those of a later version, are refused by name", async () => {
    const later = readFileSync(fixture('version-1.objects'), 'latin1').replace('version\x011', 'version\x012');
    await expect(elementsOf(readObjects, fixture('java.seq'))).rejects.toThrow('saveAsObjectFile');
    await expect(elementsOf(readObjects, fixture('pickle.seq'))).rejects.toThrow('saveAsPickleFile');
    await expect(elementsOf(readObjects, fixture('null-map.seq'))).rejects.toThrow('no object file');
    await expect(elementsOf(readObjects, scratchFile()(Buffer.from(later, 'latin1')))).rejects.toThrow('version 2');
  });
});

test('jobs write both in parts, and read only what is new', async () => {
  const rows = [...'abcde'].map((key, index) => [key, index]);
  const space = workspace({
    'put.yaml': {
      sources: { pairs: { rows, partitions: 2 } },
      transforms: { dates: { from: 'pairs', steps: [{ mapValues: 'n => new Set([new Date(n)])' }] } },
      sinks: {
        parts: { from: 'pairs', path: 'parts', format: 'sequenceFile', maxRecordsPerFile: 2, compression: 'gzip' },
        one: { from: 'dates', path: 'one.objects' },
      },
    },
    'job.yaml': {
      sources: { parts: { path: 'parts', incremental: 'files' }, one: { path: 'one.objects' } },
      transforms: {
        times: { from: 'one', steps: [{ mapValues: 'set => [...set][0].getTime()' }] },
        table: { from: 'parts', steps: [{ toDF: 'key string, n int' }] },
      },
      sinks: {
        a: { from: 'times', path: 'times.jsonl', mode: 'overwrite' },
        b: { from: 'table', path: 'table', format: 'json', mode: 'append' },
      },
    },
  });
  await space.ok(['run', 'put.yaml']);
  expect(space.list('parts').filter((name) => name.endsWith('.gz.seq'))).toHaveLength(3);
  for (const _ of [1, 2]) await space.ok(['run', 'job.yaml']);
  expect(jsonLines(space.read('times.jsonl'))).toEqual(rows);
  const table = space.list('table').flatMap((name) => jsonLines(space.read(`table/${name}`)));
  expect(table.map(Object.values)).toEqual(rows);
});

test.each([
  [{ rows: [{ a: 1 }] }, { format: 'sequenceFile' }, 'step `rdd`'],
  [{ rows: [[1, 2]] }, { format: 'object', partitionBy: ['a'] }, '"partitionBy" needs columns'],
  [{ rows: [[1, 2]] }, { format: 'sequenceFile', compressionType: 'record' }, 'needs a codec'],
  [{ path: 'a.seq', schema: 'a int' }, { format: 'json' }, 'has no schema'],
])('a job that treats them as tables is refused (%#)', async (source, sink, message) => {
  const job = { sources: { t: source }, sinks: { out: { from: 't', path: 'out', ...sink } } };
  await expect(runJob(workspace(), job)).rejects.toThrow(message);
});

describe('binary files', () => {
  const source = { path: 'in', format: 'binaryFile' };

  test('each file that has bytes is a row, and is neither unpacked nor decoded', async () => {
    const space = workspace({
      'in/k=1/a b.gz': Uint8Array.of(0x1f, 0x8b, 0xff),
      'in/k=2/b.zip': 'PK',
      'in/k=2/empty': '',
    });
    for (const name of ['in/k=1/a b.gz', 'in/k=2/b.zip']) utimesSync(space.path(name), 0, 1.5);
    const modificationTime = '1970-01-01T00:00:01.500Z';
    expect(await rowsOf(space, source, 'SELECT * FROM t ORDER BY k')).toEqual([
      { path: `file:${space.path('in/k=1/a b.gz')}`, modificationTime, length: 3, content: 'H4v/', k: 1 },
      { path: `file:${space.path('in/k=2/b.zip')}`, modificationTime, length: 2, content: 'UEs=', k: 2 },
    ]);
  });

  test('a file over the limit is refused only where its content is wanted', async () => {
    const space = workspace({ 'in/small': 'a', 'in/large': '' });
    truncateSync(space.path('in/large'), 2 ** 30);
    expect(await rowsOf(space, source, 'SELECT sum(length) AS n FROM t')).toEqual([{ n: 2 ** 30 + 1 }]);
    expect(await rowsOf(space, source, 'SELECT content FROM t WHERE length < 9')).toEqual([{ content: 'YQ==' }]);
    await expect(rowsOf(space, source)).rejects.toThrow('in/large is over the limit of 256 MB');
  });

  test('it has no other columns, and no sink', async () => {
    const space = workspace({ 'in/a': 'a' });
    await expect(rowsOf(space, { ...source, schema: 'size bigint' })).rejects.toThrow('has no column size');
    await expect(rowsOf(space, { ...source, schema: 'content string' })).rejects.toThrow('content binary');
    const job = { sources: { t: source }, sinks: { out: { from: 't', path: 'out', format: 'binaryFile' } } };
    await expect(runJob(space, job)).rejects.toThrow('can only be read');
  });
});
