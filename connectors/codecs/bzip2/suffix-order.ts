// Suffix sorting by induction (SA-IS), which takes linear time however repetitive the text is. A suffix is "rising" if
// it is less than the next one. A "valley" is a rising suffix after a falling one: their order gives that of all.

const NONE = -1;

/** The starts of the suffixes, in order. Each letter is less than `letters`. */
export function suffixOrder(text: Int32Array, letters: number): Int32Array {
  const size = text.length;
  const order = new Int32Array(size);
  if (size < 2) return order;
  const rising = new Uint8Array(size);
  for (let at = size - 2; at >= 0; at--) {
    rising[at] = text[at] === text[at + 1] ? rising[at + 1]! : Number(text[at]! < text[at + 1]!);
  }
  const starts = new Int32Array(letters + 1);
  for (let at = 0; at < size; at++) starts[text[at]! + 1]!++;
  for (let letter = 1; letter <= letters; letter++) starts[letter]! += starts[letter - 1]!;

  const valleys = valleysOf(rising);
  induce(order, text, rising, starts, valleys);
  const { ranks, count } = rankValleys(order, text, valleys);
  let sorted: Int32Array = new Int32Array(valleys.length);
  if (count < valleys.length) sorted = suffixOrder(ranks, count);
  else for (let index = 0; index < ranks.length; index++) sorted[ranks[index]!] = index;
  for (let index = 0; index < sorted.length; index++) sorted[index] = valleys[sorted[index]!]!;
  induce(order, text, rising, starts, sorted);
  return order;
}

function valleysOf(rising: Uint8Array): Int32Array {
  const valleys = new Int32Array(rising.length >> 1);
  let count = 0;
  for (let at = 1; at < rising.length; at++) if (rising[at]! > rising[at - 1]!) valleys[count++] = at;
  return valleys.subarray(0, count);
}

/** Puts the valleys at the ends of their letters' ranges, then the falling suffixes from them, then the rising ones. */
function induce(
  order: Int32Array,
  text: Int32Array,
  rising: Uint8Array,
  starts: Int32Array,
  valleys: Int32Array,
): void {
  const last = text.length - 1;
  order.fill(NONE);
  let ends = starts.slice(1);
  for (let index = valleys.length - 1; index >= 0; index--) order[--ends[text[valleys[index]!]!]!] = valleys[index]!;
  const heads = starts.slice();
  order[heads[text[last]!]!++] = last;
  for (let index = 0; index <= last; index++) {
    const before = order[index]! - 1;
    if (before >= 0 && !rising[before]) order[heads[text[before]!]!++] = before;
  }
  ends = starts.slice(1);
  for (let index = last; index >= 0; index--) {
    const before = order[index]! - 1;
    if (before >= 0 && rising[before]) order[--ends[text[before]!]!] = before;
  }
}

/** Ranks each valley by the text up to the next one, by which `order` has them sorted. */
function rankValleys(order: Int32Array, text: Int32Array, valleys: Int32Array): { ranks: Int32Array; count: number } {
  const indexAt = new Int32Array(text.length).fill(NONE);
  for (let index = 0; index < valleys.length; index++) indexAt[valleys[index]!] = index;
  const ranks = new Int32Array(valleys.length);
  let [count, previous, previousLength] = [0, 0, 0];
  for (let place = 0; place < order.length; place++) {
    const start = order[place]!;
    const index = indexAt[start]!;
    if (index === NONE) continue;
    // The last valley runs to the end of the text, and so equals no other.
    const length = index + 1 < valleys.length ? valleys[index + 1]! - start + 1 : 0;
    let isSame = length > 0 && length === previousLength;
    for (let at = 0; isSame && at < length; at++) isSame = text[start + at] === text[previous + at];
    if (!isSame) count++;
    ranks[index] = count - 1;
    previous = start;
    previousLength = length;
  }
  return { ranks, count };
}
