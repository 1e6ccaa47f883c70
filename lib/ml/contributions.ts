import { QuiverError } from "../base/errors.ts";
import type { Dataset, Model } from "./estimator.ts";

export function contributionsOf(model: Model, data: Dataset, classes: Int32Array): Float64Array {
  if (model.contributions) return model.contributions(data, classes);
  throw new QuiverError(`A "${model.state().kind}" model gives no contributions. Train with another learner.`);
}
