import type { NumberArray } from "../../estimator.ts";
import { joined, narrowest } from "../arrays.ts";
import { depthsOf, LEAF, type NodeArrays } from "../nodes.ts";

/**
 * Each leaf has `leafSizes` entries, each a lane and its sum: the weight of each class that is present, or for a number
 * target the weighted sum in lane 0 and the weight in lane 1. What an inner node held is the sum of its leaves.
 */
export type Trees = NodeArrays & {
  readonly leafSizes: NumberArray;
  readonly lanes: NumberArray;
  readonly sums: NumberArray;
};

/** Takes nodes in their stored order. */
export class TreeWriter {
  readonly #tests: number[] = [];
  readonly #thresholds: number[] = [];
  readonly #leafSizes: number[] = [];
  readonly #lanes: number[] = [];
  readonly #sums: number[] = [];

  addSplit(column: number, threshold: number): void {
    this.#tests.push(column + 1);
    this.#thresholds.push(threshold);
  }

  addLeaf(lanes: ArrayLike<number>, sums: ArrayLike<number>, size: number): void {
    this.#tests.push(LEAF);
    this.#thresholds.push(0);
    this.#leafSizes.push(size);
    for (let at = 0; at < size; at++) {
      this.#lanes.push(lanes[at]);
      this.#sums.push(sums[at]);
    }
  }

  finish(): Trees {
    return {
      tests: narrowest(this.#tests),
      thresholds: new Uint8Array(this.#thresholds),
      leafSizes: narrowest(this.#leafSizes),
      lanes: narrowest(this.#lanes),
      sums: narrowest(this.#sums),
    };
  }
}

export function joinTrees(parts: readonly Trees[]): Trees {
  const join = <Name extends keyof Trees>(name: Name): Trees[Name] =>
    joined<Trees[Name]>(parts.map((part) => part[name]), new Uint8Array());
  return {
    tests: join("tests"),
    thresholds: join("thresholds"),
    leafSizes: join("leafSizes"),
    lanes: join("lanes"),
    sums: join("sums"),
  };
}

/** The first `count` trees, with each node at `maxDepth` made a leaf. */
export function cutTrees(trees: Trees, laneCount: number, count: number, maxDepth: number): Trees {
  const { tests, thresholds, leafSizes, lanes, sums } = trees;
  const depths = depthsOf(tests);
  const parts: Trees[] = [];
  const present = new Int32Array(laneCount);
  const isPresent = new Uint8Array(laneCount);
  const totals = new Float64Array(laneCount);
  const merged = new Float64Array(laneCount);
  let writer = new TreeWriter();
  for (let node = 0, leaf = 0, entry = 0; parts.length < count;) {
    if (tests[node] !== LEAF && depths[node] < maxDepth) {
      writer.addSplit(tests[node] - 1, thresholds[node++]);
      continue;
    }
    let size = 0;
    for (let open = 1; open > 0; node++) {
      open += tests[node] === LEAF ? -1 : 1;
      if (tests[node] !== LEAF) continue;
      for (const end = entry + leafSizes[leaf++]; entry < end; entry++) {
        const lane = lanes[entry];
        if (!isPresent[lane]) insertSorted(present, size++, lane);
        isPresent[lane] = 1;
        totals[lane] += sums[entry];
      }
    }
    for (let at = 0; at < size; at++) {
      merged[at] = totals[present[at]];
      totals[present[at]] = isPresent[present[at]] = 0;
    }
    writer.addLeaf(present, merged, size);
    if (node < tests.length && depths[node] > 0) continue;
    parts.push(writer.finish());
    writer = new TreeWriter();
  }
  return joinTrees(parts);
}

function insertSorted(items: Int32Array, size: number, item: number): void {
  for (; size > 0 && items[size - 1] > item; size--) items[size] = items[size - 1];
  items[size] = item;
}
