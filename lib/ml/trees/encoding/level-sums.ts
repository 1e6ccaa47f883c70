import { mix32 } from "../../../base/random.ts";
import type { CategoryFeature } from "../../estimator.ts";
import { lowestBit } from "../arrays.ts";
import { type Examples, weightAt } from "../examples.ts";
import { FOLDS } from "./folds.ts";

/** Beyond this many classes, a level is described by its shares of this many random halves of the classes. */
export const MAX_SHARES = 16;

/** The least and the most rows' worth of the overall mean that is mixed into each level's. */
const SMOOTHING = { least: 1, most: 200 };
const BLOCK_ROWS = 512;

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

  /** `folds` holds each example's fold, from 1. Those in fold 0 are left out. */
  constructor({ codes, levels }: CategoryFeature, examples: Examples, folds: Uint8Array) {
    const { classes } = examples;
    const width = this.width = classes <= 2 ? 1 : Math.min(classes, MAX_SHARES);
    const sums = this.#sums = new Float64Array((levels + 1) * (FOLDS + 1) * (width + 1));
    const squares = addExamples(sums, width, codes, levels, examples, folds);
    const totals = new Float64Array(width + 1);
    for (let level = 0; level < levels; level++) {
      const line = this.#lineOf(level);
      for (let fold = 1; fold <= FOLDS; fold++) {
        for (let lane = 0; lane <= width; lane++) sums[line + lane] += sums[line + fold * (width + 1) + lane];
      }
      if (sums[line + width] > 0) this.seen.push(level);
      for (let lane = 0; lane <= width; lane++) totals[lane] += sums[line + lane];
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

/** Returns the weighted sum of the squares of all that it added. */
function addExamples(
  sums: Float64Array,
  width: number,
  codes: CategoryFeature["codes"],
  levels: number,
  examples: Examples,
  folds: Uint8Array,
): number {
  const { rows, classes } = examples;
  const lanesOfClass = Int32Array.from({ length: classes }, (_, label) => lanesOf(label, classes));
  const lines = new Int32Array(BLOCK_ROWS);
  let squares = 0;
  for (let start = 0; start < rows.length; start += BLOCK_ROWS) {
    const end = Math.min(rows.length, start + BLOCK_ROWS);
    findLines(lines, codes, levels, rows.subarray(start, end), folds.subarray(start, end));
    squares = addBlock(sums, width, lines, lanesOfClass, examples, start, end, squares);
  }
  return squares;
}

/** Each row's level and fold as one number, or -1 for a row that is left out. */
function findLines(
  lines: Int32Array,
  codes: CategoryFeature["codes"],
  levels: number,
  rows: Int32Array,
  folds: Uint8Array,
): void {
  for (let at = 0; at < rows.length; at++) {
    const code = codes[rows[at]];
    lines[at] = folds[at] === 0 || code < 0 || code >= levels ? -1 : code * (FOLDS + 1) + folds[at];
  }
}

function addBlock(
  sums: Float64Array,
  width: number,
  lines: Int32Array,
  lanesOfClass: Int32Array,
  { classes, labels, values, weights }: Examples,
  start: number,
  end: number,
  squares: number,
): number {
  // The weights come first, in a short loop, which lets the processor wait for many cache misses at once.
  for (let at = start; at < end; at++) {
    const line = lines[at - start];
    if (line >= 0) sums[line * (width + 1) + width] += weightAt(weights, at);
  }
  for (let at = start; at < end; at++) {
    const line = lines[at - start] * (width + 1);
    if (line < 0) continue;
    const weight = weightAt(weights, at);
    const value = classes > 0 ? 1 : values[at];
    for (let lanes = classes > 0 ? lanesOfClass[labels[at]] : 1; lanes !== 0; lanes &= lanes - 1) {
      sums[line + lowestBit(lanes)] += weight * value;
      squares += weight * value * value;
    }
  }
  return squares;
}

/** A bit for each share that the class counts towards. */
export function lanesOf(label: number, classes: number): number {
  if (classes <= 2) return label;
  return classes <= MAX_SHARES ? 1 << label : mix32(label + 1) % 2 ** MAX_SHARES;
}
