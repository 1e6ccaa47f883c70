import { table, task, value } from "quiver";
import { z } from "zod";
import type { Target } from "../../ml/estimator.ts";
import { confusionMatrix, likeliestClasses } from "../../ml/metrics.ts";
import { take } from "../../ml/rows.ts";
import { score } from "../../ml/scoring.ts";
import { ForestModel } from "../../ml/trees/forest/model.ts";
import { modelSchema } from "../../models/schema.ts";
import { classificationScores, type Scores, scoresSchema } from "../../models/tally.ts";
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
      serves.forEach((at, place) => scores[at] = scoresOf(target, test, predictions[place]));
    }
    return scores;
  },
});

function scoresOf(target: Target, rows: Int32Array, predictions: Float64Array): Scores {
  if (target.kind === "number") return { rmse: score("rmse", target, rows, predictions) };
  const { labels, classes } = target;
  return classificationScores(confusionMatrix(take(labels, rows), likeliestClasses(predictions, classes), classes));
}
