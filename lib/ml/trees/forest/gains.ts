import { LEAF } from "../nodes.ts";
import type { Trees } from "./trees.ts";

/** Each node's fall in weighted Gini impurity, or in squared error when `classes` is 0. */
export function gainsOf({ tests, leafSizes, lanes, sums }: Trees, classes: number): Float64Array {
  const gains = new Float64Array(tests.length);
  const purityOf = classes > 0 ? purityOfClasses : (totals: Float64Array): number => totals[0] ** 2 / totals[1];
  // Read backwards, a node comes right after its two subtrees, whose totals are on top of this stack.
  const stack: Float64Array[] = [];
  for (let node = tests.length - 1, leaf = leafSizes.length, entry = sums.length, height = 0; node >= 0; node--) {
    if (tests[node] === LEAF) {
      const totals = (stack[height++] ??= new Float64Array(classes || 2)).fill(0);
      for (const start = entry - leafSizes[--leaf]; entry > start;) totals[lanes[--entry]] = sums[entry];
      continue;
    }
    const left = stack[--height];
    const right = stack[height - 1];
    const apart = purityOf(left) + purityOf(right);
    for (let lane = 0; lane < left.length; lane++) right[lane] += left[lane];
    gains[node] = Math.max(0, apart - purityOf(right));
  }
  return gains;
}

function purityOfClasses(totals: Float64Array): number {
  let weight = 0;
  let squares = 0;
  for (let lane = 0; lane < totals.length; lane++) {
    weight += totals[lane];
    squares += totals[lane] * totals[lane];
  }
  return squares / weight;
}
