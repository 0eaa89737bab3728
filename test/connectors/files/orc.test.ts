import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { orcBytes } from '../../../connectors/formats/orc/write/file.ts';
import { containsType, datumText, parseSchema, placedText, RunError, schemaDdl, structOf } from '../../../core/kit.ts';
import { encodeBlock } from '../../../core/task/rows/index.ts';
import { anyTable, typesOf } from '../../support/any-table.ts';
import { readOrc } from '../../support/orc.ts';
import { jsonLines, workspace } from '../../support/workspace.ts';

const fixture = (name) => join(import.meta.dirname, 'orc-fixtures', `${name}.orc`);
const schemaOf = (ddl) => parseSchema(placedText(ddl, ''));
const range = (length, make) => Array.from({ length }, (_, index) => make(index));

/** With the default size, each batch is a stripe. */
function orcOf(schema, batches, settings = {}) {
  const blocks = batches.map((rows) => encodeBlock(rows, typesOf(schema)));
  return buffer(
    orcBytes(schema, blocks, { compression: 'uncompressed', stripeBytes: 0, timeZone: 'UTC', ...settings }),
  );
}

/** Gives a function that reads bytes as a file. */
function bytesReader() {
  const path = workspace().path('file.orc');
  return (bytes, options) => {
    writeFileSync(path, bytes);
    return readOrc(path, options);
  };
}

describe('the files of other programs', () => {
  const RUNS = range(600, (id) => [
    BigInt(id),
    BigInt(-id * id),
    Math.floor(id / 5),
    BigInt((id % 97 === 5 ? id * 1_000_000_007 : (id * 7) % 13) - 5),
    BigInt((id % 3) - 1) * (2n ** 63n - 1n),
    id % 4 === 0 ? null : `a word of the dictionary ${id % 3}`,
    BigInt((id % 40) * 25),
  ]);

  test.each(['zstd', 'snappy', 'lz4', 'lzo', 'zlib-0.11'])('every form of run is read under %s', async (name) => {
    expect((await readOrc(fixture(name))).rows).toEqual(RUNS);
  });

  test.each(['UTC', 'America/Los_Angeles', 'Asia/Kolkata'])(
    'times keep their clock and day in %s',
    async (timeZone) => {
      const { rows, tail } = await readOrc(fixture('los-angeles'), { timeZone });
      expect(schemaDdl(tail.schema)).toBe('t timestamp, d date, n timestamp_ntz');
      const times = [
        '2024-07-01 12:00:00.123456',
        '1969-06-01 00:00:00.5',
        '1850-01-01 00:00:00',
        '1000-03-01 01:02:03',
      ];
      expect(rows.map((row) => row.map((datum, index) => datumText(datum, tail.schema[index].type, timeZone)))).toEqual(
        times.map((time) => [time, time.slice(0, 10), time]),
      );
    },
  );

  test("Arrow's negative fractions of a second are read", async () => {
    expect((await readOrc(fixture('arrow'))).rows.map((row) => row[2])).toEqual([-500_000n, -1_500_000n]);
  });

  test('statistics that leave out a NaN or cut a string rule out no row', async () => {
    const kept = async (column, kind, value) => {
      const filters = [{ kind: '>', column, type: { kind }, value }];
      return (await readOrc(fixture('statistics'), { filters })).stripes.length;
    };
    expect(await kept('x', 'double', 5)).toBe(1);
    expect(await kept('s', 'string', 'z'.repeat(1500))).toBe(1);
    expect(await kept('n', 'int', 2)).toBe(0);
  });
});

describe('what is written', () => {
  const storable = anyTable.filter(
    ([schema]) => !containsType(structOf(schema), ({ kind }) => kind === 'interval' || kind === 'void'),
  );

  test('reads back the same, for any table', async () => {
    const read = bytesReader();
    const settings = fc.record({
      compression: fc.constantFrom('uncompressed', 'snappy', 'zstd', 'zlib', 'lz4', 'brotli'),
      stripeBytes: fc.constantFrom(0, 2 ** 20),
      timeZone: fc.constantFrom('UTC', 'Europe/Paris'),
    });
    const property = fc.asyncProperty(storable, settings, async ([schema, rows], settings) => {
      const bytes = await orcOf(schema, [rows, rows], settings).catch((error) => {
        expect(error.message).toContain('the last second of 1969');
      });
      fc.pre(bytes !== undefined);
      const back = await read(bytes, settings);
      expect(back.tail.schema).toEqual(schema);
      expect(back.rows).toEqual([...rows, ...rows]);
    });
    await fc.assert(property, { numRuns: 100 });
  });

  test('keeps any mix of runs and single values', async () => {
    const read = bytesReader();
    const run = fc.tuple(fc.bigInt(-(2n ** 53n), 2n ** 53n), fc.integer({ min: -130, max: 130 }), fc.nat(300));
    const shortRun = fc.tuple(fc.bigInt(-2n, 2n), fc.integer({ min: -1, max: 1 }), fc.nat(4));
    const property = fc.asyncProperty(fc.array(fc.oneof(run, shortRun), { maxLength: 30 }), async (runs) => {
      const values = runs.flatMap(([first, step, length]) => range(length, (index) => first + BigInt(step * index)));
      const rows = values.map((value) => [value, Number(BigInt.asIntN(8, value)), value % 5n ? value > 0n : null]);
      expect((await read(await orcOf(schemaOf('a bigint, b tinyint, c boolean'), [rows]))).rows).toEqual(rows);
    });
    await fc.assert(property, { numRuns: 30 });
  });

  test('has statistics by which only the stripes with no wanted row are skipped', async () => {
    const schema = schemaOf('n int, s string, x double, m decimal(20,2), d date, t timestamp');
    const rowOf = (n) => [n, `é${n}`, n / 2, BigInt(n), n, BigInt(n) * 10n ** 12n];
    const bytes = await orcOf(schema, [[1, 2].map(rowOf), [3, 5].map(rowOf), [schema.map(() => null)]]);
    const read = bytesReader();
    const kept = async (filter) => (await read(bytes, { filters: [filter] })).rows.map(([n]) => n);
    for (const [index, { name: column, type }] of schema.entries()) {
      const compared = (kind, n) => ({ kind, column, type, value: rowOf(n)[index] });
      expect(await kept(compared('=', 4))).toEqual([3, 5]);
      expect(await kept(compared('<=', 3))).toEqual([1, 2, 3, 5]);
      expect(await kept(compared('>=', 2))).toEqual([1, 2, 3, 5]);
      expect(await kept(compared('>', 6))).toEqual([]);
      const isNull = { kind: 'isNull', column, type };
      expect(await kept({ kind: 'or', filters: [compared('<', 2), isNull] })).toEqual([1, 2, null]);
    }
  });

  test('is read in small blocks where rows are large', async () => {
    const rows = range(2048 + 40, (index) => [index, index < 2048 ? '' : 'x'.repeat(2 ** 20)]);
    const back = await bytesReader()(await orcOf(schemaOf('n int, s string'), [rows]));
    expect(back.rows.map(([n, s]) => [n, s.length])).toEqual(rows.map(([n, s]) => [n, s.length]));
    expect(Math.max(...back.blocks.map(({ length }) => length))).toBeLessThan(32 * 2 ** 20);
  });
});

test('a damaged file gives rows or a clear error, and never takes much memory', async () => {
  const read = bytesReader();
  const schema = schemaOf('a array<string>, m map<int, struct<x: double, b: boolean>>, t timestamp, d decimal(30,2)');
  const rows = range(30, (n) => [
    [`é${n}`, null],
    n % 3 ? [[n, [n, true]]] : null,
    BigInt(n) * 999_999n,
    BigInt(n) ** 15n,
  ]);
  const sound = [await orcOf(schema, [rows]), ...['zstd', 'lzo', 'arrow'].map((name) => readFileSync(fixture(name)))];
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  const property = fc.asyncProperty(fc.constantFrom(...sound), edits, async (original, edits) => {
    const bytes = Buffer.from(original);
    for (const [place, byte] of edits) bytes[place % bytes.length] = byte;
    const filters = [{ kind: '>', column: 'id', type: { kind: 'bigint' }, value: 0n }];
    const { blocks = [] } = await read(bytes, { filters }).catch((error) => {
      expect(error).toBeInstanceOf(RunError);
      expect(error.message).toMatch(/^Cannot read file\.orc/);
      expect(error.cause.name, error.message).toBe('Error');
      return {};
    });
    for (const { length } of blocks) expect(length).toBeLessThan(2 ** 20);
  });
  await fc.assert(property, { numRuns: 300 });
  await expect(read(sound[0].subarray(0, -20))).rejects.toThrow('it was cut short');
  await expect(read('id,name\n')).rejects.toThrow('it is not an ORC file');
});

describe('in a job', () => {
  test('folders are written, and files that differ are merged', async () => {
    const sql = "SELECT id, id % 2 AS k, named_struct('a', array(string(id))) AS s, NULL AS nothing FROM range(5000)";
    const space = workspace({
      'out/k=2/old.orc': await orcOf(schemaOf('ID int, more string'), [[[-1, 'x']]]),
      'out/k=2/empty.orc': '',
      'put.yaml': {
        transforms: { t: { sql } },
        sinks: {
          out: { from: 't', path: 'out', format: 'orc', partitionBy: ['k'], mode: 'append', compression: 'zlib' },
        },
      },
      'job.yaml': {
        sources: { t: { path: 'out' } },
        transforms: { ends: { sql: 'SELECT k, id, s.a[0] AS a, more FROM t WHERE id < 1 OR id > 4998 ORDER BY id' } },
      },
    });
    await space.ok(['run', 'put.yaml']);
    expect(space.list('out/k=1')).toEqual([expect.stringMatching(/^part-.*\.zlib\.orc$/)]);
    expect(await space.show('ends')).toMatchObject([
      { k: 2, id: -1, more: 'x' },
      { k: 0, id: 0, a: '0' },
      { k: 1, id: 4999, a: '4999' },
    ]);
  });

  test('rows keep their order, and a limit decodes no more than it needs', async () => {
    const stripes = range(3, (stripe) => range(100_000, (index) => [100_000 * stripe + index]));
    const space = workspace({
      'a.orc': await orcOf(schemaOf('n int'), stripes),
      'job.yaml': {
        sources: { all: { path: 'a.orc' }, some: { path: 'a.orc' } },
        transforms: { first: { sql: 'SELECT n FROM some LIMIT 2 OFFSET 99999' } },
        sinks: { all: { from: 'all', path: 'all.csv' }, first: { from: 'first', path: 'first.csv' } },
      },
    });
    expect((await space.ok(['run', 'job.yaml'])).stderr).toContain('(read some): 100,001 rows');
    expect(space.read('first.csv')).toBe('n\n99999\n100000\n');
    expect(space.read('all.csv') === `n\n${stripes.flat().join('\n')}\n`).toBe(true);
  });

  test("Hive's nameless columns take the declared names, and a union is refused only if it is used", async () => {
    const space = workspace({
      'hive/000000_0': await orcOf(schemaOf('_col0 int, _col1 string'), [[[1, 'a']]]),
      'job.yaml': {
        sources: {
          hive: { path: 'hive', format: 'orc', schema: 'id bigint, name string, added date' },
          arrow: { path: fixture('arrow') },
        },
        transforms: { both: { sql: 'SELECT name, added IS NULL AS lacks FROM hive JOIN arrow USING (id)' } },
      },
    });
    const show = (name) => space.cli(['show', 'job.yaml', name, '--format', 'jsonl']);
    const [both, arrow] = await Promise.all([show('both'), show('arrow')]);
    expect(jsonLines(both.stdout)).toEqual([{ name: 'a', lacks: true }]);
    expect(arrow.stderr).toMatch(/The column either of .*arrow.orc holds a union type/);
  });
});

test('the changes of a Hive ACID table are not taken for rows', async () => {
  const ddl = 'operation int, originalTransaction bigint, bucket int, rowId bigint, currentTransaction bigint';
  const bytes = await orcOf(schemaOf(`${ddl}, row struct<a: int>`), []);
  await expect(bytesReader()(bytes)).rejects.toThrow('Hive ACID table');
});
