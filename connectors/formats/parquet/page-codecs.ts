import type { Compressors } from 'hyparquet';
import { type Codec, loadDecompressor } from '../../codecs/blocks.ts';

/** By the name in a footer. */
const CODECS = { SNAPPY: 'snappy', GZIP: 'gzip', BROTLI: 'brotli', ZSTD: 'zstd', LZ4_RAW: 'lz4' } satisfies Record<
  string,
  Codec
>;

/** What hyparquet needs for the pages of a file with these codecs. */
export async function pageCodecs(names: Iterable<string>): Promise<Compressors> {
  const codecs: Compressors = {};
  for (const name of new Set(names) as Set<keyof typeof CODECS>) {
    if (!CODECS[name]) continue;
    const decompress = await loadDecompressor(CODECS[name]);
    codecs[name] = (page, size) => decompress(Buffer.from(page.buffer, page.byteOffset, page.length), size);
  }
  return codecs;
}
