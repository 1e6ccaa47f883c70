export interface Moments {
  /** The total weight of the finite values. */
  readonly weight: number;
  readonly mean: number;
  /** Divided by the weight, not by one less. Exactly 0 for a constant column. */
  readonly variance: number;
}

/** The moments of the finite values at `rows`; all 0 when there are none. */
export function momentsOf(values: Float32Array | Float64Array, rows: Int32Array, weights?: Float64Array): Moments {
  // Measuring from the first value keeps a constant column's mean exact.
  const origin = values[rows.find((row) => Number.isFinite(values[row])) ?? -1];
  if (origin === undefined) return { weight: 0, mean: 0, variance: 0 };
  let weight = 0;
  let sum = 0;
  for (let at = 0; at < rows.length; at++) {
    const value = values[rows[at]];
    if (!Number.isFinite(value)) continue;
    const share = weights ? weights[rows[at]] : 1;
    weight += share;
    sum += share * (value - origin);
  }
  const mean = origin + sum / weight;
  let squares = 0;
  for (let at = 0; at < rows.length; at++) {
    const gap = values[rows[at]] - mean;
    if (Number.isFinite(gap)) squares += (weights ? weights[rows[at]] : 1) * gap * gap;
  }
  return { weight, mean, variance: squares / weight };
}
