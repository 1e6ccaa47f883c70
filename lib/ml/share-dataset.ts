import { share } from "../base/threads/shared.ts";
import type { Dataset, Feature } from "./estimator.ts";

export function shareDataset({ rows, features }: Dataset): Dataset {
  const shareFeature = (feature: Feature): Feature =>
    feature.kind === "number"
      ? { kind: "number", values: share(feature.values) }
      : { kind: "category", codes: share(feature.codes), levels: feature.levels };
  return { rows, features: features.map(shareFeature) };
}
