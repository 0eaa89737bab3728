import type { CompressionCodec } from 'hyparquet';
import { type Codec, type Decompress, loadDecompressor } from '../../codecs/blocks.ts';

/**
 * By the name in a footer, with what to try in turn. Parquet never said how LZ4 and LZO are framed: Java's writer
 * follows Hadoop, and others write a bare block or, in the first Arrow versions, a frame of the `lz4` command.
 */
const CODECS: Readonly<Record<CompressionCodec, readonly Codec[]>> = {
  UNCOMPRESSED: [],
  SNAPPY: ['snappy'],
  GZIP: ['gzip'],
  BROTLI: ['brotli'],
  ZSTD: ['zstd'],
  LZ4_RAW: ['lz4'],
  LZ4: ['hadoop-lz4', 'lz4', 'lz4-frame'],
  LZO: ['hadoop-lzo', 'lzo'],
};

export const isBeyondDuckDb = (codec: CompressionCodec): boolean => codec === 'LZ4' || codec === 'LZO';

/** `size` is the plain size that the page's header states. */
export async function pageDecompressor(codec: CompressionCodec): Promise<(page: Uint8Array, size: number) => Buffer> {
  const attempts: Decompress[] = await Promise.all(CODECS[codec].map(loadDecompressor));
  return (page, size) => {
    const bytes = Buffer.from(page.buffer, page.byteOffset, page.length);
    if (size === 0 || attempts.length === 0) return bytes.subarray(0, size);
    let firstFault: unknown;
    for (const decompress of attempts) {
      try {
        const plain = decompress(bytes, size);
        if (plain.length === size) return plain;
      } catch (fault) {
        firstFault ??= fault;
      }
    }
    throw firstFault ?? new Error('it is shorter than its header states');
  };
}
