import { QuiverError } from "../../base/errors.ts";
import type { Target } from "../estimator.ts";
import { share, sharedArray } from "../../base/threads/shared.ts";

/** What is known of the rows that a fit uses, on shared memory. Each array follows the order of `rows`. */
export interface Examples {
  readonly rows: Int32Array;
  /** 0 for a number target. */
  readonly classes: number;
  /** Empty for a number target. */
  readonly labels: Int32Array;
  /** (target - centre) / unit, whose mean square is at most 1. Empty for classes. */
  readonly values: Float64Array;
  readonly centre: number;
  readonly unit: number;
  /** Scaled to a mean of 1. Empty when rows have no weights. */
  readonly weights: Float64Array;
}

export function examplesOf(target: Target, rows: Int32Array, rowWeights?: Float64Array): Examples {
  const weights = rowWeights ? scaledWeights(rowWeights, rows) : new Float64Array();
  const common = { rows: share(rows), weights };
  if (target.kind === "number") {
    return { ...common, classes: 0, labels: new Int32Array(), ...standardized(target.values, rows, weights) };
  }
  const labels = sharedArray(Int32Array, rows.length);
  for (let at = 0; at < rows.length; at++) labels[at] = target.labels[rows[at]];
  return { ...common, classes: target.classes, labels, values: new Float64Array(), centre: 0, unit: 1 };
}

export function weightAt(weights: Float64Array, at: number): number {
  return weights.length > 0 ? weights[at] : 1;
}

function scaledWeights(rowWeights: Float64Array, rows: Int32Array): Float64Array {
  const weights = sharedArray(Float64Array, rows.length);
  let mean = 0;
  for (let at = 0; at < rows.length; at++) mean += rowWeights[rows[at]] / rows.length;
  for (let at = 0; at < rows.length; at++) weights[at] = rowWeights[rows[at]] / mean;
  return weights;
}

/** The centre is one of the targets and the unit a power of two, so that whole numbers come back exactly. */
function standardized(
  targets: Float64Array,
  rows: Int32Array,
  weights: Float64Array,
): Pick<Examples, "values" | "centre" | "unit"> {
  const values = sharedArray(Float64Array, rows.length);
  let mean = 0;
  for (let at = 0; at < rows.length; at++) mean += (values[at] = targets[rows[at]]) * weightAt(weights, at);
  mean /= rows.length;
  let centre = values[0];
  for (let at = 0; at < rows.length; at++) {
    if (Math.abs(values[at] - mean) < Math.abs(centre - mean)) centre = values[at];
  }
  let squares = 0;
  for (let at = 0; at < rows.length; at++) squares += (values[at] - centre) ** 2 * weightAt(weights, at);
  if (squares === Infinity) throw new QuiverError("The labels are too large to square. Scale them down, or take logs.");
  const unit = squares > 0 ? 2 ** Math.ceil(Math.log2(squares / rows.length) / 2) : 1;
  for (let at = 0; at < rows.length; at++) values[at] = (values[at] - centre) / unit;
  return { values, centre, unit };
}
