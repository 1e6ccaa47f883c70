import { mix32 } from "../../../base/random.ts";
import type { CategoryFeature } from "../../estimator.ts";
import { lowestBit } from "../arrays.ts";
import { type Examples, weightAt } from "../examples.ts";
import { FOLDS } from "./folds.ts";

/** Beyond this many classes, a level is described by its shares of this many random halves of the classes. */
export const MAX_SHARES = 16;
const BLOCK_ROWS = 512;

/** Sums the target by level and fold, for one feature after another. */
export class Summer {
  /** How many means describe a level. */
  readonly width: number;
  /** Where each class has at most one share: for each example, the one place in its level's sums that it adds to. */
  readonly #places?: Uint8Array;
  /** Used again for each feature, since new memory costs more to touch than old to clear. */
  #sums = new Float64Array();

  /** `folds` holds each example's fold, from 1. Those in fold 0 are left out. */
  constructor(readonly examples: Examples, readonly folds: Uint8Array) {
    const { classes, labels } = examples;
    const width = this.width = classes <= 2 ? 1 : Math.min(classes, MAX_SHARES);
    if (classes === 0 || classes > MAX_SHARES) return;
    const places = this.#places = new Uint8Array(folds.length);
    // The first of two classes has no share, and goes straight to the weight.
    const flip = classes <= 2 ? 1 : 0;
    for (let at = 0; at < places.length; at++) places[at] = folds[at] * (width + 1) + (labels[at] ^ flip);
  }

  /**
   * For each level and an unseen one, for fold 0 and then each other: `width` sums, and the weight. Those of fold 0 are
   * zeros. They last until the next call. `squares` is the weighted sum of the squares of all that was added.
   */
  sum({ codes, levels }: CategoryFeature): { sums: Float64Array; squares: number } {
    const { width, examples, folds } = this;
    const lineLength = (FOLDS + 1) * (width + 1), length = (levels + 1) * lineLength;
    if (this.#sums.length < length) this.#sums = new Float64Array(length);
    const sums = this.#sums.subarray(0, length).fill(0);
    if (!this.#places) return { sums, squares: addExamples(sums, width, codes, levels, examples, folds) };
    addToPlaces(sums, lineLength, codes, levels, examples, this.#places);
    return { sums, squares: addUpWeights(sums.fill(0, length - lineLength), width) };
  }
}

function addToPlaces(
  sums: Float64Array,
  lineLength: number,
  codes: CategoryFeature["codes"],
  levels: number,
  { rows, weights }: Examples,
  places: Uint8Array,
): void {
  const isWeighted = weights.length > 0;
  for (let at = 0; at < rows.length; at++) {
    const code = codes[rows[at]];
    sums[Math.imul(code >= 0 && code < levels ? code : levels, lineLength) + places[at] | 0] += isWeighted
      ? weights[at]
      : 1;
  }
}

/** Adds the classes' weights to their fold's, clears fold 0, and returns the sum of those weights. */
function addUpWeights(sums: Float64Array, width: number): number {
  let total = 0;
  for (let line = 0; line < sums.length;) {
    for (let lane = 0; lane <= width; lane++) sums[line++] = 0;
    for (let fold = 1; fold <= FOLDS; fold++) {
      let weight = 0;
      for (let lane = 0; lane < width; lane++) weight += sums[line++];
      sums[line++] += weight;
      total += weight;
    }
  }
  return total;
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
