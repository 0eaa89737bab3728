// The frames that the `lz4` command and Kafka put around blocks.

import { UnsupportedFeature, wrongChecksum } from './faults.ts';
import { decompress, FARTHEST_MATCH } from './lz4.ts';
import type { Input, Unpacking } from './unpacker.ts';
import { XxHash32 } from './xxhash32.ts';

const [FRAME, LEGACY_FRAME, SKIPPED_FRAME] = [0x184d2204, 0x184c2102, 0x184d2a50];
const [INDEPENDENT, BLOCK_CHECKSUMS, STATED_SIZE, CHECKSUM, DICTIONARY] = [0x20, 0x10, 0x08, 0x04, 0x01];
const LEGACY_BLOCK = 8 * 2 ** 20;

export function* unpack(input: Input): Unpacking {
  do {
    const magic = yield* word(input);
    if (magic === FRAME) yield* frame(input);
    else if (magic === LEGACY_FRAME) yield* legacyFrame(input);
    else if ((magic & ~0xf) === SKIPPED_FRAME) yield* input.skip(yield* word(input));
    else throw new Error(`no frame starts at byte ${input.position - 4}`);
  } while (yield* input.hasMore());
}

function* word(input: Input): Unpacking<number> {
  return (yield* input.take(4)).readUInt32LE();
}

function* frame(input: Input): Unpacking {
  const [flags = 0, sizeCode = 0] = yield* input.take(2);
  if (flags & DICTIONARY) throw new UnsupportedFeature('it needs a dictionary');
  const blockSize = 2 ** (8 + 2 * ((sizeCode >> 4) & 7));
  // The header's own checksum is passed over, since old Kafka clients computed it wrongly.
  yield* input.take(flags & STATED_SIZE ? 9 : 1);
  const hash = flags & CHECKSUM ? new XxHash32() : undefined;
  let history: Buffer = Buffer.alloc(0);
  for (let header = yield* word(input); header !== 0; header = yield* word(input)) {
    const [isStored, size] = [header >>> 31, header & 0x7fffffff];
    if (size > blockSize) throw new Error('a block is larger than its frame allows');
    const block = yield* input.take(size);
    if (flags & BLOCK_CHECKSUMS && (yield* word(input)) !== new XxHash32().update(block).digest())
      throw wrongChecksum();
    const plain = isStored ? block : decompress(block, blockSize, history);
    if (!(flags & INDEPENDENT)) {
      history = Buffer.concat([history, plain.subarray(-FARTHEST_MATCH)]).subarray(-FARTHEST_MATCH);
    }
    hash?.update(plain);
    yield plain;
  }
  if (hash && (yield* word(input)) !== hash.digest()) throw wrongChecksum();
}

/** It has no mark at its end. What is too large for the size of a block starts the next frame. */
function* legacyFrame(input: Input): Unpacking {
  for (;;) {
    const next = yield* input.peek(4);
    if (next.length < 4 || next.readUInt32LE() > 2 * LEGACY_BLOCK) return;
    yield decompress(yield* input.take(yield* word(input)), LEGACY_BLOCK);
  }
}
