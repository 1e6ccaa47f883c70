import type { CategoryFeature } from "../../estimator.ts";
import { FOLDS } from "./folds.ts";
import type { Summer } from "./summing.ts";

/** The least and the most rows' worth of the overall mean that is mixed into each level's. */
const SMOOTHING = { least: 1, most: 200 };

/** The target summed by level, from which come each level's smoothed means: its class shares, or its mean number. */
export class LevelSums {
  /** How many means describe a level. */
  readonly width: number;
  /** The levels that have rows. */
  readonly seen: number[] = [];
  /** For each level and an unseen one, for all rows and then for each fold: `width` sums, and the weight. */
  readonly #sums: Float64Array;
  readonly #overall: Float64Array;
  readonly #smoothing: number;

  /** Good until `summer` is used again. */
  constructor(feature: CategoryFeature, summer: Summer) {
    const [{ levels }, { sums, squares }] = [feature, summer.sum(feature)];
    const width = this.width = summer.width;
    this.#sums = sums;
    const totals = new Float64Array(width + 1);
    for (let level = 0; level < levels; level++) {
      const line = this.#lineOf(level);
      for (let lane = 0; lane <= width; lane++) {
        let sum = 0;
        for (let fold = 1; fold <= FOLDS; fold++) sum += sums[line + fold * (width + 1) + lane];
        totals[lane] += sums[line + lane] = sum;
      }
      if (sums[line + width] > 0) this.seen.push(level);
    }
    this.#overall = totals.map((total) => total / totals[width]);
    this.#smoothing = this.#estimateSmoothing(squares, totals[width]);
  }

  /** One of the level's means without the rows of `fold`, or with all rows for fold 0. */
  mean(level: number, lane: number, fold: number): number {
    const sums = this.#sums;
    const line = this.#lineOf(level);
    const own = line + fold * (this.width + 1);
    const sum = sums[line + lane] - (fold > 0 ? sums[own + lane] : 0);
    const weight = sums[line + this.width] - (fold > 0 ? sums[own + this.width] : 0);
    return (sum + this.#smoothing * this.#overall[lane]) / (weight + this.#smoothing);
  }

  /** Whether any row of the level is in the fold. All are in fold 0. */
  isIn(level: number, fold: number): boolean {
    return this.#sums[this.#lineOf(level) + fold * (this.width + 1) + this.width] > 0;
  }

  #lineOf(level: number): number {
    return level * (FOLDS + 1) * (this.width + 1);
  }

  /** The variance within levels over that between them, by analysis of variance: noisy levels are trusted less. */
  #estimateSmoothing(squares: number, total: number): number {
    const { seen, width } = this;
    let [explained, squaredWeights, baseline] = [0, 0, 0];
    for (const level of seen) {
      const line = this.#lineOf(level);
      const weight = this.#sums[line + width];
      for (let lane = 0; lane < width; lane++) explained += this.#sums[line + lane] ** 2 / weight;
      squaredWeights += weight * weight;
    }
    for (let lane = 0; lane < width; lane++) baseline += this.#overall[lane] ** 2 * total;
    const within = (squares - explained) / (total - seen.length);
    const between = (explained - baseline - (seen.length - 1) * within) / (total - squaredWeights / total);
    const ratio = between > 0 ? within / between : Infinity;
    return ratio < SMOOTHING.most ? Math.max(ratio, SMOOTHING.least) : SMOOTHING.most;
  }
}
