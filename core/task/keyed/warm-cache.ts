// A read from far away in memory takes as long as a hundred instructions. A processor waits for many such reads at once
// if a tight loop makes them, so a batch of them is made ahead of the work that needs them.

/** V8 would drop reads whose values went nowhere. */
const sink = new Int32Array(1);

/** Reads `items` at each of these positions. */
export function warmBytes(items: Uint8Array, positions: Int32Array, from: number, to: number): void {
  let sum = 0;
  for (let index = from; index < to; index++) sum ^= items[positions[index]!]!;
  keepRead(sum);
}

export function keepRead(sum: number): void {
  sink[0] = sum;
}
