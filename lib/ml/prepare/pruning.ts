import { mix32 } from "../../base/random.ts";
import { formatPercent } from "../../base/text/units.ts";

const double = new Float64Array(1);
const halves = new Int32Array(double.buffer);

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

/** From the number of rows that have each value. The other rows count as missing. */
export function countedShares(counts: Int32Array, rows: number): ColumnShares {
  let [known, distinct, commonest] = [0, 0, 0];
  for (let at = 0; at < counts.length; at++) {
    known += counts[at];
    if (counts[at] > 0) distinct++;
    if (counts[at] > commonest) commonest = counts[at];
  }
  const total = rows || 1;
  return { missing: (rows - known) / total, distinct: distinct / total, constant: commonest / total };
}

/** NaN is a missing value. */
export function numberShares(values: Float64Array): ColumnShares {
  // An open hash table, of which few values touch few pages.
  const size = Math.ceil(1.5 * values.length) + 1;
  const [keys, counts] = [new Float64Array(size), new Int32Array(size)];
  for (let row = 0; row < values.length; row++) {
    // Adding zero makes -0 into 0.
    const value = double[0] = values[row] + 0;
    if (Number.isNaN(value)) continue;
    let slot = mix32(mix32(halves[0]) ^ halves[1]) / 2 ** 32 * size | 0;
    while (counts[slot] > 0 && keys[slot] !== value) slot = slot + 1 < size ? slot + 1 : 0;
    keys[slot] = value;
    counts[slot]++;
  }
  return countedShares(counts, values.length);
}

/** Why a column should be dropped, such as "62% missing"; nothing if it should stay. */
export function pruneReason(shares: ColumnShares, limits: PruningLimits): string | undefined {
  if (shares.missing > (limits.maxMissing ?? Infinity)) return `${formatPercent(shares.missing)} missing`;
  if (shares.distinct > (limits.maxDistinct ?? Infinity)) return `${formatPercent(shares.distinct)} distinct`;
  if (shares.constant >= (limits.maxConstant ?? Infinity)) return `${formatPercent(shares.constant)} one value`;
  return undefined;
}
