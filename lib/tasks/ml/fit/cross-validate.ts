import { predictAtDepths } from "../../../ml/trees/forest/depths.ts";
import { ForestModel } from "../../../ml/trees/forest/model.ts";
import type { RunOf } from "../../late.ts";
import { assess, type Assessment } from "./assessment.ts";
import { depthOf } from "./candidates.ts";
import { estimatorOf, modelFor, sharedFits } from "./estimators.ts";
import type { crossValidate } from "./tasks.ts";
import { loadFitting } from "./fitting.ts";
import { splitOf } from "./folds.ts";

export const run: RunOf<typeof crossValidate> = async ({ fold, candidates, preparation, ...fitting }, context) => {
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
};
