import { z } from "zod";
import { QuiverError } from "../base/errors.ts";
import { fitAuto } from "./auto/fit.ts";
import { bayesSettings, fitBayes } from "./bayes.ts";
import type { Dataset, Estimator, FitOptions, Model, Target } from "./estimator.ts";
import { fitLogistic } from "./linear/logistic.ts";
import { fitLinear } from "./linear/regression.ts";
import { linearSettings, logisticSettings } from "./linear/settings.ts";
import { fitBoosting } from "./trees/boosting/fit.ts";
import { fitForest, fitTree } from "./trees/forest/fit.ts";
import { boostingSettings, forestSettings, treeSettings } from "./trees/settings.ts";

/** A learner and its settings as JSON, such as `{ model: "forest", maxDepth: 12 }`. */
const learnerSchema = z.discriminatedUnion("model", [
  z.strictObject({ model: z.literal("auto") }),
  forestSettings.extend({ model: z.literal("forest") }),
  treeSettings.extend({ model: z.literal("tree") }),
  boostingSettings.extend({ model: z.literal("boosting") }),
  logisticSettings.extend({ model: z.literal("logistic") }),
  bayesSettings.extend({ model: z.literal("bayes") }),
  linearSettings.extend({ model: z.literal("linear") }),
]);

export type LearnerSpec = z.input<typeof learnerSchema>;
type Learner = z.output<typeof learnerSchema>;

/** Checks a spec, and fills in its defaults. */
export function parseLearner(spec: unknown): Learner {
  const { data, error } = learnerSchema.safeParse(spec);
  if (data) return data;
  throw new QuiverError(`The learner ${JSON.stringify(spec)} is not valid:\n${z.prettifyError(error)}`);
}

export function createEstimator(spec: LearnerSpec): Estimator {
  const learner = parseLearner(spec);
  return { fit: (data, target, options = {}) => fit(learner, data, target, options) };
}

async function fit(learner: Learner, data: Dataset, target: Target, options: FitOptions): Promise<Model> {
  switch (learner.model) {
    case "auto":
      return await fitAuto(data, target, options);
    case "forest":
      return await fitForest(learner, data, target, options);
    case "tree":
      return await fitTree(learner, data, target, options);
    case "boosting":
      return await fitBoosting(learner, data, target, options);
    case "logistic":
      return fitLogistic(learner, data, target, options);
    case "bayes":
      return fitBayes(learner, data, target, options);
    case "linear":
      return await fitLinear(learner, data, target, options);
  }
}
