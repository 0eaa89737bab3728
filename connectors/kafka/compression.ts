import { createRequire } from 'node:module';
import { gunzipSync } from 'node:zlib';
import { Decompress } from 'fzstd';
import { uncompress } from 'snappyjs';
import { WireReader } from './wire.ts';

/** The most that one record batch may unpack to. */
const LARGEST = 256 * 2 ** 20;
const SNAPPY_FRAMING = Buffer.from('\x82SNAPPY\0', 'latin1');

type Codec = (packed: Buffer, emit: (part: Uint8Array) => void) => void;

/** By the number in a batch's attributes. */
const CODECS: Readonly<Record<number, Codec>> = {
  1: (packed, emit) => emit(gunzipSync(packed, { maxOutputLength: LARGEST })),
  2: snappy,
  3: lz4,
  4: (packed, emit) => new Decompress((part) => emit(part.slice())).push(packed, true),
};

export function decompress(codec: number, packed: Buffer): Buffer {
  if (codec === 0) return packed;
  const unpack = CODECS[codec];
  if (!unpack) throw new Error(`its compression, number ${codec}, is not supported`);
  const parts: Uint8Array[] = [];
  let size = 0;
  unpack(packed, (part) => {
    size += part.length;
    if (size > LARGEST) throw new Error(`it unpacks to more than ${LARGEST / 2 ** 20} MiB`);
    parts.push(part);
  });
  return Buffer.concat(parts);
}

/** Java's producer frames its blocks, and others send a single bare one. */
function snappy(packed: Buffer, emit: (part: Uint8Array) => void): void {
  const reader = new WireReader(packed);
  if (packed.subarray(0, SNAPPY_FRAMING.length).equals(SNAPPY_FRAMING)) {
    reader.skip(16);
    while (reader.left > 0) emit(uncompress(reader.bytes(reader.int32()), LARGEST));
  } else emit(uncompress(packed, LARGEST));
}

/** Kafka takes only frames whose blocks are independent. Their checksums are left out, since the batch has one. */
function lz4(packed: Buffer, emit: (part: Uint8Array) => void): void {
  const reader = new WireReader(packed);
  reader.skip(4);
  const flags = reader.int8();
  const blockSize = 2 ** (8 + 2 * ((reader.int8() >> 4) & 7));
  const [hasChecksums, hasSize] = [flags & 0x10, flags & 0x08];
  reader.skip(hasSize ? 9 : 1);
  for (;;) {
    const header = reader.bytes(4).readInt32LE();
    if (header === 0) return;
    const bytes = reader.bytes(header & 0x7fffffff);
    emit(header < 0 ? bytes : lz4Block(bytes, blockSize));
    if (hasChecksums) reader.skip(4);
  }
}

let lz4Library: typeof import('lz4-napi') | undefined;

/** The library unpacks a whole frame without any limit, so it is given one block at a time, headed by the limit. */
function lz4Block(block: Buffer, largest: number): Buffer {
  // A native binary, loaded only for a topic that needs it.
  lz4Library ??= createRequire(import.meta.url)('lz4-napi') as typeof import('lz4-napi');
  const limit = Buffer.alloc(4);
  limit.writeUInt32LE(largest);
  // The result holds on to memory of the limit's size, however short it is, so it is copied.
  return Buffer.from(lz4Library.uncompressSync(Buffer.concat([limit, block])));
}
