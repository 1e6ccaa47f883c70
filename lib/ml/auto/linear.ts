import type { Dataset, FitOptions, Target } from "../estimator.ts";
import { fitLogistic } from "../linear/logistic.ts";
import { LinearModel } from "../linear/model.ts";
import { fitLinear } from "../linear/regression.ts";
import { linearSettings, logisticSettings } from "../linear/settings.ts";
import { sampleRows, take } from "../rows.ts";

/** Numbers are held between these quantiles, so that one wild value cannot carry a prediction away. */
const TAIL = 0.005;
const SAMPLE_ROWS = 20_000;
/** Beyond this many rows × features × outputs, or this many outputs, trees leave a linear model little to add. */
const MOST = { work: 3_000_000, outputs: 10 };
/** The penalties, in rows' worth. */
const PRIOR = { logistic: 3, linear: 10 };

/** A linear model on numbers that are clipped to `limits`: a least and a most for each feature. */
export interface ClippedLinear {
  readonly limits: Float64Array;
  readonly model: LinearModel;
}

export function isLinearWorthFitting(data: Dataset, target: Target): boolean {
  const outputs = target.kind === "class" ? target.classes - 1 : 1;
  return outputs <= MOST.outputs && data.rows * data.features.length * outputs <= MOST.work;
}

export async function fitClippedLinear(
  data: Dataset,
  target: Target,
  options: FitOptions & { readonly rows: Int32Array },
): Promise<ClippedLinear> {
  const { rows, weights } = options;
  const sample = sampleRows(rows, SAMPLE_ROWS, 0);
  const limits = Float64Array.from(data.features.flatMap((feature) => {
    const sorted = feature.kind === "number" ? take(feature.values, sample).filter(Number.isFinite).sort() : [];
    const tail = Math.floor(sorted.length * TAIL);
    return sorted.length > 0 ? [sorted[tail], sorted[sorted.length - 1 - tail]] : [0, 0];
  }));
  const [input, given] = [clipped(data, limits), { rows, weights }];
  if (target.kind === "number") {
    const settings = linearSettings.parse({ scale: "numbers", regularization: PRIOR.linear / rows.length });
    return { limits, model: await fitLinear(settings, input, target, given) };
  }
  const regularization = PRIOR.logistic / rows.length;
  const settings = logisticSettings.parse({ scale: "numbers", regularization, iterations: 50, tolerance: 1e-4 });
  const { link, oneHot, coefficients } = fitLogistic(settings, input, target, given);
  // A class without rows scores -Infinity, which a blend cannot add.
  return {
    limits,
    model: new LinearModel(link, oneHot, coefficients.map((value) => value === -Infinity ? -30 : value)),
  };
}

export function clipped({ rows, features }: Dataset, limits: Float64Array): Dataset {
  return {
    rows,
    features: features.map((feature, at) => {
      if (feature.kind === "category") return feature;
      const [least, most] = [limits[2 * at], limits[2 * at + 1]];
      const { values } = feature;
      let row = 0;
      while (row < values.length && !(values[row] < least || values[row] > most)) row++;
      if (row === values.length) return feature;
      return { kind: "number", values: values.map((value) => Math.max(least, Math.min(most, value))) };
    }),
  };
}

/** As trees score: of two classes only the second has a score, since the first's is 0. */
export function linearScores({ limits, model }: ClippedLinear, data: Dataset): Float64Array {
  const scores = model.scores(clipped(data, limits));
  return scores.length === 2 * data.rows ? scores.filter((_, at) => at % 2 === 1) : scores;
}
