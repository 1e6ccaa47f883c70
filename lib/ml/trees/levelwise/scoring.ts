import type { Dataset } from "../../estimator.ts";
import { Router } from "../predicting.ts";
import type { AdditiveTrees } from "./fit.ts";
import { LeafLookup } from "./lookup.ts";

/** So few rows go faster one at a time through all trees. The sums are the same either way. */
const FEW_ROWS = 4;

export class TreeScorer {
  readonly #finder: LeafLookup | Router;

  constructor(private readonly arrays: AdditiveTrees) {
    this.#finder = LeafLookup.of(arrays) ?? new Router(arrays);
  }

  /** Adds `weight` times the trees' outputs to the scores of `rows`. */
  add(data: Dataset, rows: Int32Array, weight: number, scores: Float64Array): void {
    const [{ baseline, leafValues }, finder] = [this.arrays, this.#finder];
    const outputs = baseline.length;
    for (let at = 0; at < scores.length; at++) scores[at] += weight * baseline[at % outputs];
    if (finder instanceof LeafLookup || rows.length <= FEW_ROWS) {
      return rows.forEach((row, at) =>
        addLeaves(scores, at * outputs, outputs, finder.leavesOf(data, row), leafValues, weight)
      );
    }
    finder.route(data, rows, (_tree, leaves, start, count) => {
      for (let at = 0; at < count; at++) {
        const line = (start + at) * outputs, leaf = leaves[at] * outputs;
        for (let output = 0; output < outputs; output++) scores[line + output] += weight * leafValues[leaf + output];
      }
    });
  }
}

function addLeaves(
  scores: Float64Array,
  line: number,
  outputs: number,
  leaves: Int32Array,
  values: Float32Array,
  weight: number,
): void {
  if (outputs === 1) {
    let score = scores[line];
    for (let tree = 0; tree < leaves.length; tree++) score += weight * values[leaves[tree]];
    scores[line] = score;
    return;
  }
  for (let tree = 0; tree < leaves.length; tree++) {
    const leaf = leaves[tree] * outputs;
    for (let output = 0; output < outputs; output++) scores[line + output] += weight * values[leaf + output];
  }
}
