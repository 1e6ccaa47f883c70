import type { NumberFeature } from "../estimator.ts";
import { momentsOf } from "../moments.ts";
import { sharedArray } from "../../base/threads/shared.ts";

/** `"deviation"` divides by the standard deviation, so zeros stay zero. `"standard"` takes off the mean first. */
export type ScalingMethod = "deviation" | "standard";

export interface Scaling {
  readonly centre: number;
  readonly spread: number;
}

type Numbers = NumberFeature["values"];

/** A constant column is not divided. */
export function fitScaling(values: Numbers, rows: Int32Array, method: ScalingMethod): Scaling {
  const { mean, variance } = momentsOf(values, rows);
  return { centre: method === "standard" ? mean : 0, spread: Math.sqrt(variance) || 1 };
}

/** A scaled copy, at the same precision. A missing value stays missing. */
export function scaled(values: Numbers, { centre, spread }: Scaling): Numbers {
  const result = sharedArray<Numbers>(values instanceof Float32Array ? Float32Array : Float64Array, values.length);
  for (let row = 0; row < values.length; row++) result[row] = (values[row] - centre) / spread;
  return result;
}
