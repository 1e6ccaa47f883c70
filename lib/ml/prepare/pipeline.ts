import type { Dataset, Estimator, FitOptions, Model, Target } from "../estimator.ts";
import { allRows } from "../rows.ts";
import { layoutOf, trainingRows } from "../training.ts";
import { frequencyRanks } from "./indexing.ts";
import { index, keep, PreparedModel, scale } from "./model.ts";
import { fitScaling, type ScalingMethod } from "./scaling.ts";
import { selectFeatures } from "./selection.ts";

/** The steps, in the order they are taken. */
export interface Preparation {
  /** Keep only the features of positive importance in a small boosted model. */
  readonly select?: boolean;
  /** Turn each category into a number: its rank by frequency. */
  readonly index?: boolean;
  /** Scale each number, ranks included. */
  readonly scale?: ScalingMethod;
}

/** Every fit learns the steps anew from its own training rows, so nothing leaks into a fold's test rows. */
export function withPreparation<Inner extends Model>(
  estimator: Estimator<Inner>,
  preparation: Preparation,
): Estimator<PreparedModel<Inner>> {
  return {
    async fit(data: Dataset, target: Target, options: FitOptions = {}): Promise<PreparedModel<Inner>> {
      const rows = trainingRows(data, target, options);
      const layout = layoutOf(data);
      const kept = preparation.select ? await selectFeatures(data, target, options) : allRows(layout.length);
      const selected = keep(data, kept);
      const ranks = preparation.index ? fitRanks(selected, rows) : new Int32Array();
      const numbered = index(selected, { layout, kept, ranks });
      const scalings = preparation.scale ? fitScalings(numbered, rows, preparation.scale) : new Float64Array();
      const inner = await estimator.fit(scale(numbered, scalings), target, options);
      return new PreparedModel({ layout, kept, ranks, scalings }, inner);
    },
  };
}

function fitRanks({ features }: Dataset, rows: Int32Array): Int32Array {
  return Int32Array.from(features.flatMap((each) => each.kind === "category" ? [...frequencyRanks(each, rows)] : []));
}

function fitScalings({ features }: Dataset, rows: Int32Array, method: ScalingMethod): Float64Array {
  return Float64Array.from(features.flatMap((feature) => {
    if (feature.kind === "category") return [0, 1];
    const { centre, spread } = fitScaling(feature.values, rows, method);
    return [centre, spread];
  }));
}
