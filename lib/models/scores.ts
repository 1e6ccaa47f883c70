import { z } from "zod";
import { accuracy, type Confusion, macroF1, mae, r2, rmse, weightedF1 } from "../ml/metrics.ts";
import { isHigherBetter } from "../ml/scoring.ts";

/** Scores by the names of their metrics. One that the rows leave undefined is left out. */
export const scoresSchema = z.record(z.string(), z.number());

export type Scores = z.output<typeof scoresSchema>;

/** The metrics by which a model can be selected and promoted. */
export const metricSchema = z.enum([
  "accuracy",
  "weightedF1",
  "macroF1",
  "auc",
  "averagePrecision",
  "logLoss",
  "rmse",
  "mae",
  "r2",
]);

export type MetricName = z.output<typeof metricSchema>;

const TITLES: Readonly<Record<MetricName, string>> = {
  accuracy: "accuracy",
  weightedF1: "weighted F1",
  macroF1: "macro F1",
  auc: "AUC",
  averagePrecision: "average precision",
  logLoss: "log loss",
  rmse: "RMSE",
  mae: "MAE",
  r2: "R²",
};

export function classificationScores(confusion: Confusion): Scores {
  return { accuracy: accuracy(confusion), weightedF1: weightedF1(confusion), macroF1: macroF1(confusion) };
}

export function regressionScores(actual: Float64Array, predicted: Float64Array): Scores {
  return definedScores({ rmse: rmse(actual, predicted), mae: mae(actual, predicted), r2: r2(actual, predicted) });
}

export function definedScores(scores: Scores): Scores {
  return Object.fromEntries(Object.entries(scores).filter(([, value]) => !Number.isNaN(value)));
}

export interface MainScore {
  readonly metric: MetricName;
  /** The metric as a sentence names it. */
  readonly name: string;
  readonly value: number;
  /** Higher is better. */
  readonly merit: number;
}

/** The score by which models are ranked: that of `wanted` if there is one, and else the RMSE or the accuracy. */
export function mainScore(scores: Scores, wanted?: MetricName): MainScore {
  const metric = wanted && wanted in scores ? wanted : "rmse" in scores ? "rmse" : "accuracy";
  const value = scores[metric];
  return { metric, name: TITLES[metric], value, merit: isHigherBetter(metric) ? value : -value };
}

/** Such as "accuracy 0.9912". */
export function describeScores(scores: Scores, metric?: MetricName): string {
  const { name, value } = mainScore(scores, metric);
  return `${name} ${formatScore(value)}`;
}

export function formatScore(value: number): string {
  const size = Math.abs(value);
  return size >= 0.1 || value === 0 ? value.toFixed(size < 100 ? 4 : 1) : value.toPrecision(4);
}
