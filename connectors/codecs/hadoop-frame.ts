// Hadoop's framing of snappy and LZ4: the plain length of a block, and then chunks, each headed by its packed length.

import { TooLarge } from './faults.ts';
import type { Unpacker } from './unpacker.ts';

/** Hadoop's chunks are as large as its buffer, which is 256 KiB unless it is set otherwise. */
const LARGEST_CHUNK = 64 * 2 ** 20;
const WRITTEN_CHUNK = 128 * 1024;

export function hadoopUnpacker(decompress: (chunk: Buffer, limit: number) => Buffer): Unpacker {
  return function* (input) {
    while (yield* input.hasMore()) {
      for (let left = (yield* input.take(4)).readUInt32BE(); left > 0; ) {
        const size = (yield* input.take(4)).readUInt32BE();
        if (size > LARGEST_CHUNK) throw new Error(`no chunk starts at byte ${input.position - 4}`);
        const chunk = yield* input.take(size);
        let plain: Buffer;
        try {
          plain = decompress(chunk, Math.min(left, LARGEST_CHUNK));
        } catch (error) {
          throw error instanceof TooLarge && left < LARGEST_CHUNK ? new Error('a chunk overruns its block') : error;
        }
        left -= plain.length;
        yield plain;
      }
    }
  };
}

export function hadoopFramed(compress: (bytes: Buffer) => Buffer, bytes: Buffer): Buffer {
  if (bytes.length === 0) return Buffer.alloc(4);
  const parts: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += WRITTEN_CHUNK) {
    const plain = bytes.subarray(at, at + WRITTEN_CHUNK);
    const [lengths, chunk] = [Buffer.alloc(8), compress(plain)];
    lengths.writeUInt32BE(plain.length);
    lengths.writeUInt32BE(chunk.length, 4);
    parts.push(lengths, chunk);
  }
  return Buffer.concat(parts);
}
