import { z } from "zod";
import type { Dataset, Estimator, Model, Target } from "../../../lib/ml/estimator.ts";
import { createEstimator, type LearnerSpec } from "../../../lib/ml/learners.ts";
import { expandGrid, gridSearch, type SearchOptions, type Trial } from "../../../lib/ml/search.ts";
import type { Split } from "../../../lib/ml/splits.ts";
import { forest } from "../../../lib/ml/trees/estimators.ts";

export const FAMILIES = ["forest", "linear"] as const;

export const gridSchema = z.object({ trees: z.array(z.int()), depths: z.array(z.int()) });

const RIDGE_PENALTIES = [0.01, 0.1, 1];

/** The features overlap and the counts are noisy, so a split sees a third of them, and no leaf is a single hour. */
const FOREST = { maxFeatures: 1 / 3, minLeaf: 5 };

export interface Problem {
  readonly data: Dataset;
  readonly target: Target;
  readonly validation: Split;
  readonly seed: number;
  readonly threads: number;
}

/** The size and depth that validate best. One forest is grown, and each candidate is cut from it. */
export async function tuneForest(problem: Problem, grid: z.output<typeof gridSchema>): Promise<Trial<LearnerSpec>> {
  const { data, target, validation, seed, threads } = problem;
  const largest = await forest({ ...FOREST, trees: Math.max(...grid.trees), maxDepth: Math.max(...grid.depths) })
    .fit(data, target, { rows: validation.train, seed, threads });
  const sizes = expandGrid({ trees: grid.trees, maxDepth: grid.depths });
  const cut = (size: typeof sizes[number]): Estimator => ({ fit: () => Promise.resolve(largest.cut(size)) });
  const { best } = await gridSearch(sizes, cut, data, target, searchOn(problem));
  return { ...best, settings: { model: "forest", ...FOREST, ...best.settings } };
}

/** The ridge penalty that validates best. One-hot columns are not scaled, so that those of single days are shrunk. */
export async function tuneLinear(problem: Problem): Promise<Trial<LearnerSpec>> {
  const candidates = RIDGE_PENALTIES
    .map((regularization): LearnerSpec => ({ model: "linear", scale: "numbers", regularization }));
  return (await gridSearch(candidates, countEstimator, problem.data, problem.target, searchOn(problem))).best;
}

/** The learner, with predictions below zero raised to zero. */
export function countEstimator(spec: LearnerSpec): Estimator {
  const estimator = createEstimator(spec);
  return {
    async fit(...training): Promise<Model> {
      const model = await estimator.fit(...training);
      return {
        predict: (data, rows) => model.predict(data, rows).map((count) => Math.max(0, count)),
        state: () => model.state(),
      };
    },
  };
}

function searchOn({ validation, seed, threads }: Problem): SearchOptions {
  return { splits: [validation], metric: "rmse", seed, threads };
}
