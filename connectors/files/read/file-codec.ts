import { RunError } from '../../../core/kit.ts';
import type { StreamCodec } from '../../codecs/streams.ts';
import { endOfPath } from '../extensions.ts';
import type { DataFile } from './listing.ts';

/** So many of a file's first bytes tell its codec. */
export const TELLING_BYTES = 10;

/** Each is matched against the first bytes, in hex. */
const MARKS: readonly (readonly [RegExp, StreamCodec])[] = [
  [/^1f8b/, 'gzip'],
  [/^28b52ffd/, 'zstd'],
  [/^425a683[1-9](314159265359|177245385090)/, 'bzip2'],
  [/^fd377a585a00/, 'xz'],
  [/^(04224d18|02214c18)/, 'lz4-frame'],
];

/** zstd and LZ4 share the mark of a frame that readers skip. */
const SKIPPED_FRAME = /^5.2a4d18/;

/** The first bytes of files that are taken for text by mistake. */
const NOT_TEXT: readonly (readonly [RegExp, what: string])[] = [
  [/^504b0304/, 'a zip archive or an Excel workbook'],
  [/^d0cf11e0/, 'an Excel workbook'],
  [/^5041523115/, 'a Parquet file'],
  [/^4f626a01/, 'an Avro file'],
  [/^(ff060000734e61507059|82534e4150505900)/, "compressed with snappy, in another framing than Hadoop's"],
  [/^894c5a4f/, 'compressed with lzop'],
  [/^377abcaf271c/, 'a 7z archive'],
];

/** As messages name them. */
export const CODEC_TITLES: Readonly<Record<StreamCodec, string>> = {
  gzip: 'gzip',
  zstd: 'zstd',
  bzip2: 'bzip2',
  xz: 'xz',
  zlib: 'deflate',
  'raw-deflate': 'raw deflate',
  'lz4-frame': 'LZ4 frame',
  'hadoop-lz4': 'Hadoop LZ4',
  'hadoop-lzo': 'Hadoop LZO',
  'hadoop-snappy': 'Hadoop snappy',
};

/**
 * Goes by the content, since names often lie, and by the name only for codecs that have no mark. Undefined for plain
 * text. Refuses a file that is plainly not text.
 */
export function codecByHead(file: DataFile, head: Buffer): StreamCodec | undefined {
  if (head.length === 0) return undefined;
  const start = head.toString('hex', 0, TELLING_BYTES);
  const marked = MARKS.find(([mark]) => mark.test(start));
  if (marked) return marked[1];
  const [, what] = NOT_TEXT.find(([mark]) => mark.test(start)) ?? [];
  if (what) throw notText(file, what);

  const { compression } = endOfPath(file.path);
  if (SKIPPED_FRAME.test(start)) return compression === 'lz4' ? 'lz4-frame' : 'zstd';
  if (compression === 'deflate') return hasZlibHeader(head) ? 'zlib' : 'raw-deflate';
  if (compression !== 'snappy' && compression !== 'lz4') return undefined;
  // Hadoop's framing starts with the size of a block, whose highest byte is small.
  if (head[0]! < 0x08) return `hadoop-${compression}`;
  throw notText(file, `named .${compression}, but lacks the framing that Hadoop gives such a file`);
}

const hasZlibHeader = (head: Buffer) => head.length > 1 && (head[0]! & 0x8f) === 8 && head.readUInt16BE() % 31 === 0;

function notText(file: DataFile, what: string): RunError {
  return new RunError(`Cannot read ${file.shown} as text: it is ${what}.`, {
    hint: 'Convert the file, or set its `format`.',
  });
}
