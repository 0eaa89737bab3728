import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';

export interface Check {
  update(bytes: Buffer): void;
  digest(): Buffer;
}

/** By the number in a stream's header. */
export const CHECKS: Readonly<Record<number, () => Check>> = {
  0: () => ({ update() {}, digest: () => Buffer.alloc(0) }),
  1: crc32Check,
  4: crc64Check,
  10: () => createHash('sha256'),
};

function littleEndian(...words: number[]): Buffer {
  const bytes = Buffer.alloc(4 * words.length);
  for (const [index, word] of words.entries()) bytes.writeInt32LE(word | 0, 4 * index);
  return bytes;
}

function crc32Check(): Check {
  let crc = 0;
  return {
    update(bytes) {
      crc = crc32(bytes, crc);
    },
    digest: () => littleEndian(crc),
  };
}

const CRC64 = Array.from({ length: 256 }, (_, byte) => {
  let crc = BigInt(byte);
  for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (crc & 1n ? 0xc96c5795d7870f42n : 0n);
  return crc;
});
const CRC64_LOW = Int32Array.from(CRC64, (crc) => Number(crc & 0xffffffffn));
const CRC64_HIGH = Int32Array.from(CRC64, (crc) => Number(crc >> 32n));

function crc64Check(): Check {
  const halves = Int32Array.of(-1, -1);
  return {
    update(bytes) {
      let [low, high] = [halves[0]!, halves[1]!];
      for (let at = 0; at < bytes.length; at++) {
        const index = (low ^ bytes[at]!) & 0xff;
        low = ((low >>> 8) | (high << 24)) ^ CRC64_LOW[index]!;
        high = (high >>> 8) ^ CRC64_HIGH[index]!;
      }
      halves.set([low, high]);
    },
    digest: () => littleEndian(~halves[0]!, ~halves[1]!),
  };
}
