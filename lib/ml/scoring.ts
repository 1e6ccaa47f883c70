import { QuiverError } from "../base/errors.ts";
import type { Target } from "./estimator.ts";
import {
  accuracy,
  confusionMatrix,
  likeliestClasses,
  logLoss,
  macroF1,
  meanProportionalError,
  rmse,
  weightedF1,
} from "./metrics.ts";
import { take } from "./rows.ts";

const OF_CONFUSION = { accuracy, weightedF1, macroF1 };
const OF_NUMBERS = { rmse, meanProportionalError };

export type Metric = keyof typeof OF_CONFUSION | "logLoss" | keyof typeof OF_NUMBERS;

export function isHigherBetter(metric: Metric): boolean {
  return isIn(OF_CONFUSION, metric);
}

/** Scores what a model predicted for `rows`. */
export function score(metric: Metric, target: Target, rows: Int32Array, predictions: Float64Array): number {
  if (target.kind === "number") {
    if (isIn(OF_NUMBERS, metric)) return OF_NUMBERS[metric](take(target.values, rows), predictions);
    throw new QuiverError(`The metric "${metric}" scores classes, but the label is a number. Use "rmse".`);
  }
  const { labels, classes } = target;
  if (metric === "logLoss") return logLoss(take(labels, rows), predictions, classes);
  if (isIn(OF_CONFUSION, metric)) {
    return OF_CONFUSION[metric](confusionMatrix(take(labels, rows), likeliestClasses(predictions, classes), classes));
  }
  throw new QuiverError(`The metric "${metric}" scores numbers, but the label is a class. Use "accuracy".`);
}

function isIn<Table extends object>(table: Table, name: PropertyKey): name is keyof Table {
  return name in table;
}
