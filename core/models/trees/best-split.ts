import { addTo } from '../linear-algebra.ts';
import type { Layout } from '../training/passes/histograms.ts';
import { binCount, binOf, type Cuts } from './bins.ts';
import type { TreeParams } from './params.ts';
import type { Fork, Tree } from './tree.ts';

/** The weight of each class, then the number of rows. */
type Cell = Float64Array;

export interface Rules extends Pick<TreeParams, 'impurity' | 'minInstancesPerNode' | 'minInfoGain'> {
  readonly classes: number;
  readonly bins: number;
  readonly minWeight: number;
  readonly cuts: Cuts;
  readonly categorical: ReadonlyMap<number, number>;
}

function weightOf(cell: Cell): number {
  let total = 0;
  for (let each = 0; each < cell.length - 1; each++) total += cell[each]!;
  return total;
}

/** In MLlib's order of operations, since rounding settles ties. */
function impurityOf(cell: Cell, kind: Rules['impurity']): number {
  const total = weightOf(cell);
  let impurity = kind === 'gini' && total > 0 ? 1 : 0;
  for (let each = 0; each < cell.length - 1; each++) {
    const share = cell[each]! / total;
    if (share > 0) impurity -= share * (kind === 'gini' ? share : Math.log(share) / Math.LN2);
  }
  return impurity;
}

const leafOf = (cell: Cell, { impurity }: Rules): Tree => ({
  weights: [...cell.subarray(0, -1)],
  count: cell.at(-1)!,
  impurity: impurityOf(cell, impurity),
});

/** The leaf, with the first of the splits that gain the most, if any gains. */
export function bestSplit(cells: Float64Array, layout: Layout, rules: Rules): Tree {
  const { classes, cuts, impurity, minInstancesPerNode, minWeight } = rules;
  const cellAt = (start: number) => cells.subarray(start, start + classes + 1);
  const total = cellAt(layout.total);
  const leaf = leafOf(total, rules);
  const right = total.slice();
  let best: Fork<Tree> | undefined;

  for (const [slot, feature] of layout.features.entries()) {
    const bins = Array.from({ length: binCount(cuts, feature) }, (_, bin) =>
      cellAt(layout.offsets[slot]! + bin * total.length),
    );
    const zeros = total.slice();
    for (const bin of bins) addTo(zeros, bin, -1);
    if (zeros[classes]! > 0) addTo(bins[binOf(cuts, feature, 0)]!, zeros);

    const categories = rules.categorical.get(feature) ?? -1;
    for (const [left, chosen] of leftSides(bins, categories, rules)) {
      right.set(total);
      addTo(right, left, -1);
      const [leftWeight, rightWeight] = [weightOf(left), weightOf(right)];
      if (
        Math.min(left[classes]!, right[classes]!) < minInstancesPerNode ||
        Math.min(leftWeight, rightWeight) < minWeight
      )
        continue;
      const whole = leftWeight + rightWeight;
      const gain =
        leaf.impurity -
        (leftWeight / whole) * impurityOf(left, impurity) -
        (rightWeight / whole) * impurityOf(right, impurity);
      if (!(gain >= rules.minInfoGain && gain > (best?.gain ?? 0))) continue;
      const values =
        categories < 0 ? [cuts.values[cuts.starts[feature]! + chosen.length - 1]!] : chosen.toSorted((a, b) => a - b);
      best = {
        split: { feature, categories, left: values },
        gain,
        left: leafOf(left, rules),
        right: leafOf(right, rules),
      };
    }
  }
  return { ...leaf, fork: best };
}

/** Each way to send some bins left: their sum, and which they are. Both last only until the next. */
function* leftSides(bins: readonly Cell[], categories: number, rules: Rules): Iterable<[Cell, number[]]> {
  const { classes, impurity } = rules;
  const [left, order] = [new Float64Array(classes + 1), [...bins.keys()]];
  if (
    categories > 0 &&
    classes > 2 &&
    categories <= Math.floor(Math.log(Math.floor(rules.bins / 2) + 1) / Math.LN2 + 1)
  ) {
    for (let subset = 1; subset < 2 ** (categories - 1); subset++) {
      const chosen = order.filter((category) => subset & (1 << category)).reverse();
      left.fill(0);
      for (const category of chosen) addTo(left, bins[category]!);
      yield [left, chosen];
    }
    return;
  }
  if (categories > 0) {
    // Too many for every subset, so they are put in an order and cut like numbers.
    const ranks = bins.map((bin) =>
      weightOf(bin) === 0 ? Number.MAX_VALUE : classes > 2 ? impurityOf(bin, impurity) : bin[1]!,
    );
    order.sort((a, b) => ranks[a]! - ranks[b]!);
  }
  const chosen: number[] = [];
  for (const bin of order.slice(0, -1)) {
    addTo(left, bins[bin]!);
    chosen.push(bin);
    yield [left, chosen];
  }
}
