import { QuiverError } from "../../base/errors.ts";
import type { Dataset } from "../estimator.ts";
import { allRows } from "../rows.ts";
import { checkLayout } from "../training.ts";
import { unpackCoders } from "./encoding/coder.ts";
import { RowEncoder } from "./encoding/matrix.ts";
import { featureOfSlots, LEAF, type TreeArrays } from "./nodes.ts";
import { MOST_PATH_FEATURES, PathWeights } from "./path-weights.ts";

export interface ExplainedTrees {
  readonly arrays: TreeArrays;
  /** The training rows, or their weight, in each leaf. */
  readonly covers: ArrayLike<number>;
  /** What a leaf adds to the score that is explained for a row. */
  valueOf(tree: number, leaf: number, row: number): number;
  /** That score before the first tree. */
  startOf(row: number): number;
}

/**
 * Each feature's exact Shapley value in the sum of the trees, laid out as `Model.contributions`. Where a feature is left
 * out, a row goes both ways, in the proportions of the training rows.
 */
export function shapleyValues({ arrays, covers, valueOf, startOf }: ExplainedTrees, data: Dataset): Float64Array {
  checkLayout(data, arrays.layout);
  const { tests, thresholds, slots, orders, orderStarts } = arrays;
  const encoder = new RowEncoder(unpackCoders(arrays));
  const bytes = new Uint8Array(data.rows * encoder.width);
  encoder.write(data, allRows(data.rows), bytes);
  const [featureOfSlot, nodeCovers] = [featureOfSlots(arrays), coversOfNodes(tests, covers)];
  const stride = data.features.length + 1;
  const values = new Float64Array(data.rows * stride);
  for (let row = 0; row < data.rows; row++) values[row * stride + stride - 1] = startOf(row);
  const path = new PathWeights();
  /** For each depth and row, a bit for each of the path's features that sends the row elsewhere. */
  const strays = [new Int32Array(data.rows)];
  let [tree, node, leaf] = [0, 0, 0];

  const addLeaf = (masks: Int32Array): void => {
    const { features } = path;
    const reach = path.begin();
    for (let row = 0; row < data.rows; row++) {
      const value = valueOf(tree, leaf, row);
      if (value === 0) continue;
      const first = path.weigh(masks[row]);
      for (let at = 0; at < features.length; at++) {
        values[row * stride + features[at]] += value * path.weights[first + at];
      }
      values[row * stride + stride - 1] += value * reach;
    }
    leaf++;
  };
  const walk = (depth: number): void => {
    const own = node++;
    if (tests[own] === LEAF) return addLeaf(strays[depth]);
    const [slot, order] = [slots[tests[own] - 1], orderStarts[tests[own] - 1]];
    const known = path.features.indexOf(featureOfSlot[slot]);
    const bit = known >= 0 ? known : path.features.push(featureOfSlot[slot]) - 1;
    if (bit === MOST_PATH_FEATURES) {
      throw new QuiverError(`These trees are too deep to explain. Train with a maxDepth of ${bit} or less.`);
    }
    const share = known >= 0 ? path.shares[bit] : 1;
    const [above, below] = [strays[depth], strays[depth + 1] ??= new Int32Array(data.rows)];
    for (let side = 0; side < 2; side++) {
      for (let row = 0; row < data.rows; row++) {
        const goesRight = thresholds[own] - orders[order + bytes[row * encoder.width + slot]] >>> 31;
        below[row] = above[row] | (goesRight ^ side) << bit;
      }
      path.shares[bit] = share * nodeCovers[node] / nodeCovers[own];
      walk(depth + 1);
    }
    path.shares[bit] = share;
    if (known < 0) path.features.pop();
  };
  for (; node < tests.length; tree++) walk(0);
  return values;
}

function coversOfNodes(tests: ArrayLike<number>, ofLeaves: ArrayLike<number>): Float64Array {
  const covers = new Float64Array(tests.length);
  const waiting: number[] = [];
  // Read backwards, a node comes right after its two subtrees.
  for (let node = tests.length - 1, leaf = ofLeaves.length; node >= 0; node--) {
    waiting.push(covers[node] = tests[node] === LEAF ? ofLeaves[--leaf] : waiting.pop()! + waiting.pop()!);
  }
  return covers;
}
