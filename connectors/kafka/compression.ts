import { type Codec, type Decompress, loadDecompressor, TooLarge } from '../codecs/blocks.ts';
import { WireReader } from './wire.ts';

/** The most that one record batch may unpack to. */
const LARGEST = 256 * 2 ** 20;
const SNAPPY_FRAMING = Buffer.from('\x82SNAPPY\0', 'latin1');

/** By the number in a batch's attributes. */
const CODECS: Readonly<Record<number, Codec>> = { 1: 'gzip', 2: 'snappy', 3: 'lz4-frame', 4: 'zstd' };

export async function decompress(number: number, packed: Buffer): Promise<Buffer> {
  if (number === 0) return packed;
  const codec = CODECS[number];
  if (!codec) throw new Error(`its compression, number ${number}, is not supported`);
  const unpack = await loadDecompressor(codec);
  // Java's producer frames its snappy blocks, and others send a single bare one.
  const isFramed = codec === 'snappy' && packed.subarray(0, SNAPPY_FRAMING.length).equals(SNAPPY_FRAMING);
  return isFramed ? unframe(packed, unpack) : unpack(packed, LARGEST);
}

function unframe(packed: Buffer, unpack: Decompress): Buffer {
  const reader = new WireReader(packed);
  reader.skip(16);
  const parts: Buffer[] = [];
  for (let size = 0; reader.left > 0; ) {
    parts.push(unpack(reader.bytes(reader.int32()), LARGEST));
    size += parts.at(-1)!.length;
    if (size > LARGEST) throw new TooLarge(LARGEST);
  }
  return Buffer.concat(parts);
}
