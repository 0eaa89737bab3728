// The HLL sketch of Apache DataSketches, in the bytes that Spark stores, so that either engine reads the other's.

import { SLOT_BITS } from './coupon.ts';

/** A sketch of `2 ** bits` registers. While it has seen few values, it keeps their coupons instead. */
export type Sketch = { readonly bits: number } & (
  | { readonly coupons: readonly number[] }
  /** `running` is the estimate kept as the values came in. A merge loses it. */
  | { readonly registers: Uint8Array; readonly running?: number }
);

export const [MIN_BITS, MAX_BITS] = [4, 21];

const [VERSION, FAMILY] = [1, 7];
const [LIST, SET, REGISTERS] = [0, 1, 2] as const;
/** By mode. */
const HEADER_BYTES = [8, 12, 40] as const;
const BYTE_PER_REGISTER = 2 << 2;
const [EMPTY, COMPACT, MERGED] = [4, 8, 16];
const LIST_BITS = 3;

const mostCoupons = (bits: number): number => (bits < 8 ? 2 ** LIST_BITS - 1 : 0.75 * 2 ** (bits - 3));

function raise(registers: Uint8Array, slot: number, rank: number): void {
  const index = slot & (registers.length - 1);
  if (rank > registers[index]!) registers[index] = rank;
}

/** It has the fewest bits of any that has registers, and at most `most`. */
export function union(most: number, sketches: readonly Sketch[]): Sketch {
  const full = sketches.filter((sketch) => 'registers' in sketch);
  const bits = full.reduce((least, sketch) => Math.min(least, sketch.bits), most);
  const coupons = new Set(sketches.flatMap((sketch) => ('coupons' in sketch ? sketch.coupons : [])));
  if (full.length === 0 && coupons.size <= mostCoupons(bits)) return { bits, coupons: [...coupons] };
  if (full.length === 1 && coupons.size === 0 && full[0]!.bits === bits) return full[0]!;
  const registers = new Uint8Array(2 ** bits);
  for (const coupon of coupons) raise(registers, coupon, coupon >>> SLOT_BITS);
  for (const sketch of full) for (const [slot, rank] of sketch.registers.entries()) raise(registers, slot, rank);
  return { bits, registers };
}

function blank(mode: number, bits: number, bodyBytes: number, own: [tableBits: number, flags: number, count: number]) {
  const header = HEADER_BYTES[mode]!;
  const bytes = Buffer.alloc(header + bodyBytes);
  bytes.set([header / 4, VERSION, FAMILY, bits, ...own, mode | BYTE_PER_REGISTER]);
  return bytes;
}

function listBytes(bits: number, coupons: readonly number[]): Buffer {
  const bytes = blank(LIST, bits, 4 << LIST_BITS, [LIST_BITS, coupons.length === 0 ? EMPTY : 0, coupons.length]);
  for (const [index, coupon] of coupons.entries()) bytes.writeInt32LE(coupon, HEADER_BYTES[LIST] + 4 * index);
  return bytes;
}

/** Spark goes on using this hash table as it finds it, so it is probed as DataSketches does. */
function setBytes(bits: number, coupons: readonly number[]): Buffer {
  const tableBits = Math.max(5, Math.ceil(Math.log2(coupons.length / 0.75)));
  const table = new Int32Array(2 ** tableBits);
  for (const coupon of coupons) {
    const stride = ((coupon & (2 ** SLOT_BITS - 1)) >>> tableBits) | 1;
    let index = coupon & (table.length - 1);
    while (table[index] !== 0) index = (index + stride) & (table.length - 1);
    table[index] = coupon;
  }
  const bytes = blank(SET, bits, table.byteLength, [tableBits, 0, coupons.length & 0xff]);
  bytes.writeInt32LE(coupons.length, 8);
  bytes.set(new Uint8Array(table.buffer), HEADER_BYTES[SET]);
  return bytes;
}

function registerBytes(bits: number, registers: Uint8Array, running: number | undefined): Buffer {
  const least = registers.reduce((a, b) => Math.min(a, b));
  const sum = (weigh: (rank: number) => number) => registers.reduce((total, rank) => total + weigh(rank), 0);
  const weights = [sum((rank) => (rank < 32 ? 2 ** -rank : 0)), sum((rank) => (rank < 32 ? 0 : 2 ** -rank))];
  const atLeast = sum((rank) => Number(rank === least));
  const bytes = blank(REGISTERS, bits, registers.length, [0, running === undefined ? MERGED : 0, least]);
  for (const [index, value] of [running ?? 0, ...weights].entries()) bytes.writeDoubleLE(value, 8 + 8 * index);
  bytes.writeInt32LE(atLeast, 32);
  bytes.set(registers, HEADER_BYTES[REGISTERS]);
  return bytes;
}

export function bytesOf(sketch: Sketch): Uint8Array {
  if ('registers' in sketch) return registerBytes(sketch.bits, sketch.registers, sketch.running);
  return (sketch.coupons.length < 2 ** LIST_BITS ? listBytes : setBytes)(sketch.bits, sketch.coupons);
}

/** Nothing for other bytes, or for registers of 4 or 6 bits, which Spark never writes. */
export function sketchIn(given: Uint8Array): Sketch | undefined {
  const bytes = Buffer.from(given.buffer, given.byteOffset, given.length);
  const [words, version, family, bits = 0, tableBits = 0, flags = 0, listed = 0, kind = 0] = bytes;
  const mode = kind & 3;
  const header = HEADER_BYTES[mode] ?? Infinity;
  if (bytes.length < header || words !== header / 4 || version !== VERSION || family !== FAMILY) return undefined;
  if (bits < MIN_BITS || bits > MAX_BITS) return undefined;
  if (mode === REGISTERS) {
    const registers = Uint8Array.from(bytes.subarray(header, header + 2 ** bits));
    if (kind !== (REGISTERS | BYTE_PER_REGISTER) || registers.length < 2 ** bits) return undefined;
    return { bits, registers, running: flags & MERGED ? undefined : bytes.readDoubleLE(8) };
  }
  const count = mode === LIST ? listed : bytes.readUInt32LE(8);
  const length = flags & COMPACT ? count : 2 ** tableBits;
  if (bytes.length < header + 4 * length) return undefined;
  const coupons = Array.from({ length }, (_, index) => bytes.readInt32LE(header + 4 * index)).filter(Boolean);
  return coupons.length === count ? { bits, coupons } : undefined;
}
