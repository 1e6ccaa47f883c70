import assert from "node:assert/strict";
import type { Dataset, Feature } from "../../lib/ml/estimator.ts";
import { createEstimator } from "../../lib/ml/learners.ts";
import { allRows } from "../../lib/ml/rows.ts";
import { score } from "../../lib/ml/scoring.ts";
import { expected, generate } from "./reference/generate.ts";

/** Expected values have 12 digits, so this allows for their rounding and nothing else. */
export const ROUNDING = 1e-10;

/** What reference/learners.py found. */
export const sklearn = expected("learners");

export function assertClose(actual: ArrayLike<number>, wanted: ArrayLike<number>, tolerance: number, what = "") {
  assert.equal(actual.length, wanted.length, what);
  for (let at = 0; at < wanted.length; at++) {
    assert.ok(Math.abs(actual[at] - wanted[at]) <= tolerance, `${what} [${at}]: ${actual[at]} is not ${wanted[at]}`);
  }
}

/** Fits each case of a part of the reference, and compares the first predictions and the loss over all rows. */
export async function compareWithSklearn(part: string, settings: object, tolerance: number) {
  assert.ok(sklearn[part].length >= 6);
  for (const { recipe, spec, weighted, first, loss } of sklearn[part]) {
    const { data, target, weights } = generate(recipe);
    const model = await createEstimator({ ...settings, ...spec }).fit(data, target, weighted ? { weights } : {});
    const predictions = model.predict(data);
    const found = score(recipe.classes ? "logLoss" : "rmse", target, allRows(data.rows), predictions);
    const what = JSON.stringify({ recipe, spec });
    assertClose([...predictions.subarray(0, first.length), found], [...first, loss], tolerance, what);
  }
}

export function numbers(...values: number[]) {
  return { kind: "number" as const, values: Float64Array.from(values) };
}

export function category(levels: number, ...codes: number[]) {
  return { kind: "category" as const, codes: Int32Array.from(codes), levels };
}

export function classes(count: number, ...labels: number[]) {
  return { kind: "class" as const, labels: Int32Array.from(labels), classes: count };
}

export function dataset(...features: Feature[]): Dataset {
  const [first] = features;
  return { rows: (first.kind === "number" ? first.values : first.codes).length, features };
}
