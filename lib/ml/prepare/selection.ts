import type { Dataset, FitOptions, Target } from "../estimator.ts";
import { allRows, sampleRows } from "../rows.ts";
import { trainingRows } from "../training.ts";
import { boosting } from "../trees/estimators.ts";

/** So few splits that only features which help a good deal get one. */
const SMALL_MODEL = { rounds: 10, maxDepth: 3, learningRate: 0.3, patience: 0 };
const MOST_ROWS = 100_000;

/** The positions of the features that have positive gain in a small boosted model; all of them if none has. */
export async function selectFeatures(data: Dataset, target: Target, options: FitOptions = {}): Promise<Int32Array> {
  const rows = sampleRows(trainingRows(data, target, options), MOST_ROWS, options.seed ?? 0);
  const model = await boosting(SMALL_MODEL).fit(data, target, { ...options, rows, progress: undefined });
  const gains = model.importance("gain");
  const all = allRows(data.features.length);
  const useful = all.filter((feature) => gains[feature] > 0);
  // A table too short for the trees to split says nothing against any feature.
  return useful.length > 0 ? useful : all;
}
