import { SLOT_BITS } from './coupon.ts';
import { MIN_BITS, type Sketch } from './hll.ts';
import { rawEstimate } from './raw-estimate.ts';
import measured from './raw-estimates.json' with { type: 'json' };

/** Two values share a coupon once in so many pairs. */
const PAIRS_PER_COLLISION = 3 * 2 ** SLOT_BITS;

const curves: number[][] = [];

/** Takes the bias out of a raw estimate. Entry `i` of the curve is the mean raw estimate for `i * stride` values. */
function unbiased(raw: number, bits: number): number {
  const { stride, raw: text } = measured.curves[bits - MIN_BITS]!;
  curves[bits] ??= text.split(' ').map(Number);
  const curve = curves[bits];
  const last = curve.length - 1;
  if (raw < curve[0]!) return 0;
  if (raw >= curve[last]!) return (raw * stride * last) / curve[last]!;
  const first = Math.min(Math.max(curve.findIndex((point) => point > raw) - 2, 0), last - 3);
  const points = curve.slice(first, first + 4);
  // The cubic through the four nearest points, by Lagrange.
  const weight = (own: number) =>
    points.reduce((product, other) => (other === own ? product : (product * (raw - other)) / (own - other)), 1);
  return points.reduce((sum, point, index) => sum + (first + index) * stride * weight(point), 0);
}

/** How many values it takes to leave so few registers empty. */
function byEmptyRegisters(size: number, empty: number): number {
  if (empty === 0) return size * Math.log(2 * size);
  let count = 0;
  for (let left = size; left > empty; left--) count += size / left;
  return count;
}

export function estimateOf(sketch: Sketch): number {
  if ('coupons' in sketch) {
    const { length } = sketch.coupons;
    return length + (length * (length - 1)) / 2 / PAIRS_PER_COLLISION;
  }
  const { bits, registers, running } = sketch;
  if (running !== undefined) return running;
  const size = registers.length;
  const weight = registers.reduce((sum, rank) => sum + 2 ** -rank, 0);
  const byRanks = unbiased(rawEstimate(bits, weight), bits);
  if (byRanks > 3 * size) return byRanks;
  const byGaps = byEmptyRegisters(size, registers.filter((rank) => rank === 0).length);
  const crossover = [0.718, 0.672][bits - MIN_BITS] ?? 0.64;
  return (byRanks + byGaps) / 2 > crossover * size ? byRanks : byGaps;
}
