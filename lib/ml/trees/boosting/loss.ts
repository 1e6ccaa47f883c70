import { type Examples, weightAt } from "../examples.ts";
import { Grid } from "../grid.ts";
import { addressOrNone, type Kernel } from "../kernel.ts";
import type { Board } from "./board.ts";
import { MAX_INFLATION } from "./sampling.ts";

/** Keeps the logarithm of a probability finite. */
const LEAST_CHANCE = 1e-15;
/** The most that one validation row adds to the loss, which bounds the sum. */
const MAX_ROW_LOSS = 2 ** 10;

/** The best constant score of each output: one for a number or the second of two classes, or else one a class. */
export function baselineOf({ classes, labels, values, weights }: Examples, trainingRows: number): Float64Array {
  const sums = new Float64Array(Math.max(2, classes));
  let total = 0;
  for (let at = 0; at < trainingRows; at++) {
    const weight = weightAt(weights, at);
    total += weight;
    if (classes > 0) sums[labels[at]] += weight;
    else sums[0] += weight * values[at];
  }
  if (classes === 0) return Float64Array.of(sums[0] / total);
  const logs = sums.map((sum) => Math.log(Math.max(sum / total, LEAST_CHANCE)));
  return classes <= 2 ? Float64Array.of(logs[1] - logs[0]) : logs;
}

function sigmoid(score: number): number {
  return 1 / (1 + Math.exp(-score));
}

/** Squared error for numbers and log loss for classes, over stretches of the examples. */
export class Loss {
  /** What slopes are rounded to. */
  readonly grid: Grid;
  readonly #lossGrid: Grid;

  constructor(private readonly board: Board, private readonly kernel: Kernel) {
    const { rows } = board.examples;
    this.grid = new Grid(2 * MAX_INFLATION * rows.length);
    this.#lossGrid = new Grid(MAX_ROW_LOSS * rows.length);
  }

  updateProbabilities(start: number, end: number): void {
    const { scores, probabilities, examples: { classes, rows: { length } } } = this.board;
    if (classes <= 2) return;
    this.kernel.updateProbabilities(scores.byteOffset, probabilities.byteOffset, classes, length, start, end);
  }

  /** Needs the probabilities up to date. */
  sum(start: number, end: number): number {
    const { scores, probabilities, examples: { classes, labels, values, weights, rows: { length } } } = this.board;
    let sum = 0;
    for (let at = start; at < end; at++) {
      let loss: number;
      if (classes === 0) loss = (scores[at] - values[at]) ** 2;
      else if (classes <= 2) loss = -Math.log(sigmoid(labels[at] === 1 ? scores[at] : -scores[at]));
      else loss = -Math.log(Math.max(probabilities[labels[at] * length + at], LEAST_CHANCE));
      sum += this.#lossGrid.round(weightAt(weights, at) * Math.min(loss, classes === 0 ? Infinity : MAX_ROW_LOSS));
    }
    return sum;
  }

  updateSlopes(output: number, start: number, end: number): void {
    const { slopes, scores, probabilities, examples: { classes, labels, values, weights, rows } } = this.board;
    this.kernel.updateSlopes(
      slopes.byteOffset,
      (classes > 2 ? probabilities.subarray(output * rows.length) : scores).byteOffset,
      (classes > 0 ? labels : values).byteOffset,
      addressOrNone(weights),
      classes,
      classes > 2 ? output : 1,
      this.grid.step,
      this.grid.shift,
      start,
      end,
    );
  }
}
