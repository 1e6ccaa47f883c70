import type { Dataset } from "../../estimator.ts";
import type { Router } from "../predicting.ts";
import type { AdditiveTrees } from "./fit.ts";

/** So few rows go faster one at a time through all trees. The sums are the same. */
const FEW_ROWS = 4;

/** Adds `weight` times the trees' outputs to the scores of `rows`. */
export function addTreeScores(
  { baseline, leafValues }: AdditiveTrees,
  router: Router,
  data: Dataset,
  rows: Int32Array,
  weight: number,
  scores: Float64Array,
): void {
  const outputs = baseline.length;
  for (let at = 0; at < scores.length; at++) scores[at] += weight * baseline[at % outputs];
  if (rows.length <= FEW_ROWS) {
    return rows.forEach((row, at) => {
      const leaves = router.leavesOf(data, row);
      for (let output = 0; output < outputs; output++) {
        let score = scores[at * outputs + output];
        for (let tree = 0; tree < leaves.length; tree++) score += weight * leafValues[leaves[tree] * outputs + output];
        scores[at * outputs + output] = score;
      }
    });
  }
  router.route(data, rows, (_tree, leaves, start, count) => {
    for (let at = 0; at < count; at++) {
      const line = (start + at) * outputs, leaf = leaves[at] * outputs;
      for (let output = 0; output < outputs; output++) scores[line + output] += weight * leafValues[leaf + output];
    }
  });
}
