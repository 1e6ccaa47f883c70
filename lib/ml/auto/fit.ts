import type { Dataset, FitOptions, Target } from "../estimator.ts";
import { shuffledFolds } from "../splits.ts";
import { layoutOf, trainingRows } from "../training.ts";
import { chooseShares, type Shares } from "./blending.ts";
import { fitFold, type FoldFit } from "./fold.ts";
import { fitFolds } from "./folds.ts";
import { fitClippedLinear } from "./linear.ts";
import { BlendModel } from "./model.ts";
import { foldPlan, headStartFor, type TreeMember } from "./plan.ts";
import { Cells, keysOf } from "./statistics/cells.ts";
import { outcomesOf, StatisticsTable } from "./statistics/table.ts";

/** Fits each member once a fold, and blends them by how they did on the rows that they had not seen. */
export async function fitAuto(data: Dataset, target: Target, options: FitOptions): Promise<BlendModel> {
  const rows = trainingRows(data, target, options);
  const { seed = 0, groups, weights } = options;
  const { of, fitted } = foldPlan(rows.length);
  const splits = shuffledFolds(rows, target, Math.min(of, Math.max(2, rows.length)), seed, groups).slice(0, fitted);
  const folds = await fitFolds(data, target, splits, options);
  return await assemble(folds, chooseShares(folds, target, weights), data, target, options);
}

/** Fits the trees on all rows, for as many rounds as the later half of the folds kept on average. */
export function refit(folds: readonly FoldFit[], data: Dataset, target: Target, options: FitOptions): Promise<FoldFit> {
  const later = folds.slice(folds.length >> 1);
  const roundsOf = (member: TreeMember): number =>
    Math.ceil(later.reduce((sum, { trees }) => sum + trees[member].rounds, 0) / later.length);
  const rounds = { direct: roundsOf("direct"), residual: roundsOf("residual") };
  const everything = { train: trainingRows(data, target, options), test: new Int32Array() };
  return fitFold(data, target, everything, { ...options, rounds });
}

/** Averages the folds' trees. The statistics that they read, and the linear model, are learned again from all rows. */
export async function assemble(
  folds: readonly FoldFit[],
  shares: Shares,
  data: Dataset,
  target: Target,
  options: FitOptions,
): Promise<BlendModel> {
  const rows = trainingRows(data, target, options);
  const outcomes = outcomesOf(target, rows);
  const sources = new Map(folds.flatMap(({ inputs }) => inputs.sources).map((source) => [source.join(), source]));
  return new BlendModel({
    classes: target.kind === "class" ? target.classes : 0,
    layout: layoutOf(data),
    parts: folds.flatMap(({ inputs, trees }) =>
      Object.entries(trees).map(([member, { arrays }]) => ({
        share: shares[member as TreeMember]! / folds.length,
        inputs,
        arrays,
      }))
    ),
    tables: new Map(
      [...sources].map((
        [name, source],
      ) => [name, StatisticsTable.learn(new Cells(keysOf(data, source, rows)), outcomes)]),
    ),
    linear: folds[0].scores.linear
      ? {
        share: (shares.linear ?? 0) + headStartFor(data) * shares.residual!,
        ...await fitClippedLinear(data, target, { ...options, rows }),
      }
      : undefined,
  });
}
