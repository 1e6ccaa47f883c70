import type { z } from "zod";
import { confusionAt, countByProbability, tuneThreshold } from "../../../ml/decision.ts";
import type { Target } from "../../../ml/estimator.ts";
import { confusionMatrix, likeliestClasses, logLoss } from "../../../ml/metrics.ts";
import { take } from "../../../ml/rows.ts";
import { rankingScores } from "../../../ml/scoring.ts";
import { decisionOf } from "../../../models/encoding/label.ts";
import type { ModelSchema } from "../../../models/schema.ts";
import { classificationScores, definedScores, regressionScores, type Scores } from "../../../models/scores.ts";
import type { assessmentSchema, thresholdSchema } from "./tasks.ts";
import { refuseUnlessTwo } from "../label.ts";

export type Assessment = z.output<typeof assessmentSchema>;

/** A candidate's threshold, given or tuned on all its folds, and each fold's scores there. */
export function atThreshold(
  folds: readonly Assessment[],
  asked?: z.output<typeof thresholdSchema>,
): { threshold: number | null; ofFolds: Scores[] } {
  if (asked === undefined) return { threshold: null, ofFolds: folds.map(({ scores }) => scores) };
  const counts = folds.map(({ counts }) => counts ?? refuseUnlessTwo("threshold"));
  const pooled = counts.reduce((sums, own) => sums.map((sum, at) => sum + own[at]));
  const threshold = typeof asked === "number" ? asked : tuneThreshold(pooled, asked);
  const ofFolds = folds.map(({ scores }, at) => ({
    ...scores,
    ...classificationScores(confusionAt(counts[at], threshold)),
  }));
  return { threshold, ofFolds };
}

export function assess(target: Target, rows: Int32Array, predictions: Float64Array, schema: ModelSchema): Assessment {
  if (target.kind === "number") return { scores: regressionScores(take(target.values, rows), predictions) };
  const [labels, { classes }, { positive = 1 }] = [take(target.labels, rows), target, decisionOf(schema.label)];
  // Ranking sorts the rows once a class.
  const ranks = classes === 2 || schema.metric === "auc" || schema.metric === "averagePrecision";
  const scores = definedScores({
    ...classificationScores(confusionMatrix(labels, likeliestClasses(predictions, classes), classes)),
    ...ranks && rankingScores(labels, predictions, { positive }),
    logLoss: logLoss(labels, predictions, classes),
  });
  return classes === 2 ? { scores, counts: countByProbability(labels, predictions, positive) } : { scores };
}
