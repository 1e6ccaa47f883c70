import { QuiverError } from "../base/errors.ts";
import type { CategoryFeature, Dataset, Feature, FitOptions, NumberFeature, Target } from "./estimator.ts";
import { allRows } from "./rows.ts";

export function columnOf(feature: Feature): NumberFeature["values"] | CategoryFeature["codes"] {
  return feature.kind === "number" ? feature.values : feature.codes;
}

/** The rows that a fit learns from, once the data, target and weights are known to be usable. None has weight 0. */
export function trainingRows(data: Dataset, target: Target | undefined, options: FitOptions): Int32Array {
  const { rows = allRows(data.rows), weights } = options;
  if (rows.length === 0) throw new QuiverError("There are no rows to learn from. Check the table and its filters.");
  data.features.forEach((feature, at) => checkLength(`Feature ${at + 1}`, columnOf(feature), data));
  if (target) checkTarget(target, data, rows);
  if (!weights) return rows;
  checkLength("The list of weights", weights, data);
  checkEach(rows, weights, "weight", "a number of 0 or more", (weight) => weight >= 0 && weight < Infinity);
  const weighted = rows.filter((row) => weights[row] > 0);
  if (weighted.length === 0) throw new QuiverError("Every row has weight 0, so there is nothing to learn from.");
  return weighted;
}

export function classTarget(target: Target, learner: string): Extract<Target, { kind: "class" }> {
  if (target.kind === "class") return target;
  throw new QuiverError(
    `The "${learner}" model predicts classes, but the label is a number. Use "linear" or "forest".`,
  );
}

export function numberTarget(target: Target, learner: string): Extract<Target, { kind: "number" }> {
  if (target.kind === "number") return target;
  throw new QuiverError(
    `The "${learner}" model predicts numbers, but the label is a class. Use "logistic" or "forest".`,
  );
}

/** For each feature, its number of levels, or -1 for numbers. Models store this to check what they are given. */
export function layoutOf(data: Dataset): Int32Array {
  return Int32Array.from(data.features, (feature) => feature.kind === "category" ? feature.levels : -1);
}

export function checkLayout(data: Dataset, layout: Int32Array): void {
  if (data.features.length !== layout.length) {
    throw new QuiverError(`The model learned from ${layout.length} features, but was given ${data.features.length}.`);
  }
  data.features.forEach(({ kind }, at) => {
    const learned = layout[at] < 0 ? "number" : "category";
    if (kind !== learned) throw new QuiverError(`Feature ${at + 1} is a ${kind}, but the model learned a ${learned}.`);
  });
}

function checkTarget(target: Target, data: Dataset, rows: Int32Array): void {
  checkLength("The label", target.kind === "class" ? target.labels : target.values, data);
  if (target.kind === "number") return checkEach(rows, target.values, "label", "a finite number", Number.isFinite);
  const rule = `a class from 0 to ${target.classes - 1}`;
  checkEach(rows, target.labels, "label", rule, (label) => label >= 0 && label < target.classes);
}

function checkLength(what: string, column: ArrayLike<number>, data: Dataset): void {
  if (column.length !== data.rows) throw new QuiverError(`${what} has ${column.length} values for ${data.rows} rows.`);
}

function checkEach(
  rows: Int32Array,
  column: ArrayLike<number>,
  what: string,
  rule: string,
  isValid: (value: number) => boolean,
): void {
  for (let at = 0; at < rows.length; at++) {
    const row = rows[at];
    if (isValid(column[row])) continue;
    throw new QuiverError(
      `Row ${row + 1} has the ${what} ${column[row]}, which must be ${rule}. Fix or remove the row.`,
    );
  }
}
