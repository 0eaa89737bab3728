import { cutShort, TooLarge } from './faults.ts';
import { Window } from './window.ts';

export { compress } from 'snappyjs';

const [LITERAL, NEAR_COPY, COPY] = [0, 1, 2];

/** snappyjs is not used for this, since it fills up a block that is cut short with zeros. */
export function decompress(block: Buffer, limit: number): Buffer {
  let [at, size] = [0, 0];
  do {
    if (at >= block.length || at > 4) throw new Error('a block has no length');
    size += (block[at]! & 0x7f) * 2 ** (7 * at);
  } while (block[at++]! & 0x80);
  // The densest element makes 64 bytes of three.
  if (size > block.length * 22) throw cutShort();
  if (size > limit) throw new TooLarge(limit);

  const output = new Window(size, size + 64);
  while (at < block.length && output.length < size) {
    const tag = block[at++]!;
    const kind = tag & 3;
    if (kind === LITERAL) {
      let count = (tag >> 2) + 1;
      if (count > 60) {
        const width = count - 60;
        if (at + width > block.length) throw cutShort();
        count = block.readUIntLE(at, width) + 1;
        at += width;
      }
      if (output.length + count > size) break;
      output.append(block, at, count);
      at += count;
    } else if (kind === NEAR_COPY) {
      output.repeat(((tag >> 5) << 8) | block[at++]!, ((tag >> 2) & 7) + 4);
    } else {
      const far = kind === COPY ? 0 : (block[at + 2]! << 16) | (block[at + 3]! << 24);
      output.repeat(block[at]! | (block[at + 1]! << 8) | far, (tag >> 2) + 1);
      at += kind === COPY ? 2 : 4;
    }
  }
  if (at !== block.length || output.length !== size) throw new Error('a block does not have the length that it states');
  return output.content;
}
