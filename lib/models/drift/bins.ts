import type { Feature } from "../../ml/estimator.ts";
import { sumOf } from "../../ml/sum.ts";
import type { Reading } from "../schema.ts";

const QUANTILES = 10;
const MOST_CATEGORIES = 20;

/** The bin of missing values. A category's last two bins are its other known values, and those never seen. */
export const MISSING_BIN = 0;

/** New rows are always from another day, or from one part of a day, so only the presence of a time is compared. */
const TIMES: readonly Reading[] = ["date", "weekday", "month", "time"];

export function marksOf(feature: Feature, reading: Reading): number[] {
  if (TIMES.includes(reading)) return [];
  if (feature.kind === "category") {
    const counts = new Int32Array(feature.levels + 1);
    for (const code of feature.codes) counts[code]++;
    return [...counts.keys()].filter((code) => code > 0 && counts[code] > 1)
      .sort((a, b) => counts[b] - counts[a]).slice(0, MOST_CATEGORIES);
  }
  const sorted = feature.values.filter((value) => !Number.isNaN(value)).sort();
  if (sorted.length === 0) return [];
  const cuts = Array.from({ length: QUANTILES - 1 }, (_, at) => Math.floor(sorted.length * (at + 1) / QUANTILES));
  return [...new Set(cuts.map((cut) => sorted[cut]))];
}

/** How many rows fall in each bin. A number has a bin at each mark as well as between them, since values repeat. */
export function binCounts(feature: Feature, marks: readonly number[]): number[] {
  if (feature.kind === "category") {
    const counts = new Array<number>(marks.length + 3).fill(0);
    const bins = new Map([[0, MISSING_BIN], [feature.levels, marks.length + 2]]);
    marks.forEach((code, at) => bins.set(code, at + 1));
    for (const code of feature.codes) counts[bins.get(code) ?? marks.length + 1]++;
    return counts;
  }
  const counts = new Array<number>(2 * marks.length + 2).fill(0);
  for (const value of feature.values) {
    let below = 0;
    while (marks[below] < value) below++;
    counts[Number.isNaN(value) ? MISSING_BIN : 2 * below + (marks[below] === value ? 2 : 1)]++;
  }
  return counts;
}

export function sharesOf(counts: readonly number[]): number[] {
  const rows = sumOf(counts);
  return counts.map((count) => count / Math.max(rows, 1));
}

/** The standard error of the difference between two samples' shares of one thing. */
export function shareNoise(share: number, rows: number, otherRows: number): number {
  return Math.sqrt(share * (1 - share) * (1 / rows + 1 / otherRows));
}

/** The share of the rows that would have to move to another bin. */
export function distance(before: readonly number[], now: readonly number[]): number {
  return before.reduce((sum, share, bin) => sum + Math.abs(share - now[bin]), 0) / 2;
}

/** About twice the distance between two samples of one source. */
export function chanceDistance(shares: readonly number[], rows: number, otherRows: number): number {
  return 0.75 * shares.reduce((sum, share) => sum + shareNoise(share, rows, otherRows), 0);
}
