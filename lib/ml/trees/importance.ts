import { sumOf } from "../sum.ts";
import { depthsOf, featureOfSlots, LEAF, type TreeArrays } from "./nodes.ts";

/** "gain" is the fall in loss at a feature's nodes, as a share of all features'. "depth" is their sum of 2^-depth. */
export type ImportanceKind = "gain" | "depth";

/** One number for each feature. `gains` gives each node's gain. */
export function importanceOf(arrays: TreeArrays, kind: ImportanceKind, gains: () => ArrayLike<number>): Float64Array {
  const { tests, slots, widths } = arrays;
  const featureOfSlot = featureOfSlots(arrays);
  const worth = kind === "gain" ? gains() : Float64Array.from(depthsOf(tests), (depth) => 2 ** -depth);
  const sums = new Float64Array(widths.length);
  for (let node = 0; node < tests.length; node++) {
    if (tests[node] !== LEAF) sums[featureOfSlot[slots[tests[node] - 1]]] += worth[node];
  }
  const total = sumOf(sums);
  return kind === "gain" && total > 0 ? sums.map((sum) => sum / total) : sums;
}
