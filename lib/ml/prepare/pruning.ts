import { formatPercent } from "../../base/text/units.ts";
import type { Feature } from "../estimator.ts";
import { take } from "../rows.ts";
import { levelCounts } from "./indexing.ts";

/** Each is a share of all rows. Missing is not counted as a value. */
export interface ColumnShares {
  readonly missing: number;
  readonly distinct: number;
  /** Of the commonest value. */
  readonly constant: number;
}

/** A limit that is left out drops nothing. */
export interface PruningLimits {
  readonly maxMissing?: number;
  readonly maxDistinct?: number;
  /** Reaching this limit is enough, so 1 drops the columns that never vary. */
  readonly maxConstant?: number;
}

/** `missingCode` is the level that stands for a missing category, if there is one. */
export function columnShares(feature: Feature, rows: Int32Array, missingCode?: number): ColumnShares {
  const counts = feature.kind === "number"
    ? runLengths(take(feature.values, rows).sort())
    : levelCounts(feature, rows).filter((count, code) => count > 0 && code !== missingCode);
  let known = 0;
  let commonest = 0;
  for (const count of counts) {
    known += count;
    commonest = Math.max(commonest, count);
  }
  const total = rows.length || 1;
  return { missing: (rows.length - known) / total, distinct: counts.length / total, constant: commonest / total };
}

/** Why a column should be dropped, such as "62% missing"; nothing if it should stay. */
export function pruneReason(shares: ColumnShares, limits: PruningLimits): string | undefined {
  if (shares.missing > (limits.maxMissing ?? Infinity)) return `${formatPercent(shares.missing)} missing`;
  if (shares.distinct > (limits.maxDistinct ?? Infinity)) return `${formatPercent(shares.distinct)} distinct`;
  if (shares.constant >= (limits.maxConstant ?? Infinity)) return `${formatPercent(shares.constant)} one value`;
  return undefined;
}

/** NaN sorts last, and is left out. */
function runLengths(sorted: Float32Array | Float64Array): number[] {
  const lengths: number[] = [];
  for (let at = 0; at < sorted.length && !Number.isNaN(sorted[at]); at++) {
    if (at > 0 && sorted[at] === sorted[at - 1]) lengths[lengths.length - 1]++;
    else lengths.push(1);
  }
  return lengths;
}
