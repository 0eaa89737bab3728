import { crc32 } from 'node:zlib';
import { BLOCK_LIMIT, MAX_BLOCK_BYTES, messageOf } from '../../../core/kit.ts';
import { type Codec, loadCompressor, loadDecompressor, TooLarge, UnsupportedFeature } from '../../codecs/blocks.ts';

type Transform = (bytes: Buffer) => Buffer;

/** By the name in a file's header. */
const CODECS = {
  deflate: 'raw-deflate',
  snappy: 'snappy',
  zstandard: 'zstd',
  bzip2: 'bzip2',
  xz: 'xz',
} as const satisfies Record<string, Codec>;

export type WrittenCodec = 'null' | Exclude<keyof typeof CODECS, 'xz'>;

/** A snappy block ends in the checksum of its plain bytes. */
const CHECKSUM_BYTES = 4;

export async function compressorOf(name: WrittenCodec): Promise<Transform> {
  if (name === 'null') return (bytes) => bytes;
  const compress = await loadCompressor(CODECS[name]);
  if (name !== 'snappy') return compress;
  return (bytes) => {
    const checksum = Buffer.alloc(CHECKSUM_BYTES);
    checksum.writeUInt32BE(crc32(bytes));
    return Buffer.concat([compress(bytes), checksum]);
  };
}

export function checkCodec(name: string): void {
  const names = ['null', ...Object.keys(CODECS)];
  if (names.includes(name)) return;
  throw new Error(`the codec ${name} is not supported. Write the file with one of ${names.join(', ')}`);
}

export async function decompressorOf(name: string): Promise<Transform> {
  if (name === 'null') return (bytes) => bytes;
  const decompress = await loadDecompressor(CODECS[name as keyof typeof CODECS]);
  return (bytes) => {
    try {
      if (name !== 'snappy') return decompress(bytes, MAX_BLOCK_BYTES);
      const plain = decompress(bytes.subarray(0, -CHECKSUM_BYTES), MAX_BLOCK_BYTES);
      if (crc32(plain) !== bytes.readUInt32BE(bytes.length - CHECKSUM_BYTES)) throw new Error('wrong checksum');
      return plain;
    } catch (cause) {
      if (cause instanceof TooLarge) throw new Error(`a ${name} block grows past ${BLOCK_LIMIT}`, { cause });
      const fault = cause instanceof UnsupportedFeature ? 'is not supported' : 'is damaged';
      throw new Error(`a ${name} block ${fault} (${messageOf(cause)})`, { cause });
    }
  };
}
