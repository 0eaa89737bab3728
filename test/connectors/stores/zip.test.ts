import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ArchiveFileSystem } from '../../../connectors/stores/zip/file-system.ts';
import { RunError } from '../../../core/errors.ts';
import { rowsOf, runJob } from '../../support/in-process.ts';
import { workspace } from '../../support/workspace.ts';
import { inMemory, zip } from '../../support/zip.ts';

const keys = async (space, source) => (await rowsOf(space, source, 'SELECT k FROM t ORDER BY k')).map(({ k }) => k);
const csv = (key) => `k,v\n${key},x\n`;

test('an archive is a folder, with its hidden names, its key=value folders and its names in either encoding', async () => {
  const entries = [
    ['export/', ''],
    ['export/city=Köln/a.csv', csv(1)],
    [Buffer.from('export\\city=M\x81nchen\\b.csv', 'latin1'), { content: csv(2), method: 0 }],
    ['export/city=厦门/c.csv.gz', { content: gzipSync(csv(3)), flags: 0x800 }],
    ['export/.DS_Store', 'junk'],
    ['__MACOSX/export/._a.csv', 'junk'],
  ];
  const space = workspace({ 'a.zip': zip(entries), 'b.ZIP': zip(entries, { zip64: true }) });
  for (const path of ['a.zip', 'b.ZIP']) {
    const rows = await rowsOf(space, { path }, 'SELECT city FROM t ORDER BY k');
    expect(rows.map(({ city }) => city)).toEqual(['Köln', 'München', '厦门']);
  }
});

test('paths and filters pick archives and their entries', async () => {
  const space = workspace({
    'in/a.zip': zip({ 'a.csv': csv(1), 'notes.txt': 'hello' }),
    'in/b.zip': zip({ 'b.csv': csv(2) }),
    'in/c.csv': csv(3),
    'days/day=1/a.zip': zip({ 'a.csv': csv(4) }),
  });
  expect(await keys(space, { path: 'in/*.zip', pathGlobFilter: '*.csv' })).toEqual([1, 2]);
  expect(await keys(space, { path: 'in/*.zip/*.csv' })).toEqual([1, 2]);
  expect(await keys(space, { path: 'in', pathGlobFilter: 'b.zip' })).toEqual([2]);
  expect(await keys(space, { path: ['in', 'in/**/*.csv'], pathGlobFilter: '*.csv' })).toEqual([3]);
  expect(await rowsOf(space, { path: 'days' })).toEqual([{ k: 4, v: 'x', day: 1 }]);
});

test('Parquet, ORC, Avro and the lines of an RDD are read from an archive', async () => {
  const space = workspace();
  const sinks = {
    a: { from: 't', path: 't.parquet' },
    b: { from: 't', path: 't.avro' },
    c: { from: 't', path: 't.orc' },
  };
  await runJob(space, { transforms: { t: { sql: 'SELECT id AS k FROM range(3)' } }, sinks });
  const [parquet, avro, orc] = ['t.parquet', 't.avro', 't.orc'].map((name) => readFileSync(space.path(name)));
  const lines = 'a line\n'.repeat(50_000);
  space.write({
    't.zip': zip({
      'a.parquet': parquet,
      'b.parquet': { content: parquet, method: 0 },
      'c.avro': avro,
      'day=7/e.orc': orc,
      'd.txt': lines,
    }),
  });
  expect(await keys(space, { path: 't.zip/*.parquet' })).toEqual([0, 0, 1, 1, 2, 2]);
  expect(await keys(space, { path: 't.zip/c.avro' })).toEqual([0, 1, 2]);
  const steps = [{ map: 'line => [line, 1]' }, { reduceByKey: '(a, b) => a + b' }];
  const sources = { t: { path: 't.zip/d.txt' }, o: { path: 't.zip', pathGlobFilter: '*.orc' } };
  space.write({ 'job.yaml': { sources, transforms: { n: { from: 't', steps } } } });
  expect(await space.show('o')).toEqual([0, 1, 2].map((k) => ({ k, day: 7 })));
  expect(await space.show('n')).toEqual([['a line', 50_000]]);
});

test('an incremental source reads only the entries that are new or changed', async () => {
  const space = workspace({ 't.zip': zip({ 'a.csv': csv(1), 'b.csv': csv(2) }) });
  const source = { path: 't.zip', incremental: 'files' };
  expect(await keys(space, source)).toEqual([1, 2]);
  space.write({ 't.zip': zip({ 'a.csv': csv(1), 'b.csv': csv(3), 'c.csv': csv(4) }) });
  expect(await keys(space, source)).toEqual([3, 4]);
});

test.each([
  [{ 'a.csv': { content: csv(1), crc: 7 } }, /t.zip\/a.csv: .*checksum is wrong/],
  [{ 'a.parquet': { content: 'PAR1'.repeat(99_999), method: 0, crc: 7 } }, /checksum is wrong/],
  [{ 'a.csv': { content: csv(1), size: 3 } }, /holds more than its stated size/],
  [{ 'a.csv': { content: csv(1), flags: 1 } }, /t.zip\/a.csv: it is encrypted/],
  [{ 'a.csv': { content: csv(1), method: 9 } }, /packed with Deflate64/],
  [{ 'a.csv': { content: 'b.csv', mode: 0o120777 } }, /it is a link/],
  [{ 'a.csv': { content: csv(1), size: 2 ** 30 } }, /would expand to 1024 MB. The limit is/],
  [{ 'b.zip': zip({ 'a.csv': csv(1) }) }, /t.zip\/b.zip is an archive within an archive/],
  [{ '../a.csv': csv(1) }, /leads out of the archive/],
  [{ 'a.csv': csv(1), './a.csv': csv(2) }, /two entries named a.csv/],
  [{ 'a.csv': csv(1), 'a.csv/b.csv': csv(2) }, /both a file and a folder/],
])('an archive that cannot be read is refused: %#', async (entries, message) => {
  await expect(rowsOf(workspace({ 't.zip': zip(entries) }), { path: 't.zip' })).rejects.toThrow(message);
});

test('a damaged archive gives its true bytes or a clear error', () => {
  const content = Buffer.from('k\n1\n22\n'.repeat(9));
  const sound = [false, true].map((zip64) => zip({ a: content, b: { content, method: 0 } }, { zip64 }));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 3 });
  return fc.assert(
    fc.asyncProperty(fc.constantFrom(...sound), edits, fc.nat(5), async (archive, changes, start) => {
      const bytes = Buffer.from(archive);
      for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
      try {
        const fileSystem = await ArchiveFileSystem.open(inMemory(bytes));
        for (const { path, kind } of await fileSystem.list('/t')) {
          if (kind === 'file') expect(await buffer(fileSystem.read(path, { start }))).toEqual(content.subarray(start));
        }
      } catch (error) {
        if (!(error instanceof RunError)) throw error;
      }
    }),
    { numRuns: 200 },
  );
});
