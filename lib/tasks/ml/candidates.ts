import { z } from "zod";
import type { Json } from "../../base/json.ts";
import type { Estimator, Model } from "../../ml/estimator.ts";
import { createEstimator, parseLearner } from "../../ml/learners.ts";
import { PreparedModel } from "../../ml/prepare/model.ts";
import { withPreparation } from "../../ml/prepare/pipeline.ts";
import { expandGrid } from "../../ml/search.ts";
import { ForestModel } from "../../ml/trees/forest/model.ts";

/** A learner with one value for each setting that was given. */
export const candidateSchema = z.object({ model: z.string(), settings: z.record(z.string(), z.json()) });

export const preparationSchema = z.strictObject({
  select: z.boolean().optional(),
  index: z.boolean().optional(),
  scale: z.enum(["deviation", "standard"]).optional(),
});

export type Candidate = z.output<typeof candidateSchema>;
export type Preparation = z.output<typeof preparationSchema>;

/** A learner and its settings. A list of values is an axis of the grid: `{ model: "forest", maxDepth: [8, 16] }`. */
export interface LearnerGrid {
  readonly model: "auto" | "forest" | "tree" | "boosting" | "logistic" | "bayes" | "linear";
  readonly [setting: string]: Json | undefined;
}

/** One fit, and the positions of the candidates that it serves. */
export interface SharedFit {
  readonly fitted: Candidate;
  readonly serves: readonly number[];
}

/** Every point of every grid, checked, and each once. */
export function candidatesOf(grids: readonly LearnerGrid[]): Candidate[] {
  const candidates = grids.flatMap(({ model, ...given }) => {
    const axes = Object.entries(given).filter(([, values]) => values !== undefined)
      .map(([name, values]) => [name, Array.isArray(values) ? values : [values]]);
    return expandGrid<Candidate["settings"]>(Object.fromEntries(axes)).map((settings) => ({ model, settings }));
  });
  for (const { model, settings } of candidates) parseLearner({ model, ...settings });
  return [...new Map(candidates.map((candidate) => [JSON.stringify(candidate), candidate])).values()];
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

export function depthOf({ settings: { maxDepth } }: Candidate): number {
  return typeof maxDepth === "number" ? maxDepth : Infinity;
}

/** Such as "forest (trees 50, maxDepth 12)". */
export function describeCandidate({ model, settings }: Candidate): string {
  const parts = Object.entries(settings).map(([name, value]) => `${name} ${value}`);
  return parts.length === 0 ? model : `${model} (${parts.join(", ")})`;
}
