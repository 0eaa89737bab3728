import { messageOf } from '../../../../core/kit.ts';
import { type Decompress, loadDecompressor } from '../../../codecs/blocks.ts';
import { readRange } from '../../../files/read/file-text.ts';
import type { DataFile } from '../../../files/read/listing.ts';
import { Damage } from '../faults.ts';
import { CHUNK_HEADER, type Compression } from '../layout.ts';
import { Message } from '../protobuf.ts';

/** The most bytes of a footer, or of the stripes' statistics, before or after compression. */
export const MAX_METADATA_BYTES = 64 * 2 ** 20;
export const metadataTooLarge = () =>
  new Error(`its metadata is larger than the limit of ${MAX_METADATA_BYTES / 2 ** 20} MB`);

export interface Packing {
  readonly compression: Compression;
  /** The most bytes in a chunk, once it is unpacked. */
  readonly chunkSize: number;
}

/** Gives the plain bytes of a stream, a chunk at a time. */
export type Unpack = (stored: Buffer) => IterableIterator<Buffer>;

export async function readExactly(file: DataFile, start: number, end: number): Promise<Buffer> {
  const bytes = await readRange(file, { start, end });
  if (bytes.length !== end - start) throw new Error('it was changed during the run');
  return bytes;
}

export async function unpackerOf({ compression, chunkSize }: Packing): Promise<Unpack> {
  if (compression === 'uncompressed') return (stored) => [stored].values();
  const decompress = await loadDecompressor(compression === 'zlib' ? 'raw-deflate' : compression);
  const checked: Decompress = (bytes, limit) => {
    try {
      return decompress(bytes, limit);
    } catch (cause) {
      throw new Damage(`a ${compression} chunk does not unpack (${messageOf(cause)})`, { cause });
    }
  };
  return function* (stored) {
    for (let start = 0; start < stored.length; ) {
      const body = start + CHUNK_HEADER;
      const header = body <= stored.length ? stored.readUIntLE(start, CHUNK_HEADER) : 0;
      start = body + (header >> 1);
      if (start > stored.length) throw new Damage('a chunk is cut short');
      const bytes = stored.subarray(body, start);
      yield header & 1 ? bytes : checked(bytes, chunkSize);
    }
  };
}

export function unpackMessage(stored: Buffer, unpack: Unpack): Message {
  const chunks: Buffer[] = [];
  let size = 0;
  for (const chunk of unpack(stored)) {
    size += chunk.length;
    if (size > MAX_METADATA_BYTES) throw metadataTooLarge();
    chunks.push(chunk);
  }
  return new Message(Buffer.concat(chunks));
}

/**
 * A window on the plain bytes of one stream. For speed, a decoder asks for as many bytes as it could need, reads them
 * with no checks, and then reports how far it came.
 */
export class Input {
  bytes: Buffer = Buffer.alloc(0);
  position = 0;

  constructor(private readonly chunks: Iterator<Buffer>) {}

  /** Brings so many bytes into the window, or else all that are left. */
  want(count: number): void {
    let size = this.bytes.length - this.position;
    if (size >= count) return;
    const pieces = size > 0 ? [this.bytes.subarray(this.position)] : [];
    while (size < count) {
      const { done, value } = this.chunks.next();
      if (done) break;
      pieces.push(value);
      size += value.length;
    }
    this.bytes = pieces.length === 1 ? pieces[0]! : Buffer.concat(pieces);
    this.position = 0;
  }

  moveTo(position: number): void {
    if (position > this.bytes.length) throw new Damage('a column has fewer values than rows');
    this.position = position;
  }

  /** A view that stays as it is. */
  take(count: number): Buffer {
    this.want(count);
    const start = this.position;
    this.moveTo(start + count);
    return this.bytes.subarray(start, this.position);
  }
}
