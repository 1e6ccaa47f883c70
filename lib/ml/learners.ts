import { fitAuto } from "./auto/fit.ts";
import { fitBayes } from "./bayes.ts";
import type { Dataset, Estimator, FitOptions, Model, Target } from "./estimator.ts";
import { type Learner, type LearnerSpec, parseLearner } from "./learner-spec.ts";
import { fitLogistic } from "./linear/logistic.ts";
import { fitLinear } from "./linear/regression.ts";
import { fitBoosting } from "./trees/boosting/fit.ts";
import { fitForest, fitTree } from "./trees/forest/fit.ts";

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
