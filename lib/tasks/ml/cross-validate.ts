import { table, task, value } from "quiver";
import { z } from "zod";
import { decide } from "../../ml/decision.ts";
import type { Target } from "../../ml/estimator.ts";
import { confusionMatrix, logLoss } from "../../ml/metrics.ts";
import { take } from "../../ml/rows.ts";
import { rankingScores } from "../../ml/scoring.ts";
import { ForestModel } from "../../ml/trees/forest/model.ts";
import { decisionOf } from "../../models/label.ts";
import { type ModelSchema, modelSchema } from "../../models/schema.ts";
import {
  classificationScores,
  definedScores,
  regressionScores,
  type Scores,
  scoresSchema,
} from "../../models/scores.ts";
import { candidateSchema, depthOf, estimatorOf, modelFor, preparationSchema, sharedFits } from "./candidates.ts";
import { loadDataset } from "./dataset.ts";
import { foldSchema, splitOf } from "./folds.ts";

/** Scores every candidate on one fold. All that depends on labels or frequencies is learned inside the fold. */
export const crossValidate = task({
  inputs: {
    fold: value(foldSchema),
    rows: table(),
    schema: value(modelSchema),
    candidates: value(z.array(candidateSchema).min(1)),
    preparation: value(preparationSchema),
    seed: value(z.int()),
  },
  output: value(z.array(scoresSchema)),
  threads: "all",
  async run({ fold, rows, schema, candidates, preparation, seed }, context) {
    const { data, target } = loadDataset(rows, schema);
    const { train, test } = splitOf(fold, rows, target, seed);
    const scores: Scores[] = [];
    for (const { fitted, serves } of sharedFits(candidates)) {
      const progress = (done: number, total: number): void => context.progress(done, total, fitted.model);
      const options = { rows: train, seed, threads: context.threads, progress };
      const model = await estimatorOf(fitted, preparation).fit(data, target, options);
      const served = serves.map((at) => candidates[at]);
      const predictions = model instanceof ForestModel
        ? await model.predictAtDepths(served.map(depthOf), data, { rows: test, threads: context.threads })
        : served.map((candidate) => modelFor(candidate, model).predict(data, test));
      serves.forEach((at, place) => scores[at] = scoresOf(target, test, predictions[place], schema));
    }
    return scores;
  },
});

function scoresOf(target: Target, rows: Int32Array, predictions: Float64Array, schema: ModelSchema): Scores {
  if (target.kind === "number") return regressionScores(take(target.values, rows), predictions);
  const [labels, { classes }, decision] = [take(target.labels, rows), target, decisionOf(schema.label)];
  // Ranking sorts the rows once a class.
  const ranks = classes === 2 || schema.metric === "auc" || schema.metric === "averagePrecision";
  return definedScores({
    ...classificationScores(confusionMatrix(labels, decide(predictions, classes, decision), classes)),
    ...ranks && rankingScores(labels, predictions, decision),
    logLoss: logLoss(labels, predictions, classes),
  });
}
