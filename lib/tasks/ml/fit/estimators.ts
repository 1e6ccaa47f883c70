import type { Estimator, Model } from "../../../ml/estimator.ts";
import { parseLearner } from "../../../ml/learner-spec.ts";
import { createEstimator } from "../../../ml/learners.ts";
import { PreparedModel } from "../../../ml/prepare/model.ts";
import { withPreparation } from "../../../ml/prepare/pipeline.ts";
import { ForestModel } from "../../../ml/trees/forest/model.ts";
import { type Candidate, depthOf, type Preparation } from "./candidates.ts";

/** One fit, and the positions of the candidates that it serves. */
export interface SharedFit {
  readonly fitted: Candidate;
  readonly serves: readonly number[];
}

export function estimatorOf({ model, settings }: Candidate, preparation: Preparation): Estimator {
  const estimator = createEstimator(parseLearner({ model, ...settings }));
  return Object.values(preparation).some(Boolean) ? withPreparation(estimator, preparation) : estimator;
}

/** A deep forest holds every shallower one, so candidates that differ only in depth share one fit. */
export function sharedFits(candidates: readonly Candidate[]): SharedFit[] {
  const groups = Map.groupBy(candidates.keys(), (at) => {
    const { model, settings } = candidates[at];
    return model === "forest" || model === "tree" ? JSON.stringify([model, { ...settings, maxDepth: undefined }]) : at;
  });
  return [...groups.values()].map((serves) => ({
    fitted: serves.map((at) => candidates[at]).reduce((a, b) => depthOf(b) > depthOf(a) ? b : a),
    serves,
  }));
}

/** The model that `candidate` would give, from the fit that serves it. */
export function modelFor(candidate: Candidate, fitted: Model): Model {
  if (fitted instanceof PreparedModel) return new PreparedModel(fitted.steps, modelFor(candidate, fitted.inner));
  const maxDepth = depthOf(candidate);
  return fitted instanceof ForestModel && maxDepth < Infinity ? fitted.cut({ maxDepth }) : fitted;
}
