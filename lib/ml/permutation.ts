import { Random } from "../base/random.ts";
import type { Dataset, FitOptions, Model, Target } from "./estimator.ts";
import { allRows, sampleRows, subset, takeFeature } from "./rows.ts";
import { score } from "./scoring.ts";

export interface PermutationOptions extends Pick<FitOptions, "seed" | "progress"> {
  /** The rows to measure on, which the model should not have learned from; all by default. */
  readonly rows?: Int32Array;
  /** Shuffles to average over. Default 3. */
  readonly repeats?: number;
  /** More rows than this are sampled, since each is predicted again for every feature and repeat. Default 10,000. */
  readonly maxRows?: number;
}

/** For each feature, how much the loss rises when its values are shuffled: log loss for classes, RMSE for numbers. */
export function permutationImportance(
  model: Model,
  data: Dataset,
  target: Target,
  options: PermutationOptions = {},
): number[] {
  const { seed = 0, repeats = 3, maxRows = 10_000, progress } = options;
  const rows = sampleRows(options.rows ?? allRows(data.rows), maxRows, seed);
  const { features } = subset(data, rows);
  const metric = target.kind === "class" ? "logLoss" : "rmse";
  const lossWith = (given: Dataset["features"]): number =>
    score(metric, target, rows, model.predict({ rows: rows.length, features: given }));
  const baseline = lossWith(features);
  return features.map((feature, index) => {
    const random = new Random(seed, index + 1);
    let rise = 0;
    for (let repeat = 0; repeat < repeats; repeat++) {
      rise += lossWith(features.with(index, takeFeature(feature, random.shuffle(allRows(rows.length))))) - baseline;
    }
    progress?.(index + 1, features.length);
    return rise / repeats;
  });
}
