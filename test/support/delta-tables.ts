// Small Delta tables, with logs that are written here by the protocol's rules and not by the product.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';

const duckDb = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();

export async function parquet(query, options = '') {
  const folder = mkdtempSync(join(tmpdir(), 'tsspark-test-'));
  try {
    await duckDb.run(`COPY (${query}) TO '${folder}/file' (FORMAT parquet${options && `, ${options}`})`);
    return readFileSync(`${folder}/file`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const field = (name, type, metadata = {}) => ({ name, type, nullable: true, metadata });
export const struct = (...fields) => ({ type: 'struct', fields });

export const metaData = (fields = [field('n', 'long')], more = {}) => ({
  metaData: {
    id: 'table-1',
    format: { provider: 'parquet' },
    schemaString: JSON.stringify(struct(...fields)),
    partitionColumns: [],
    configuration: {},
    ...more,
  },
});

export const protocol = (...features) => ({
  protocol: features.length
    ? { minReaderVersion: 3, minWriterVersion: 7, readerFeatures: features, writerFeatures: features }
    : { minReaderVersion: 1, minWriterVersion: 2 },
});

export const add = (path, more = {}) => ({
  add: { path, partitionValues: {}, size: 1, modificationTime: 0, dataChange: true, ...more },
});
export const remove = (path, more = {}) => ({ remove: { path, dataChange: true, ...more } });

export const logName = (version, ending = 'json') => `_delta_log/${String(version).padStart(20, '0')}.${ending}`;
export const lines = (actions) => actions.map((action) => `${JSON.stringify(action)}\n`).join('');

/** The files of the commits 0, 1... An undefined one is left out. */
export const log = (...commits) =>
  Object.fromEntries(commits.flatMap((actions, version) => (actions ? [[logName(version), lines(actions)]] : [])));

export const within = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));

const TEXTS = 'MAP(VARCHAR, VARCHAR)';
const CHECKPOINT = JSON.stringify([
  {
    protocol: { minReaderVersion: 'INT', minWriterVersion: 'INT', readerFeatures: 'VARCHAR[]' },
    metaData: { id: 'VARCHAR', schemaString: 'VARCHAR', partitionColumns: 'VARCHAR[]', configuration: TEXTS },
    add: { path: 'VARCHAR', partitionValues: TEXTS, size: 'BIGINT', dataChange: 'BOOLEAN' },
    sidecar: { path: 'VARCHAR' },
  },
]);

export const checkpoint = (...actions) =>
  parquet(`SELECT action.* FROM unnest(from_json($$${JSON.stringify(actions)}$$, '${CHECKPOINT}')) AS actions(action)`);

/** The files 1.parquet, 2.parquet..., each with its number as the one row of the column n. */
export async function numberedFiles(count) {
  const files = {};
  for (let n = 1; n <= count; n++) files[`${n}.parquet`] = await parquet(`SELECT ${n}::BIGINT AS n`);
  return files;
}

const shorts = (values) => Buffer.from(Uint16Array.from(values).buffer);
const ints = (...values) => Buffer.from(Uint32Array.from(values).buffer);

/** A 64-bit Roaring bitmap of sorted numbers below 2^32. With `asRuns`, every container is one of runs. */
export function roaring(numbers, asRuns = false) {
  const groups = new Map();
  for (const number of numbers)
    if (!groups.get(number >>> 16)?.push(number & 0xffff)) groups.set(number >>> 16, [number & 0xffff]);
  const bodies = [...groups.values()].map((values) => {
    if (asRuns) {
      const starts = values.flatMap((value, index) => (values[index - 1] === value - 1 ? [] : [index]));
      const runs = starts.flatMap((start, index) => [values[start], (starts[index + 1] ?? values.length) - start - 1]);
      return shorts([starts.length, ...runs]);
    }
    if (values.length <= 4096) return shorts(values);
    const bits = Buffer.alloc(8192);
    for (const value of values) bits[value >> 3] |= 1 << (value & 7);
    return bits;
  });
  const { size } = groups;
  return Buffer.concat([
    ints(1, 0, 0),
    ...(asRuns ? [ints(12347 + (size - 1) * 2 ** 16), Buffer.alloc((size + 7) >> 3, 0xff)] : [ints(12346, size)]),
    shorts([...groups].flatMap(([key, values]) => [key, values.length - 1])),
    Buffer.alloc(asRuns && size < 4 ? 0 : 4 * size),
    ...bodies,
  ]);
}

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';

function z85(bytes) {
  const padded = Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
  const words = Array.from({ length: padded.length / 4 }, (_, index) => padded.readUInt32BE(4 * index));
  return words.flatMap((word) => [4, 3, 2, 1, 0].map((power) => Z85[Math.floor(word / 85 ** power) % 85])).join('');
}

/** A deletion vector of these rows: inline, and in a file with the descriptor that names it. */
export function deletionVector(rows) {
  const bitmap = Buffer.concat([ints(1681511377), roaring(rows)]);
  const sizes = { sizeInBytes: bitmap.length, cardinality: rows.length };
  const bytes = Buffer.concat([Buffer.of(1), ints(bitmap.length).reverse(), bitmap, ints(crc32(bitmap)).reverse()]);
  return {
    inline: { storageType: 'i', pathOrInlineDv: z85(bitmap), ...sizes },
    stored: { storageType: 'u', pathOrInlineDv: 'ab^-aqEH.-t@S}K{vb[*k^', offset: 1, ...sizes },
    name: 'ab/deletion_vector_d2c639aa-8816-431a-aaf6-d3fe2512ff61.bin',
    bytes,
  };
}

const mapped = (name, type, id, physicalName) =>
  field(name, type, { 'delta.columnMapping.id': id, 'delta.columnMapping.physicalName': physicalName });

/** Tables that every store and engine must read alike: the files of each, its source's options, and its rows. */
export async function sampleTables() {
  const numbered = await numberedFiles(2);
  const deleted = deletionVector([0, 5, 150_001, ...Array.from({ length: 10_000 }, (_, index) => 70_000 + 2 * index)]);
  const partitions = Object.entries({
    s: ['string', 'a b/%'],
    d: ['date', '2024-02-29'],
    t: ['timestamp', '2024-02-29T01:02:03.000004Z'],
    x: ['decimal(20,2)', '123456789012345678.90'],
    f: ['double', 'NaN'],
    b: ['boolean', 'true'],
    y: ['binary', '\u0001\u0002'],
  });
  const partitionValues = (text) => Object.fromEntries(partitions.map(([name, [, value]]) => [name, text ?? value]));
  const inner = struct(
    mapped('b', 'integer', 3, 'a'),
    mapped('a', 'integer', 4, 'b'),
    mapped('c', 'integer', 9, 'new'),
  );
  const renamed = [
    mapped('items', { type: 'array', elementType: inner, containsNull: true }, 1, 'l'),
    mapped('old', 'integer', 8, 'fresh'),
    mapped('p', 'integer', 7, 'col-7'),
  ];
  const mapping = async (mode, names) => ({
    files: {
      'a.parquet': await parquet(
        `SELECT [{${names[0]}: 1, ${names[1]}: 2, c: 3}, NULL] AS l, 4 AS old`,
        `FIELD_IDS {l: {__duckdb_field_id: 1, element: {${names[0]}: 3, ${names[1]}: 4, c: 5}}, old: 6}`,
      ),
      ...log([
        protocol('columnMapping'),
        metaData(renamed, { partitionColumns: ['p'], configuration: { 'delta.columnMapping.mode': mode } }),
        add('a.parquet', { partitionValues: { 'col-7': '7' } }),
      ]),
    },
    rows: [{ items: [{ b: 1, a: 2, c: null }, null], old: null, p: 7 }],
  });
  return {
    partitioned: {
      files: {
        's=wrong %/1.parquet': numbered['1.parquet'],
        ...numbered,
        ...log([
          protocol(),
          metaData([...partitions.map(([name, [type]]) => field(name, type)), field('n', 'long')], {
            partitionColumns: partitions.map(([name]) => name),
          }),
          add('s=wrong%20%25/1.parquet', { partitionValues: partitionValues(undefined) }),
          add('2.parquet', { partitionValues: partitionValues('') }),
        ]),
      },
      query: "SELECT n, concat_ws('|', s, d, t, x, f, b, hex(y)) AS v FROM @ ORDER BY n",
      rows: [
        { n: 1, v: 'a b/%|2024-02-29|2024-02-29 01:02:03.000004|123456789012345678.90|NaN|true|0102' },
        { n: 2, v: '' },
      ],
    },
    thinned: {
      files: {
        ...numbered,
        // The file is large enough to be fetched in parts, and the filter rules out its first row groups.
        'big.parquet': await parquet(
          'SELECT range AS n, md5(range::VARCHAR) AS s FROM range(160000)',
          'ROW_GROUP_SIZE 20000',
        ),
        [deleted.name]: deleted.bytes,
        ...log(
          [protocol('deletionVectors'), metaData(), add('big.parquet'), add('1.parquet'), add('2.parquet')],
          [add('big.parquet', { deletionVector: deleted.stored }), remove('big.parquet')],
          [remove('1.parquet'), add('1.parquet', { deletionVector: deletionVector([0]).inline })],
        ),
      },
      query: `SELECT (SELECT count(*) FROM @) AS total, (SELECT count(*) FROM @ WHERE n < 3) AS low,
        (SELECT sort_array(collect_list(n)) FROM @ WHERE n BETWEEN 150000 AND 150002) AS late`,
      rows: [{ total: 149_998, low: 3, late: [150_000, 150_002] }],
    },
    by_name: await mapping('name', ['a', 'b']),
    by_id: await mapping('id', ['x', 'y']),
    widened: {
      files: {
        'a.parquet': await parquet("SELECT 1 AS n, DATE '2020-01-02' AS d, [1.5::DECIMAL(3,1)] AS l, 1.1::FLOAT AS f"),
        ...log([
          protocol('typeWidening', 'timestampNtz'),
          metaData([
            field('n', 'decimal(12,2)'),
            field('d', 'timestamp_ntz'),
            field('l', { type: 'array', elementType: 'decimal(9,3)', containsNull: true }),
            field('f', 'double', { 'delta.typeChanges': [{ fromType: 'float', toType: 'double' }] }),
          ]),
          add('a.parquet', { stats: '{"minValues":{"f":1.1},"maxValues":{"f":1.1}}' }),
        ]),
      },
      query: "SELECT concat_ws('|', n, d, l[0]) AS v FROM @ WHERE f = 1.100000023841858d",
      rows: [{ v: '1.00|2020-01-02 00:00:00|1.500' }],
    },
  };
}

/** What `readEach` takes for these tables, each in a folder of its name below `root`. */
export function asSources(tables, root = '') {
  const entries = Object.entries(tables);
  return {
    files: Object.assign({}, ...entries.map(([name, { files = {} }]) => within(name, files))),
    sources: Object.fromEntries(
      entries.map(([name, { query, options }]) => [name, { path: root + name, query, ...options }]),
    ),
  };
}
