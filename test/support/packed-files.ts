import { readFileSync } from 'node:fs';

/** What each of the files holds. */
export const LINES = Array.from({ length: 200 }, (_, index) => `${index},${'é'.repeat(index % 7)}${'-'.repeat(1500)}`);
export const TEXT = Buffer.from(LINES.map((line) => `${line}\n`).join(''));

/** Files that Spark and the codecs' own commands wrote. */
export const PACKED_FILES = Object.entries({
  'tool.bz2': 'bzip2',
  'tool.zst': 'zstd',
  'tool.xz': 'xz',
  'blocks.xz': 'xz',
  'tool.lz4': 'lz4-frame',
  'linked.lz4': 'lz4-frame',
  'legacy.lz4': 'lz4-frame',
  'spark.bz2': 'bzip2',
  'spark.deflate': 'zlib',
  'spark.lz4': 'hadoop-lz4',
  'spark.snappy': 'hadoop-snappy',
}).map(([name, codec]) => ({
  name,
  codec,
  bytes: readFileSync(new URL(`../connectors/codec-fixtures/${name}`, import.meta.url)),
}));
