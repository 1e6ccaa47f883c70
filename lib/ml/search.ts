import { QuiverError } from "../base/errors.ts";
import type { Dataset, Estimator, FitOptions, Target } from "./estimator.ts";
import { isHigherBetter, type Metric, score } from "./scoring.ts";
import type { Split } from "./splits.ts";

export interface SearchOptions extends Omit<FitOptions, "rows"> {
  readonly splits: readonly Split[];
  readonly metric: Metric;
}

export interface Trial<Settings> {
  readonly settings: Settings;
  /** One for each split. */
  readonly scores: number[];
  readonly mean: number;
}

/** Every combination of the values, the last name changing fastest. An empty grid has one: the defaults. */
export function expandGrid<Settings extends object>(
  grid: { readonly [Name in keyof Settings]: readonly Settings[Name][] },
): Settings[] {
  return Object.entries<readonly unknown[]>(grid).reduce((combinations, [name, values]) => {
    if (values.length === 0) throw new QuiverError(`The grid has no value for "${name}". Give at least one.`);
    return combinations.flatMap((settings) => values.map((value) => ({ ...settings, [name]: value })));
  }, [{} as Settings]);
}

/** The score on each split's test rows of a model fitted on its training rows. */
export async function crossValidate(
  estimator: Estimator,
  data: Dataset,
  target: Target,
  { splits, metric, progress, ...options }: SearchOptions,
): Promise<number[]> {
  const scores: number[] = [];
  for (const { train, test } of splits) {
    const model = await estimator.fit(data, target, { ...options, rows: train });
    scores.push(score(metric, target, test, model.predict(data, test)));
    progress?.(scores.length, splits.length);
  }
  return scores;
}

/** Cross-validates each candidate on the same splits. The best has the best mean score, and is the first in a tie. */
export async function gridSearch<Settings>(
  candidates: readonly Settings[],
  create: (settings: Settings) => Estimator,
  data: Dataset,
  target: Target,
  options: SearchOptions,
): Promise<{ best: Trial<Settings>; trials: Trial<Settings>[] }> {
  if (candidates.length === 0 || options.splits.length === 0) {
    throw new QuiverError("A grid search needs at least one candidate and one split.");
  }
  // Made up front, so that a mistake in the last candidate does not wait for the others to train.
  const estimators = candidates.map((settings) => create(settings));
  const trials: Trial<Settings>[] = [];
  for (const [at, estimator] of estimators.entries()) {
    const progress = (done: number, total: number): void =>
      options.progress?.(at * total + done, candidates.length * total);
    const scores = await crossValidate(estimator, data, target, { ...options, progress });
    trials.push({ settings: candidates[at], scores, mean: scores.reduce((sum, one) => sum + one) / scores.length });
  }
  const sign = isHigherBetter(options.metric) ? 1 : -1;
  return { best: trials.reduce((best, trial) => sign * trial.mean > sign * best.mean ? trial : best), trials };
}
