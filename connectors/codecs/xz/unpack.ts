// An xz stream is a header, blocks of LZMA2 chunks, an index of the blocks, and a footer, each padded to four bytes.

import { crc32 } from 'node:zlib';
import { UnsupportedFeature, wrongChecksum } from '../faults.ts';
import type { Input, Unpacking } from '../unpacker.ts';
import { CHECKS, type Check } from './checks.ts';
import { Dictionary, invalidChunk, LzmaDecoder } from './lzma.ts';

const MAGIC = Buffer.from('fd377a585a00', 'hex');
const LZMA2 = 0x21;
const LARGEST_DICTIONARY = 128 * 2 ** 20;
/** The first byte of a chunk. From `PACKED` on, each range resets more than the one before. */
const [END, STORED_AFRESH, STORED, PACKED, NEW_STATE, NEW_PROPERTIES, AFRESH] = [0, 1, 2, 0x80, 0xa0, 0xc0, 0xe0];

export function* unpack(input: Input): Unpacking {
  do {
    yield* stream(input);
    while ((yield* input.peek(1))[0] === 0) yield* input.take(4);
  } while (yield* input.hasMore());
}

function* stream(input: Input): Unpacking {
  const start = input.position;
  const header = yield* input.take(12);
  if (!header.subarray(0, MAGIC.length).equals(MAGIC)) throw new Error(`no stream starts at byte ${start}`);
  const makeCheck = CHECKS[checked(header.subarray(MAGIC.length))[1]!];
  if (!makeCheck) throw new UnsupportedFeature('its kind of checksum is unknown');
  let blocks = 0;
  for (; (yield* input.peek(1))[0] !== 0; blocks++) yield* block(input, makeCheck());

  yield* input.take(1);
  if ((yield* number(input)) !== blocks) throw new Error('a block is missing');
  for (let field = 0; field < 2 * blocks; field++) yield* number(input);
  const indexChecksumAndFooter = yield* input.take((-input.position & 3) + 4 + 12);
  if (indexChecksumAndFooter.subarray(-2).toString() !== 'YZ') throw new Error('a stream has no footer');
}

/** Without the checksum at its end. */
function checked(header: Buffer): Buffer {
  const content = header.subarray(0, -4);
  if (crc32(content) !== header.readUInt32LE(content.length)) throw wrongChecksum();
  return content;
}

function* number(input: Input): Unpacking<number> {
  for (let value = 0, weight = 1; ; weight *= 0x80) {
    const byte = (yield* input.take(1))[0]!;
    value += (byte & 0x7f) * weight;
    if (byte < 0x80) return value;
  }
}

function* block(input: Input, check: Check): Unpacking {
  const reach = dictionarySize(checked(yield* input.take(4 * ((yield* input.peek(1))[0] ?? 0) + 4)));
  let dictionary = new Dictionary(reach);
  let decoder: LzmaDecoder | undefined;
  for (;;) {
    const kind = (yield* input.take(1))[0]!;
    if (kind === END) break;
    if (kind > STORED && kind < PACKED) throw invalidChunk();
    if (kind === STORED_AFRESH || kind >= AFRESH) [dictionary, decoder] = [new Dictionary(reach), undefined];
    const size = (kind < PACKED ? 0 : (kind & 0x1f) << 16) + (yield* input.take(2)).readUInt16BE() + 1;
    dictionary.reserve(size);
    if (kind < PACKED) dictionary.end += (yield* input.take(size)).copy(dictionary.bytes, dictionary.end);
    else {
      const packedSize = (yield* input.take(2)).readUInt16BE() + 1;
      if (kind >= NEW_PROPERTIES) decoder = new LzmaDecoder((yield* input.take(1))[0]!);
      else if (!decoder) throw invalidChunk();
      else if (kind >= NEW_STATE) decoder = new LzmaDecoder(decoder.properties);
      decoder.decode(yield* input.take(packedSize), dictionary, size);
    }
    // It is a copy, since a reader may change it, and later matches repeat the original.
    const plain = Buffer.from(dictionary.bytes.subarray(dictionary.end - size, dictionary.end));
    check.update(plain);
    yield plain;
  }
  yield* input.take(-input.position & 3);
  const digest = check.digest();
  if (!digest.equals(yield* input.take(digest.length))) throw wrongChecksum();
}

function dictionarySize(header: Buffer): number {
  const flags = header[1]!;
  let at = 2;
  for (const statesSize of [flags & 0x40, flags & 0x80]) if (statesSize) while (header[at++]! & 0x80);
  if (flags & 3 || header[at] !== LZMA2) throw new UnsupportedFeature('it has another filter than LZMA2');
  const code = header[at + 2] ?? 0;
  const size = (2 | (code & 1)) * 2 ** ((code >> 1) + 11);
  if (size > LARGEST_DICTIONARY) throw new UnsupportedFeature('its dictionary is larger than 128 MiB');
  return size;
}
