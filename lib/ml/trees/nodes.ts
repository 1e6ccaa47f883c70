import type { NumberArray } from "../estimator.ts";
import type { CoderArrays } from "./encoding/coder.ts";
import type { ColumnArrays } from "./encoding/columns.ts";

/** Trees one after another, each node followed by its left and then its right subtree. Leaves count in that order. */
export type NodeArrays = {
  /** 0 for a leaf, or else 1 + the column that the node tests. */
  readonly tests: NumberArray;
  readonly thresholds: Uint8Array;
};

/** All that is needed to take a raw row to its leaves. */
export type TreeArrays = CoderArrays & ColumnArrays & NodeArrays;

export const LEAF = 0;

export function featureOfSlots({ widths }: CoderArrays): number[] {
  return [...widths].flatMap((width, feature) => new Array<number>(width).fill(feature));
}

/** Each node's depth. A 0 starts a tree. */
export function depthsOf(tests: NumberArray): Int32Array {
  const depths = new Int32Array(tests.length);
  const waiting: number[] = [];
  for (let node = 0; node < tests.length; node++) {
    const depth = depths[node] = waiting.pop() ?? 0;
    if (tests[node] !== LEAF) waiting.push(depth + 1, depth + 1);
  }
  return depths;
}
