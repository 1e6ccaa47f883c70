import type { Dataset, FitOptions, Target } from "../estimator.ts";
import { createEstimator, parseLearner } from "../learners.ts";
import { permutationImportance } from "../permutation.ts";
import { allRows } from "../rows.ts";

/** The positions of the features that have positive importance in a small boosted model. */
export async function selectFeatures(data: Dataset, target: Target, options: FitOptions = {}): Promise<Int32Array> {
  const model = await createEstimator(parseLearner({ model: "boosting" })).fit(data, target, options);
  const importance = permutationImportance(model, data, target, { ...options, repeats: 1 });
  return allRows(data.features.length).filter((feature) => importance[feature] > 0);
}
