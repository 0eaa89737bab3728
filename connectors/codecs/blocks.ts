// The codecs of blocks that are held in memory. Each is loaded when it is first needed, and is synchronous from then
// on. None needs a native binary, so all of them work on Spark's executors.

import * as zlib from 'node:zlib';
import { TooLarge } from './faults.ts';
import { hadoopFramed, hadoopUnpacker } from './hadoop-frame.ts';
import { type Unpacker, unpackWhole } from './unpacker.ts';

export { TooLarge, UnsupportedFeature } from './faults.ts';

/** Throws `TooLarge` for more than `limit` bytes, `UnsupportedFeature`, or else an error that names the damage. */
export type Decompress = (bytes: Buffer, limit: number) => Buffer;
export type Compress = (bytes: Buffer) => Buffer;

/** The codecs whose data marks its own end, so that it can be read as a stream too. */
export const UNPACKERS = {
  zstd: async () => (await import('./zstd.ts')).loadUnpacker(),
  bzip2: async () => (await import('./bzip2/unpack.ts')).unpack,
  xz: async () => (await import('./xz/unpack.ts')).unpack,
  'lz4-frame': async () => (await import('./lz4-frame.ts')).unpack,
  'hadoop-snappy': async () => hadoopUnpacker((await import('./snappy.ts')).decompress),
  'hadoop-lzo': async () => hadoopUnpacker((await import('./lzo.ts')).decompress),
  'hadoop-lz4': async () => hadoopUnpacker((await import('./lz4.ts')).decompress),
} satisfies Record<string, () => Promise<Unpacker>>;

const DECOMPRESSORS = {
  /** With no header or checksum. Avro calls it deflate, and ORC zlib. */
  'raw-deflate': async () => limited(zlib.inflateRawSync),
  /** Hadoop calls it deflate, and its default codec. */
  zlib: async () => limited(zlib.inflateSync),
  gzip: async () => limited(zlib.gunzipSync),
  brotli: async () => limited(zlib.brotliDecompressSync),
  snappy: async () => (await import('./snappy.ts')).decompress,
  /** One bare block. */
  lz4: async () => (await import('./lz4.ts')).decompress,
  lzo: async () => (await import('./lzo.ts')).decompress,
  zstd: () => whole('zstd'),
  bzip2: () => whole('bzip2'),
  xz: () => whole('xz'),
  'lz4-frame': () => whole('lz4-frame'),
  'hadoop-snappy': () => whole('hadoop-snappy'),
  'hadoop-lz4': () => whole('hadoop-lz4'),
  'hadoop-lzo': () => whole('hadoop-lzo'),
} satisfies Record<string, () => Promise<Decompress>>;

export type Codec = keyof typeof DECOMPRESSORS;

const COMPRESSORS = {
  'raw-deflate': async () => zlib.deflateRawSync,
  zlib: async () => zlib.deflateSync,
  gzip: async () => zlib.gzipSync,
  // The default quality is a hundred times slower.
  brotli: async () => (bytes) =>
    zlib.brotliCompressSync(bytes, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 4 } }),
  snappy: async () => (await import('./snappy.ts')).compress,
  lz4: async () => (await import('./lz4.ts')).compress,
  bzip2: async () => (await import('./bzip2/pack.ts')).compress,
  async zstd() {
    const library = await (await import('@hpcc-js/wasm-zstd')).Zstd.load();
    return (bytes) => Buffer.from(library.compress(bytes));
  },
  'hadoop-snappy': async () => hadoopFramed.bind(null, (await import('./snappy.ts')).compress),
  'hadoop-lz4': async () => hadoopFramed.bind(null, (await import('./lz4.ts')).compress),
} satisfies { [Name in Codec]?: () => Promise<Compress> };

export type WrittenCodec = keyof typeof COMPRESSORS;

export const loadDecompressor = (codec: Codec): Promise<Decompress> => DECOMPRESSORS[codec]();
export const loadCompressor = (codec: WrittenCodec): Promise<Compress> => COMPRESSORS[codec]();

async function whole(codec: keyof typeof UNPACKERS): Promise<Decompress> {
  const unpacker = await UNPACKERS[codec]();
  return (bytes, limit) => unpackWhole(unpacker, bytes, limit);
}

function limited(inflate: (bytes: Buffer, options: { maxOutputLength: number }) => Buffer): Decompress {
  return (bytes, limit) => {
    try {
      // zlib takes no limit of zero.
      const plain = inflate(bytes, { maxOutputLength: limit + 1 });
      if (plain.length <= limit) return plain;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_BUFFER_TOO_LARGE') throw error;
    }
    throw new TooLarge(limit);
  };
}
