import { modulePath } from "../../base/installation.ts";
import type { Dataset, FitOptions, Target } from "../estimator.ts";
import type { Split } from "../splits.ts";
import type { Job } from "../../base/threads/job.ts";
import { shareDataset } from "../share-dataset.ts";
import { Team } from "../../base/threads/team.ts";
import { fitFold, type FoldFit } from "./fold.ts";

/** Below the first, in rows × features, a thread starts too late to help. Above the second, in rows, threads share each fold. */
const SIDE_BY_SIDE = { fromCells: 5000, toRows: 30_000 };

interface Folding {
  readonly data: Dataset;
  readonly target: Target;
  readonly splits: readonly Split[];
  readonly options: FitOptions;
}

export const fitOneFold: Job<Folding, Promise<FoldFit>> = {
  name: "fit-one-fold",
  start: ({ data, target, splits, options }) => (at) =>
    fitFold(data, target, splits[at], { ...options, seed: 101 * (options.seed ?? 0) + at }),
};

export async function fitFolds(
  data: Dataset,
  target: Target,
  splits: readonly Split[],
  options: FitOptions,
): Promise<FoldFit[]> {
  const { progress, threads = navigator.hardwareConcurrency, ...shared } = options;
  const rows = Math.max(...splits.map(({ train, test }) => train.length + test.length));
  if (threads > 1 && rows <= SIDE_BY_SIDE.toRows && rows * data.features.length >= SIDE_BY_SIDE.fromCells) {
    using team = new Team(modulePath("lib/ml/auto/worker"), Math.min(threads, splits.length));
    const input = { data: shareDataset(data), target, splits, options: { ...shared, threads: 1 } };
    return await team.map(fitOneFold, input, splits.length, progress);
  }
  const folds: FoldFit[] = [];
  for (const at of splits.keys()) {
    const ofFold = (done: number, total: number): void => progress?.(at * total + done, splits.length * total);
    folds.push(await fitOneFold.start({ data, target, splits, options: { ...options, progress: ofFold } })(at));
  }
  return folds;
}
