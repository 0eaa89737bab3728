import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import { compress, uncompress } from 'snappyjs';
import { BLOCK_LIMIT, MAX_BLOCK_BYTES, messageOf } from '../../../core/kit.ts';

type Transform = (bytes: Buffer) => Buffer;

const CHECKSUM_BYTES = 4;

export const COMPRESSORS = {
  null: (bytes) => bytes,
  deflate: (bytes) => deflateRawSync(bytes),
  snappy(bytes) {
    const checksum = Buffer.alloc(CHECKSUM_BYTES);
    checksum.writeUInt32BE(crc32(bytes));
    return Buffer.concat([compress(bytes), checksum]);
  },
} satisfies Record<string, Transform>;

export type WrittenCodec = keyof typeof COMPRESSORS;

const DECOMPRESSORS = new Map<string, Transform>([
  ['null', (bytes) => bytes],
  ['deflate', (bytes) => inflateRawSync(bytes, { maxOutputLength: MAX_BLOCK_BYTES })],
  ['snappy', unsnappy],
  ['zstandard', unzstandard],
]);

export const READ_CODECS = [...DECOMPRESSORS.keys()];

export function decompress(codec: string, bytes: Buffer): Buffer {
  try {
    return DECOMPRESSORS.get(codec)!(bytes);
  } catch (cause) {
    throw new Error(`a ${codec} block is damaged, or grows past ${BLOCK_LIMIT} (${messageOf(cause)})`, { cause });
  }
}

function unsnappy(bytes: Buffer): Buffer {
  const plain = uncompress(bytes.subarray(0, -CHECKSUM_BYTES), MAX_BLOCK_BYTES);
  if (crc32(plain) !== bytes.readUInt32BE(bytes.length - CHECKSUM_BYTES)) throw new Error('wrong checksum');
  return plain;
}

function unzstandard(bytes: Buffer): Buffer {
  const pieces: Buffer[] = [];
  let size = 0;
  new Decompress((piece) => {
    size += piece.length;
    if (size > MAX_BLOCK_BYTES) throw new Error('too large');
    pieces.push(Buffer.from(piece));
  }).push(bytes, true);
  return Buffer.concat(pieces);
}
