import { narrowest } from "../arrays.ts";
import { type Column, type ColumnArrays, packColumns } from "../encoding/columns.ts";
import { LEAF, type NodeArrays } from "../nodes.ts";
import type { TreeNode } from "./growing.ts";

export type BoostedTrees = NodeArrays & ColumnArrays & {
  readonly leafValues: Float64Array;
  /** The training rows in each leaf. Models saved by version 0.1 lack them. */
  readonly covers?: Float32Array;
  /** One for each node. */
  readonly gains: Float32Array;
};

export function flatten(roots: readonly TreeNode[]): Required<BoostedTrees> {
  const testOf = new Map<Column, number>();
  const [tests, thresholds, gains, leafValues, covers]: number[][] = [[], [], [], [], []];
  const waiting = roots.toReversed();
  for (let node; (node = waiting.pop());) {
    const { fork } = node;
    if (fork && !testOf.has(fork.column)) testOf.set(fork.column, testOf.size + 1);
    tests.push(fork ? testOf.get(fork.column)! : LEAF);
    thresholds.push(fork?.threshold ?? 0);
    gains.push(fork?.gain ?? 0);
    if (fork) waiting.push(fork.right, fork.left);
    else {
      leafValues.push(node.value);
      covers.push(node.cover!);
    }
  }
  return {
    ...packColumns([...testOf.keys()]),
    tests: narrowest(tests),
    thresholds: new Uint8Array(thresholds),
    leafValues: new Float64Array(leafValues),
    covers: new Float32Array(covers),
    gains: new Float32Array(gains),
  };
}
