// The portable format of 64-bit Roaring bitmaps, as github.com/RoaringBitmap/RoaringFormatSpec has it.

/** A run of 65,536 numbers. Bit `b` of word `w` stands for `start + 32 * w + b`. */
export interface Container {
  readonly start: number;
  readonly words: Uint32Array;
  readonly cardinality: number;
}

const WORDS = 2048;
const COOKIE_WITHOUT_RUNS = 12346;
const COOKIE_WITH_RUNS = 12347;
const LONGEST_ARRAY = 4096;
/** A bitmap with runs states its containers' offsets only if it has this many. */
const OFFSETS_FROM = 4;

/** Throws for bytes that end too soon. */
export function* containersOf(bytes: Buffer): Generator<Container> {
  let position = 0;
  const skip = (length: number) => {
    position += length;
    return position - length;
  };
  const short = () => bytes.readUInt16LE(skip(2));
  const int = () => bytes.readUInt32LE(skip(4));

  for (let buckets = bytes.readBigUInt64LE(skip(8)); buckets > 0n; buckets--) {
    const high = int() * 2 ** 32;
    const cookie = int();
    const hasRuns = (cookie & 0xffff) === COOKIE_WITH_RUNS;
    if (!hasRuns && cookie !== COOKIE_WITHOUT_RUNS) throw new Error('it is not a Roaring bitmap');
    const count = hasRuns ? (cookie >>> 16) + 1 : int();
    const runFlags = skip(hasRuns ? (count + 7) >> 3 : 0);
    const headers = skip(4 * count);
    if (!hasRuns || count >= OFFSETS_FROM) skip(4 * count);
    for (let index = 0; index < count; index++) {
      const cardinality = bytes.readUInt16LE(headers + 4 * index + 2) + 1;
      const words = new Uint32Array(WORDS);
      const add = (value: number) => {
        words[value >> 5]! |= 1 << (value & 31);
      };
      if (hasRuns && (bytes.readUInt8(runFlags + (index >> 3)) >> (index & 7)) & 1) {
        for (let runs = short(); runs > 0; runs--) {
          const first = short();
          for (let value = first + short(); value >= first; value--) add(value);
        }
      } else if (cardinality > LONGEST_ARRAY) for (let word = 0; word < WORDS; word++) words[word] = int();
      else for (let left = cardinality; left > 0; left--) add(short());
      yield { start: high + bytes.readUInt16LE(headers + 4 * index) * 2 ** 16, words, cardinality };
    }
  }
}
