// A bzip2 stream is "BZh", a digit for the size of its blocks, the blocks, and an end mark. Only its start is aligned
// to a byte. A block has gone through run lengths, the Burrows-Wheeler transform, move-to-front, and Huffman codes.

export const MAGIC = 0x425a68;
export const BLOCK_UNIT = 100_000;
/** Each in two halves of 24 bits. */
export const BLOCK_MARK = [0x314159, 0x265359] as const;
export const END_MARK = [0x177245, 0x385090] as const;
/** So many symbols in a row share a Huffman table. */
export const GROUP_SYMBOLS = 50;
export const MOST_TABLES = 6;
/** The symbols up to this one are the digits of a run of the front byte. */
export const RUN_B = 1;
/** After so many equal bytes comes a count of further ones. */
export const RUN_START = 4;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

/** CRC-32 with the highest bit first, unlike zlib's. */
export function checksumOf(bytes: Uint8Array, before = 0): number {
  let crc = ~before;
  for (let at = 0; at < bytes.length; at++) crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ bytes[at]!]!;
  return ~crc;
}

export const joinChecksums = (stream: number, block: number): number => ((stream << 1) | (stream >>> 31)) ^ block;

/** Moves the entry at `index` to the front, and gives it. */
export function moveToFront(list: Uint8Array, index: number): number {
  const entry = list[index]!;
  for (let at = index; at > 0; at--) list[at] = list[at - 1]!;
  list[0] = entry;
  return entry;
}

/** The canonical Huffman code of each symbol: shorter codes come first, and then lower symbols. */
export function codesOf(lengths: Uint8Array): Int32Array {
  const codes = new Int32Array(lengths.length);
  const longest = Math.max(...lengths);
  for (let length = 1, next = 0; length <= longest; length++, next <<= 1) {
    for (let symbol = 0; symbol < lengths.length; symbol++) if (lengths[symbol] === length) codes[symbol] = next++;
  }
  return codes;
}
