import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadCompressor, loadDecompressor } from '../../../connectors/codecs/blocks.ts';
import { LINES, PACKED_FILES } from '../../support/packed-files.ts';
import { jsonLines, workspace } from '../../support/workspace.ts';

const sql = (query) => ['sql', '--job', 'job.yaml', '--format', 'jsonl', query];
const bytesOf = (wanted) => PACKED_FILES.find(({ name }) => name === wanted).bytes;

test('text and CSV are read under every codec, as rows and as an RDD', async () => {
  const zstd = bytesOf('tool.zst');
  const files = [...PACKED_FILES, { name: 'unnamed', bytes: zstd }, { name: 'empty.snappy', bytes: Buffer.alloc(4) }];
  const job = workspace({
    ...Object.fromEntries(files.map(({ name, bytes }) => [`in/${name}`, bytes])),
    'job.yaml': {
      sources: {
        lines: { path: 'in', format: 'text', partitions: 40 },
        table: { path: 'in', format: 'csv', header: false, schema: 'n int, s string' },
      },
      transforms: {
        lengths: { from: 'lines', steps: [{ map: 'line => ({ size: line.length })' }, { toDF: 'size int' }] },
      },
    },
  });
  const query = `SELECT (SELECT count(DISTINCT value) FROM lines) AS lines, (SELECT sum(n) FROM table) AS n, sum(size) AS size FROM lengths`;
  const copies = files.length - 1;
  expect(jsonLines((await job.ok(sql(query))).stdout)).toEqual([
    { lines: 200, n: copies * 19_900, size: copies * LINES.join('').length },
  ]);
});

test.each([
  ['t.txt.zst', () => bytesOf('tool.zst').subarray(0, -9), /t.txt.zst: the zstd file is cut short or damaged/],
  ['t.txt.zst', () => Buffer.from('28b52ffd0100070100000', 'hex'), /is not supported \(it needs a dictionary\)/],
  ['t.txt.snappy', () => Buffer.from('\xff\x06\0\0sNaPpY', 'latin1'), /snappy, in another framing than Hadoop's/],
])('%s is refused by its fault', async (path, make, message) => {
  const job = workspace({ [path]: make(), 'job.yaml': { sources: { t: { path } } } });
  expect(await job.cli(sql('SELECT count(*) FROM t'))).toMatchObject({
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

test('every text format is written under zstd and bzip2, and read back', async () => {
  const rows = [
    { k: 1, s: 'é' },
    { k: 2, s: 'b' },
  ];
  const names = ['csv', 'json', 'xml'].flatMap((format) => [`${format}_zst`, `${format}_bz2`]);
  const place = (name) => ({ path: `t.${name.replace('_', '.')}`, ...(name.startsWith('xml') && { rowTag: 'r' }) });
  const others = {
    folder: { path: 'folder', format: 'csv', encoding: 'ISO-8859-1' },
    avro_zstd: { path: 'z.avro' },
    avro_bzip2: { path: 'b.avro' },
  };
  const job = workspace({
    'in.txt.bz2': (await loadCompressor('bzip2'))(Buffer.from('é\n')),
    'job.yaml': {
      sources: { t: { rows }, lines: { path: 'in.txt.bz2' } },
      sinks: {
        ...Object.fromEntries(names.map((name) => [name, { from: 't', ...place(name) }])),
        folder: { from: 't', ...others.folder, compression: 'zstd' },
        avro_zstd: { from: 't', ...others.avro_zstd, compression: 'zstd' },
        avro_bzip2: { from: 't', ...others.avro_bzip2, compression: 'bzip2' },
        elements: { from: 'lines', path: 'lines.txt.zst' },
      },
    },
  });
  await job.ok(['run', 'job.yaml']);
  const plain = async (codec, path) => (await loadDecompressor(codec))(readFileSync(job.path(path)), 1000).toString();
  expect(await plain('bzip2', 't.csv.bz2')).toBe('k,s\n1,é\n2,b\n');
  expect(await plain('zstd', 't.csv.zst')).toBe('k,s\n1,é\n2,b\n');
  expect(await plain('zstd', 'lines.txt.zst')).toBe('é\n');
  expect(job.list('folder')).toEqual(['_SUCCESS', expect.stringMatching(/c000\.csv\.zst$/)]);
  expect(job.list().filter((name) => name.endsWith('.plain'))).toEqual([]);

  const sources = { ...Object.fromEntries(names.map((name) => [name, place(name)])), ...others };
  job.write({ 'job.yaml': { sources } });
  const all = Object.keys(sources).map((name) => `SELECT k, s FROM ${name}`);
  const { stdout } = await job.ok(
    sql(`SELECT *, count(*) AS n FROM (${all.join(' UNION ALL ')}) GROUP BY ALL ORDER BY k`),
  );
  expect(jsonLines(stdout)).toEqual(rows.map((row) => ({ ...row, n: all.length })));
});
