import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadCompressor, loadDecompressor, TooLarge } from '../../connectors/codecs/blocks.ts';
import { PACKERS, unpacked } from '../../connectors/codecs/streams.ts';
import { PACKED_FILES, TEXT } from '../support/packed-files.ts';

/** Runs and repeats, which are what a codec acts on. */
const anyBytes = fc
  .array(fc.tuple(fc.uint8Array({ maxLength: 12, max: 3 }), fc.uint8Array({ maxLength: 4 }), fc.nat(300)), {
    maxLength: 5,
  })
  .map((parts) => Buffer.concat(parts.flatMap(([repeated, other, times]) => [...Array(times).fill(repeated), other])));

function* inChunks(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
const streamed = (codec, bytes, size = 700) =>
  buffer(
    unpacked(codec, { size: bytes.length, read: (start) => Readable.from(inChunks(bytes.subarray(start), size)) }),
  );

const WRITTEN = 'raw-deflate zlib gzip brotli snappy lz4 zstd bzip2 hadoop-snappy hadoop-lz4'.split(' ');

test.each(WRITTEN)('any block survives %s, within a limit that is exact', async (codec) => {
  const [compress, decompress] = [await loadCompressor(codec), await loadDecompressor(codec)];
  fc.assert(
    fc.property(anyBytes, (bytes) => {
      const packed = compress(bytes);
      if (bytes.length > 0) expect(() => decompress(packed, bytes.length - 1)).toThrow(TooLarge);
      return decompress(packed, bytes.length).equals(bytes);
    }),
    { numRuns: 20 },
  );
});

test.each(Object.keys(PACKERS))('a file of several blocks, or of none, survives %s', async (codec) => {
  const large = Buffer.concat(Array(15).fill(TEXT));
  for (const bytes of [large, Buffer.alloc(0)]) {
    const packed = await buffer(PACKERS[codec](Readable.from(inChunks(bytes, 100_000))));
    expect((await streamed(codec, packed)).equals(bytes)).toBe(true);
  }
});

test.each(PACKED_FILES)('$name is read when joined, and refused when cut', async ({ codec, bytes }) => {
  expect((await streamed(codec, Buffer.concat([bytes, bytes]), 7)).equals(Buffer.concat([TEXT, TEXT]))).toBe(true);
  for (const length of [5, bytes.length >> 1, bytes.length - 1]) {
    await expect(streamed(codec, bytes.subarray(0, length))).rejects.toThrow();
  }
});

test.each(PACKED_FILES)('$name with changed bytes ends in an error or within its limit', async (file) => {
  const decompress = await loadDecompressor(file.codec);
  const hasChecksum = !/hadoop/.test(file.codec) && file.name !== 'legacy.lz4';
  const changes = fc.array(fc.tuple(fc.nat(file.bytes.length - 1), fc.nat(255)), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(changes, (list) => {
      const changed = Buffer.from(file.bytes);
      for (const [at, byte] of list) changed[at] = byte;
      try {
        const plain = decompress(changed, 2 * TEXT.length);
        return hasChecksum ? plain.equals(TEXT) : plain.length <= 2 * TEXT.length;
      } catch (error) {
        return !(error instanceof TypeError || error instanceof RangeError);
      }
    }),
    { numRuns: 20 },
  );
});

test('zstd files may be read side by side', async () => {
  const { bytes } = PACKED_FILES.find(({ codec }) => codec === 'zstd');
  const all = await Promise.all([3, 50, 11].map((size) => streamed('zstd', bytes, size)));
  expect(all.every((plain) => plain.equals(TEXT))).toBe(true);
});
