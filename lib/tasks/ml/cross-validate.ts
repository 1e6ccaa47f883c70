import { task, value } from "quiver";
import { z } from "zod";
import { predictAtDepths } from "../../ml/trees/forest/depths.ts";
import { ForestModel } from "../../ml/trees/forest/model.ts";
import { assess, type Assessment, assessmentSchema } from "./assessment.ts";
import { candidateSchema, depthOf, estimatorOf, modelFor, preparationSchema, sharedFits } from "./candidates.ts";
import { fittingInputs, loadFitting } from "./fitting.ts";
import { foldSchema, splitOf } from "./folds.ts";

/** Scores every candidate on one fold. All that depends on labels or frequencies is learned inside the fold. */
export const crossValidate = task({
  inputs: {
    ...fittingInputs,
    fold: value(foldSchema),
    candidates: value(z.array(candidateSchema).min(1)),
    preparation: value(preparationSchema),
  },
  output: value(z.array(assessmentSchema)),
  threads: "all",
  async run({ fold, candidates, preparation, ...fitting }, context) {
    const { data, target, options } = loadFitting(fitting, context);
    const { train, test } = splitOf(fold, fitting.rows, target, options);
    const assessments: Assessment[] = [];
    for (const { fitted, serves } of sharedFits(candidates)) {
      const progress = (done: number, total: number): void => context.progress(done, total, fitted.model);
      const model = await estimatorOf(fitted, preparation).fit(data, target, { ...options, rows: train, progress });
      const served = serves.map((at) => candidates[at]);
      const predictions = model instanceof ForestModel
        ? await predictAtDepths(model, served.map(depthOf), data, { rows: test, threads: context.threads })
        : served.map((candidate) => modelFor(candidate, model).predict(data, test));
      serves.forEach((at, place) => assessments[at] = assess(target, test, predictions[place], fitting.schema));
    }
    return assessments;
  },
});
