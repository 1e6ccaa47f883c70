import { Random } from "../../base/random.ts";
import type { Dataset, FitOptions, Target } from "../estimator.ts";
import { momentsOf } from "../moments.ts";
import { take } from "../rows.ts";
import { numberTarget, trainingRows } from "../training.ts";
import { Design } from "./design.ts";
import { LinearModel } from "./model.ts";
import { solveRidge } from "./ridge.ts";
import type { LinearSettings } from "./settings.ts";
import { descend } from "./sgd.ts";
import { multiply } from "./vectors.ts";

export async function fitLinear(
  settings: LinearSettings,
  data: Dataset,
  target: Target,
  options: FitOptions,
): Promise<LinearModel> {
  const { values } = numberTarget(target, "linear");
  const given = trainingRows(data, target, options);
  const rows = settings.solver === "sgd" ? new Random(options.seed ?? 0).shuffle(given.slice()) : given;
  const design = new Design(data, rows, options.weights, settings.scale, settings.regularization);
  const { mean, variance } = momentsOf(values, rows, options.weights);
  const spread = Math.sqrt(variance) || 1;
  const scaled = take(values, rows).map((value) => (value - mean) / spread);
  const standard = settings.solver === "exact"
    ? await solveRidge(design, scaled, settings.regularization)
    : descend(design, scaled, settings, options);
  multiply(standard, spread);
  standard[design.size - 1] += mean;
  return new LinearModel("identity", design.oneHot, design.toRaw(standard, new Float64Array(design.size)));
}
