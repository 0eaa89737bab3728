// LZO1X. The meaning of a small opcode depends on how many literal bytes came just before it.

import { cutShort } from './faults.ts';
import { Window } from './window.ts';

const FAR = 0x4000;

export function decompress(block: Buffer, limit: number): Buffer {
  const output = new Window(4 * block.length, limit);
  let at = 0;
  const byte = () => {
    if (at >= block.length) throw cutShort();
    return block[at++]!;
  };
  /** A length of zero in the opcode goes on in further bytes. */
  const lengthIn = (opcode: number, mask: number) => {
    if (opcode & mask) return opcode & mask;
    let length = mask;
    for (; block[at] === 0; at++) length += 0xff;
    return length + byte();
  };

  let literals = (block[0] ?? 0) > 17 ? byte() - 17 : 0;
  for (;;) {
    output.append(block, at, literals);
    at += literals;
    const opcode = byte();
    if (opcode >= 64) {
      output.repeat((byte() << 3) + ((opcode >> 2) & 7) + 1, (opcode >> 5) + 1);
      literals = opcode & 3;
    } else if (opcode >= 16) {
      const isFar = opcode < 32;
      const length = lengthIn(opcode, isFar ? 7 : 31) + 2;
      const operand = byte() | (byte() << 8);
      const distance = (operand >> 2) + (isFar ? FAR + ((opcode & 8) << 11) : 1);
      if (isFar && distance === FAR) break;
      output.repeat(distance, length);
      literals = operand & 3;
    } else if (literals === 0) {
      literals = lengthIn(opcode, 15) + 3;
    } else {
      const afterRun = literals > 3;
      output.repeat((byte() << 2) + (opcode >> 2) + (afterRun ? 2049 : 1), afterRun ? 3 : 2);
      literals = opcode & 3;
    }
  }
  if (at < block.length) throw new Error('other bytes follow the end of a block');
  return output.content;
}
