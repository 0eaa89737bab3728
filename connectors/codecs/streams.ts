// The codecs of whole files, which are packed and unpacked as they pass.

import { pipeline, Readable } from 'node:stream';
import { createGunzip, createGzip, createInflate, createInflateRaw } from 'node:zlib';
import { loadCompressor, UNPACKERS } from './blocks.ts';
import { unpackStream } from './unpacker.ts';

const INFLATERS = { gzip: createGunzip, zlib: createInflate, 'raw-deflate': createInflateRaw };

export type StreamCodec = keyof typeof INFLATERS | keyof typeof UNPACKERS;

const isInflated = (codec: StreamCodec): codec is keyof typeof INFLATERS => codec in INFLATERS;

export interface PackedFile {
  readonly size: number;
  read(start: number): AsyncIterable<Buffer>;
}

/** Data follows the zeros that may pad a gzip file. */
export class BytesAfterPadding extends Error {
  constructor(end: number) {
    super(`other bytes follow the gzip data, which ends at byte ${end}`);
  }
}

/** Streams that were joined are read as one. A file that ends within a stream is an error. */
export async function* unpacked(codec: StreamCodec, file: PackedFile): AsyncGenerator<Buffer> {
  if (!isInflated(codec)) return yield* unpackStream(await UNPACKERS[codec](), file.read(0));
  let end = 0;
  // zlib stops without a word after one stream or, for gzip, at a zero byte after a member.
  do {
    const inflater = INFLATERS[codec]({ chunkSize: 256 * 1024 });
    // A fault reaches the reader through the last stream.
    yield* pipeline(Readable.from(file.read(end), { objectMode: false }), inflater, () => {});
    end += inflater.bytesWritten;
  } while (codec !== 'gzip' && end < file.size);
  if (end >= file.size) return;
  for await (const block of file.read(end)) if (block.some(Boolean)) throw new BytesAfterPadding(end);
}

type Packing = (chunks: AsyncIterable<Buffer>) => AsyncIterable<Buffer>;

const ZSTD_FRAME_BYTES = 4 * 2 ** 20;

export const PACKERS = {
  gzip: (chunks) => pipeline(Readable.from(chunks, { objectMode: false }), createGzip(), () => {}),
  // The library has a single context for streams, which files that are written side by side cannot share.
  async *zstd(chunks) {
    const compress = await loadCompressor('zstd');
    for await (const piece of inPieces(chunks, ZSTD_FRAME_BYTES)) yield compress(piece);
  },
  async *bzip2(chunks) {
    const { BLOCK_BYTES, Packer } = await import('./bzip2/pack.ts');
    const packer = new Packer();
    // A run of exactly four bytes takes five, so a little room is left.
    for await (const piece of inPieces(chunks, Math.floor(BLOCK_BYTES * 0.99))) yield packer.add(piece);
    yield packer.finish();
  },
} satisfies Record<string, Packing>;

export const isPacked = (name: string): name is keyof typeof PACKERS => name in PACKERS;

/** The last piece is shorter, and may be empty. */
async function* inPieces(chunks: AsyncIterable<Buffer>, size: number): AsyncGenerator<Buffer> {
  let held: Buffer[] = [];
  let length = 0;
  for await (const chunk of chunks) {
    held.push(chunk);
    length += chunk.length;
    if (length <= size) continue;
    let rest = Buffer.concat(held);
    for (; rest.length > size; rest = rest.subarray(size)) yield rest.subarray(0, size);
    [held, length] = [[rest], rest.length];
  }
  yield Buffer.concat(held);
}
