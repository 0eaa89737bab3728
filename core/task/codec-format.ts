/**
 * A block is its values one after another, with no header, so two blocks joined are a block.
 * A value is a tag and what the tag calls for. Numbers and lengths are little-endian, and a length takes four bytes.
 * Object files and the state of streams store blocks, so a tag never changes its number or its meaning.
 */
export enum Tag {
  Null,
  False,
  True,
  Int32,
  /** Any number that no other tag holds. NaN is always written alike. */
  Double,
  /** A length in bytes, then a byte for each character. */
  Latin1,
  /** A length in bytes, then code units, which keeps lone surrogates. */
  Utf16,
  /** A length, then the items. */
  Array,

  // Two values under these tags can be equal as keys though their bytes differ.
  Undefined,
  NegativeZero,
  /** Its digits, as a string. */
  BigInt,
  /** Its unscaled value and its scale. */
  Decimal,
  /** Its time, as a number. */
  Date,
  /** An index into `BINARY_TYPES`, a length in bytes, then the bytes. */
  Binary,
  /** A length, then the items. */
  Set,
  /** A length, then that many keys and values in turn; the same for both kinds of object. */
  Map,
  Object,
  ObjectWithoutPrototype,

  /** No value begins with this. */
  Unused = 31,

  // These hold a small length or value themselves, added to the tag.
  ShortArray = 32,
  Pair = 34,
  SmallInteger = 64,
  ShortLatin1 = 128,
}

export enum Limit {
  ShortArray = 32,
  SmallInteger = 64,
  ShortLatin1 = 128,
  Nesting = 500,
}

/** `Buffer` comes before the class that it extends. */
export const BINARY_TYPES = [
  Buffer,
  Uint8Array,
  Int8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
  Float32Array,
  Float64Array,
  BigInt64Array,
  BigUint64Array,
] as const;
