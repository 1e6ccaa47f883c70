import { z } from "zod";
import type { CategoryFeature, Dataset, FitOptions, Model, ModelState, NumberFeature, Target } from "./estimator.ts";
import { momentsOf } from "./moments.ts";
import { classTotals } from "./prepare/class-weights.ts";
import { allRows, groupRows } from "./rows.ts";
import { softmax } from "./softmax.ts";
import { sumOf } from "./sum.ts";
import { checkLayout, classTarget, layoutOf, trainingRows } from "./training.ts";

export const bayesSettings = z.strictObject({
  smoothing: z.number().positive().default(1).describe("Added to the count of each level in each class"),
  varianceSmoothing: z.number().positive().default(1e-9).describe(
    "The share of a number's overall variance that is added to its variance in each class",
  ),
});

export type BayesSettings = z.output<typeof bayesSettings>;

type BayesArrays = {
  readonly layout: Int32Array;
  readonly logPriors: Float64Array;
  /**
   * Each feature's table in turn, with an entry for each class in each line. A category has a line of log likelihoods
   * for each level. A number has three lines: means, 1 / (2 × variance), and the log of the density at the mean.
   */
  readonly tables: Float64Array;
};

const GAUSSIAN_LINES = 3;

/** Naive Bayes: categorical for categories, Gaussian for numbers. A missing number or unseen level says nothing. */
export class BayesModel implements Model {
  constructor(readonly arrays: BayesArrays) {}

  predict(data: Dataset, rows: Int32Array = allRows(data.rows)): Float64Array {
    const { layout, logPriors } = this.arrays;
    checkLayout(data, layout);
    const classes = logPriors.length;
    const scores = new Float64Array(rows.length * classes);
    for (let at = 0; at < scores.length; at++) scores[at] = logPriors[at % classes];
    tablesOf(this.arrays).forEach((table, index) => {
      const feature = data.features[index];
      if (feature.kind === "category") addLevels(scores, table, classes, feature, rows);
      else addGaussians(scores, table, classes, feature, rows);
    });
    for (let start = 0; start < scores.length; start += classes) softmax(scores, start, classes);
    return scores;
  }

  state(): ModelState {
    return { kind: "bayes", settings: {}, arrays: this.arrays };
  }
}

export function restoreBayes({ arrays }: ModelState): BayesModel {
  return new BayesModel(arrays as BayesArrays);
}

export function fitBayes(settings: BayesSettings, data: Dataset, target: Target, options: FitOptions): BayesModel {
  const { labels, classes } = classTarget(target, "bayes");
  const rows = trainingRows(data, target, options);
  const totals = classTotals(labels, classes, rows, options.weights);
  const total = sumOf(totals);
  const layout = layoutOf(data);
  const arrays = {
    layout,
    logPriors: totals.map((weight) => Math.log(weight / total)),
    tables: new Float64Array(layout.reduce((lines, levels) => lines + linesOf(levels), 0) * classes),
  };
  const training = { ...settings, rows, byClass: groupRows(rows, labels, classes), weights: options.weights };
  tablesOf(arrays).forEach((table, index) => {
    const feature = data.features[index];
    if (feature.kind === "category") fitLevels(table, feature, training);
    else fitGaussians(table, feature, training);
    options.progress?.(index + 1, layout.length);
  });
  return new BayesModel(arrays);
}

interface Training extends BayesSettings {
  readonly rows: Int32Array;
  readonly byClass: Int32Array[];
  readonly weights?: Float64Array;
}

function linesOf(levels: number): number {
  return levels < 0 ? GAUSSIAN_LINES : levels;
}

function tablesOf({ layout, logPriors, tables }: BayesArrays): Float64Array[] {
  let end = 0;
  return Array.from(layout, (levels) => tables.subarray(end, end += linesOf(levels) * logPriors.length));
}

function fitLevels(table: Float64Array, { codes, levels }: CategoryFeature, training: Training): void {
  const { byClass, weights, smoothing } = training;
  const classes = byClass.length;
  const isSeen = new Uint8Array(levels);
  const totals = new Float64Array(classes);
  byClass.forEach((rows, label) => {
    for (let at = 0; at < rows.length; at++) {
      const weight = weights ? weights[rows[at]] : 1;
      const code = codes[rows[at]];
      table[code * classes + label] += weight;
      totals[label] += weight;
      isSeen[code] = 1;
    }
  });
  const seen = isSeen.reduce((count, flag) => count + flag, 0);
  for (let at = 0; at < table.length; at++) {
    if (!isSeen[Math.floor(at / classes)]) continue;
    table[at] = Math.log((table[at] + smoothing) / (totals[at % classes] + smoothing * seen));
  }
}

function fitGaussians(table: Float64Array, { values }: NumberFeature, training: Training): void {
  const { rows, byClass, weights, varianceSmoothing } = training;
  const overall = momentsOf(values, rows, weights);
  if (overall.variance === 0) return;
  byClass.forEach((members, label) => {
    const own = momentsOf(values, members, weights);
    const { mean, variance } = own.weight > 0 ? own : overall;
    const smoothed = variance + varianceSmoothing * overall.variance;
    table[label] = mean;
    table[byClass.length + label] = 1 / (2 * smoothed);
    table[2 * byClass.length + label] = -Math.log(2 * Math.PI * smoothed) / 2;
  });
}

function addLevels(
  scores: Float64Array,
  table: Float64Array,
  classes: number,
  { codes }: CategoryFeature,
  rows: Int32Array,
): void {
  for (let at = 0; at < rows.length; at++) {
    const line = codes[rows[at]] * classes;
    if (line < 0 || line >= table.length) continue;
    for (let label = 0; label < classes; label++) scores[at * classes + label] += table[line + label];
  }
}

function addGaussians(
  scores: Float64Array,
  table: Float64Array,
  classes: number,
  { values }: NumberFeature,
  rows: Int32Array,
): void {
  for (let at = 0; at < rows.length; at++) {
    const value = values[rows[at]];
    if (!Number.isFinite(value)) continue;
    for (let label = 0; label < classes; label++) {
      const gap = value - table[label];
      scores[at * classes + label] += table[2 * classes + label] - table[classes + label] * gap * gap;
    }
  }
}
