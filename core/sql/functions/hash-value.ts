import type { Datum } from '../datum.ts';
import type { DataType } from '../types.ts';

/** A hash function, over the three shapes that Spark reduces every value to. */
export interface Hasher<Hash> {
  readonly seed: Hash;
  int(value: number, seed: Hash): Hash;
  long(value: bigint, seed: Hash): Hash;
  bytes(value: Uint8Array, seed: Hash): Hash;
}

const scratch = new DataView(new ArrayBuffer(8));

/** Up to this length, a loop encodes a text faster than a native call. */
const LONGEST_LOOP = 64;
const encoded = new ArrayBuffer(LONGEST_LOOP);
const OF_LENGTH = Array.from({ length: LONGEST_LOOP + 1 }, (_, length) => new Uint8Array(encoded, 0, length));

/** The bytes last only until the next call. */
function utf8Of(text: string): Uint8Array {
  const bytes = OF_LENGTH[text.length];
  if (!bytes) return Buffer.from(text);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) return Buffer.from(text);
    bytes[index] = code;
  }
  return bytes;
}

/** Java's `BigInteger.toByteArray`: two's complement, in as few bytes as hold the sign. */
function bytesOf(value: bigint): Uint8Array {
  let length = 1;
  while (BigInt.asIntN(8 * length, value) !== value) length++;
  const digits = BigInt.asUintN(8 * length, value).toString(16);
  return Buffer.from(digits.padStart(2 * length, '0'), 'hex');
}

/** The hash of several values is that of each in turn, seeded with the one before. */
export function hashValue<Hash>(hasher: Hasher<Hash>, value: Datum, type: DataType, seed: Hash): Hash {
  if (value === null) return seed;
  switch (type.kind) {
    case 'void':
    case 'boolean':
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'date':
    case 'yearMonth':
      return hasher.int(Number(value), seed);
    case 'bigint':
    case 'timestamp':
    case 'timestamp_ntz':
    case 'dayTime':
      return hasher.long(value as bigint, seed);
    case 'decimal':
      return type.precision <= 18 ? hasher.long(value as bigint, seed) : hasher.bytes(bytesOf(value as bigint), seed);
    // Every NaN hashes alike, and adding zero makes -0.0 hash as 0.0.
    case 'float':
      scratch.setFloat32(0, (value as number) + 0);
      return hasher.int(Number.isNaN(value) ? 0x7fc00000 : scratch.getInt32(0), seed);
    case 'double':
      scratch.setFloat64(0, (value as number) + 0);
      return hasher.long(Number.isNaN(value) ? 0x7ff8000000000000n : scratch.getBigInt64(0), seed);
    case 'string':
      return hasher.bytes(utf8Of(value as string), seed);
    case 'binary':
      return hasher.bytes(value as Uint8Array, seed);
    case 'array':
      return (value as readonly Datum[]).reduce<Hash>(
        (hash, element) => hashValue(hasher, element, type.element, hash),
        seed,
      );
    case 'struct':
      return type.fields.reduce(
        (hash, field, index) => hashValue(hasher, (value as readonly Datum[])[index]!, field.type, hash),
        seed,
      );
    case 'map':
    case 'variant':
    case 'interval':
      throw new Error(`A ${type.kind} has no hash`);
  }
}
