import { depthsOf, LEAF, type TreeArrays } from "../nodes.ts";
import { cutTrees, type Trees } from "./trees.ts";

export type ForestFacts = {
  /** 0 for a number target, which is `centre` + `unit` × the mean of the leaves. */
  readonly classes: number;
  readonly centre: number;
  readonly unit: number;
  readonly trees: number;
  readonly maxDepth: number | null;
};

export interface Forest {
  readonly facts: ForestFacts;
  readonly arrays: TreeArrays & Trees;
}

/** Each leaf has a start and an end in `ranges`, and each entry between them adds its vote to the output of its lane. */
export interface Votes {
  readonly ranges: Int32Array;
  readonly lanes: Int32Array;
  readonly votes: Float64Array;
}

/** Gives each leaf the votes of the leaf that it becomes part of when the forest is cut at `depth`. */
export function votesAt({ facts: { classes, trees, maxDepth }, arrays }: Forest, depth: number): Votes {
  if (depth >= (maxDepth ?? Infinity)) return votesOf(arrays, classes);
  const cut = votesOf(cutTrees(arrays, classes || 2, trees, depth), classes);
  const { tests, leafSizes } = arrays;
  const depths = depthsOf(tests);
  const ranges = new Int32Array(2 * leafSizes.length);
  for (let node = 0, leaf = 0, cutLeaf = -1; node < tests.length; node++) {
    if (depths[node] === depth || (depths[node] < depth && tests[node] === LEAF)) cutLeaf++;
    if (tests[node] !== LEAF) continue;
    ranges[2 * leaf] = cut.ranges[2 * cutLeaf];
    ranges[2 * leaf++ + 1] = cut.ranges[2 * cutLeaf + 1];
  }
  return { ...cut, ranges };
}

export function votesOf({ leafSizes, lanes, sums }: Trees, classes: number): Votes {
  const ranges = new Int32Array(2 * leafSizes.length);
  const votes = new Float64Array(classes > 0 ? sums.length : leafSizes.length);
  for (let leaf = 0, end = 0; leaf < leafSizes.length; leaf++) {
    const start = ranges[2 * leaf] = end;
    end = ranges[2 * leaf + 1] = start + (classes > 0 ? leafSizes[leaf] : 1);
    if (classes === 0) {
      votes[leaf] = sums[2 * leaf] / sums[2 * leaf + 1];
      continue;
    }
    let weight = 0;
    for (let entry = start; entry < end; entry++) weight += sums[entry];
    for (let entry = start; entry < end; entry++) votes[entry] = sums[entry] / weight;
  }
  return { ranges, votes, lanes: classes > 0 ? new Int32Array(lanes) : new Int32Array(votes.length) };
}
