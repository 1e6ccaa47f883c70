import { QuiverError } from "../base/errors.ts";
import { decide, type Decision } from "./decision.ts";
import type { Target } from "./estimator.ts";
import {
  accuracy,
  confusionMatrix,
  logLoss,
  macroF1,
  mae,
  meanProportionalError,
  r2,
  rmse,
  weightedF1,
} from "./metrics.ts";
import { Ranking } from "./ranking.ts";
import { take } from "./rows.ts";

const OF_CONFUSION = { accuracy, weightedF1, macroF1 };
const OF_NUMBERS = { rmse, mae, r2, meanProportionalError };
const LOSSES: readonly Metric[] = ["logLoss", "rmse", "mae", "meanProportionalError"];

export type Metric = keyof typeof OF_CONFUSION | "logLoss" | "auc" | "averagePrecision" | keyof typeof OF_NUMBERS;

export function isHigherBetter(metric: Metric): boolean {
  return !LOSSES.includes(metric);
}

export function checkMetric(metric: Metric, kind: Target["kind"]): void {
  if (isIn(OF_NUMBERS, metric) === (kind === "number")) return;
  throw new QuiverError(
    kind === "number"
      ? `The metric "${metric}" scores classes, but the label is a number. Use "rmse".`
      : `The metric "${metric}" scores numbers, but the label is a class. Use "accuracy".`,
  );
}

/** Scores what a model predicted for `rows`. NaN where the rows leave it undefined, as one class does the AUC. */
export function score(
  metric: Metric,
  target: Target,
  rows: Int32Array,
  predictions: Float64Array,
  decision: Decision = {},
): number {
  checkMetric(metric, target.kind);
  if (target.kind === "number") {
    return OF_NUMBERS[metric as keyof typeof OF_NUMBERS](take(target.values, rows), predictions);
  }
  const [labels, { classes }] = [take(target.labels, rows), target];
  if (isIn(OF_CONFUSION, metric)) {
    return OF_CONFUSION[metric](confusionMatrix(labels, decide(predictions, classes, decision), classes));
  }
  if (metric === "logLoss") return logLoss(labels, predictions, classes);
  return rankingScores(labels, predictions, decision)[metric === "auc" ? "auc" : "averagePrecision"];
}

/** For two classes, the positive one's. For more, the mean over the classes that occur, each against the rest. */
export function rankingScores(
  labels: Int32Array,
  probabilities: Float64Array,
  { positive = 1 }: Decision = {},
): { auc: number; averagePrecision: number } {
  const classes = probabilities.length / labels.length;
  let [auc, averagePrecision, count] = [0, 0, 0];
  for (const label of classes === 2 ? [positive] : new Array(classes).keys()) {
    const ranking = new Ranking(labels, probabilities, label);
    if (!ranking.hasBothSides) continue;
    auc += ranking.auc();
    averagePrecision += ranking.averagePrecision();
    count++;
  }
  return { auc: auc / count, averagePrecision: averagePrecision / count };
}

function isIn<Table extends object>(table: Table, name: PropertyKey): name is keyof Table {
  return name in table;
}
