// A coupon is what DataSketches keeps of a value: a slot of 26 bits, and above it a rank.

export const SLOT_BITS = 26;

const SEED = 9001n;
const [C1, C2] = [0x87c37b91114253d5n, 0x4cf5ad432745937fn];

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, bits: bigint): bigint => wrap(value << bits) | (value >> (64n - bits));
const mixLow = (word: bigint): bigint => wrap(rotate(wrap(word * C1), 31n) * C2);
const mixHigh = (word: bigint): bigint => wrap(rotate(wrap(word * C2), 33n) * C1);

function avalanche(value: bigint): bigint {
  const once = wrap((value ^ (value >> 33n)) * 0xff51afd7ed558ccdn);
  const twice = wrap((once ^ (once >> 33n)) * 0xc4ceb9fe1a85ec53n);
  return twice ^ (twice >> 33n);
}

/** MurmurHash3 of 128 bits, for x64. */
function hashOf(bytes: Uint8Array): [low: bigint, high: bigint] {
  const whole = bytes.length & ~15;
  const padded = Buffer.concat([bytes], whole + 16);
  let [low, high] = [SEED, SEED];
  for (let at = 0; at < whole; at += 16) {
    low = wrap((rotate(low ^ mixLow(padded.readBigUInt64LE(at)), 27n) + high) * 5n + 0x52dce729n);
    high = wrap((rotate(high ^ mixHigh(padded.readBigUInt64LE(at + 8)), 31n) + low) * 5n + 0x38495ab5n);
  }
  low ^= mixLow(padded.readBigUInt64LE(whole)) ^ BigInt(bytes.length);
  high ^= mixHigh(padded.readBigUInt64LE(whole + 8)) ^ BigInt(bytes.length);
  [low, high] = [avalanche(wrap(low + high)), avalanche(wrap(low + high + high))];
  return [wrap(low + high), wrap(low + high + high)];
}

/** Nothing for an empty value, which a sketch does not count. */
export function couponOf(value: number | bigint | string | Uint8Array): number | null {
  const bytes =
    typeof value === 'string'
      ? Buffer.from(value)
      : value instanceof Uint8Array
        ? value
        : new Uint8Array(BigInt64Array.of(BigInt(value)).buffer);
  if (bytes.length === 0) return null;
  const [low, high] = hashOf(bytes);
  const rank = Math.min(64 - high.toString(2).length, 62) + 1;
  return (rank << SLOT_BITS) | Number(BigInt.asUintN(SLOT_BITS, low));
}
