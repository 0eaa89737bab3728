/** HyperLogLog's estimate before any correction. `weight` is the sum of `2 ** -rank` over the `2 ** bits` registers. */
export function rawEstimate(bits: number, weight: number): number {
  const size = 2 ** bits;
  const alpha = { 4: 0.673, 5: 0.697, 6: 0.709 }[bits] ?? 0.7213 / (1 + 1.079 / size);
  return (alpha * size * size) / weight;
}
