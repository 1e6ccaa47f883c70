import type { CategoryFeature } from "../estimator.ts";
import { allRows } from "../rows.ts";
import { sharedArray } from "../../base/threads/shared.ts";

export function levelCounts({ codes, levels }: CategoryFeature, rows: Int32Array): Int32Array {
  const counts = new Int32Array(levels);
  for (let at = 0; at < rows.length; at++) counts[codes[rows[at]]]++;
  return counts;
}

/**
 * Each level's rank by frequency among `rows`: 0 for the commonest, the lower code first in a tie. Levels that do not
 * occur share the next rank, which is also in a last, extra entry for codes beyond `levels`.
 */
export function frequencyRanks(feature: CategoryFeature, rows: Int32Array): Int32Array {
  const counts = levelCounts(feature, rows);
  const seen = allRows(feature.levels).filter((code) => counts[code] > 0);
  const ranks = new Int32Array(feature.levels + 1).fill(seen.length);
  seen.sort((a, b) => counts[b] - counts[a] || a - b).forEach((code, rank) => ranks[code] = rank);
  return ranks;
}

/** The column with each code replaced by its rank, as numbers. */
export function indexed({ codes }: CategoryFeature, ranks: Int32Array): Float32Array {
  const values = sharedArray(Float32Array, codes.length);
  const unseen = ranks.length - 1;
  for (let row = 0; row < codes.length; row++) values[row] = ranks[Math.min(codes[row], unseen)];
  return values;
}
