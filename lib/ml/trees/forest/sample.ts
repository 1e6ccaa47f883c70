import { type Examples, weightAt } from "../examples.ts";
import { Grid } from "../grid.ts";
import { type Batch, createBatch } from "../histograms.ts";
import { DRAW_BITS, MAX_DRAWS } from "./bag.ts";

/** A class is thinned to no fewer rows than this, and to no less than one row in `MAX_STRIDE`. */
export const SAMPLE_ROWS = 1024;
const MAX_STRIDE = 16;

/**
 * The rows of one node, or a sample of them, laid out for the search of its split. The examples are sorted by class, so
 * a node has a run of rows for each class that is present, and only those get a lane. A number target has two lanes:
 * the weighted sum and the weight.
 */
export class NodeSample {
  readonly batch: Batch;
  /** The sum in each lane. */
  readonly totals: Float64Array;
  /** What each lane stands for: a class, or 0 and 1 for a number target. */
  readonly labels: Int32Array;
  readonly isNumeric: boolean;
  lanes = 0;
  readonly #grid: Grid;
  /** For each class, the first example after it. */
  readonly #classEnds: Int32Array;

  constructor(private readonly examples: Examples, private readonly entries: Int32Array) {
    const { classes, labels } = examples;
    this.isNumeric = classes === 0;
    this.batch = createBatch(entries.length);
    this.totals = new Float64Array(Math.max(2, classes));
    this.labels = new Int32Array(this.totals.length).map((_, lane) => lane);
    this.#grid = new Grid(entries.length * MAX_DRAWS * MAX_STRIDE);
    this.#classEnds = new Int32Array(classes);
    for (let at = 0; at < labels.length; at++) this.#classEnds[labels[at]] = at + 1;
  }

  /** Whether all rows of the node have the same target. */
  isPure(start: number, end: number): boolean {
    const { entries, examples: { labels, values } } = this;
    const first = entries[start] >> DRAW_BITS;
    if (!this.isNumeric) return entries[end - 1] >> DRAW_BITS < this.#classEnds[labels[first]];
    for (let at = start + 1; at < end; at++) if (values[entries[at] >> DRAW_BITS] !== values[first]) return false;
    return true;
  }

  /** Takes at least `enough` rows of each class, weighted to stand for them all. */
  load(start: number, end: number, enough: number, seed: number): void {
    this.batch.size = 0;
    this.lanes = 0;
    for (let from = start, to; from < end; from = to) {
      to = this.#beginRun(from, end);
      const stride = to - from < 2 * enough ? 1 : Math.min(MAX_STRIDE, (to - from) / enough | 0);
      this.#take(from, to, stride, seed);
    }
  }

  /** Sets only the totals, from every row. */
  sum(start: number, end: number): void {
    const { entries, totals, isNumeric } = this;
    this.lanes = 0;
    for (let from = start, to; from < end; from = to) {
      to = this.#beginRun(from, end);
      let weight = 0;
      let amount = 0;
      for (let at = from; at < to; at++) {
        const row = entries[at] >> DRAW_BITS;
        const draws = entries[at] & MAX_DRAWS;
        weight += draws * this.#weightOf(row);
        if (isNumeric) amount += draws * this.#amountOf(row);
      }
      if (isNumeric) totals[0] = amount;
      totals[this.lanes - 1] = weight;
    }
  }

  /** Gives the run at `start` its lane, and returns its end. */
  #beginRun(start: number, end: number): number {
    if (this.isNumeric) {
      this.lanes = 2;
      return end;
    }
    const { entries } = this;
    const label = this.labels[this.lanes++] = this.examples.labels[entries[start] >> DRAW_BITS];
    const limit = this.#classEnds[label];
    if (entries[end - 1] >> DRAW_BITS < limit) return end;
    let last = start;
    for (let length = end - start; length > 1; length -= length >> 1) {
      const half = length >> 1;
      last += half & ((entries[last + half] >> DRAW_BITS) - limit) >> 31;
    }
    return last + 1;
  }

  /** Takes one row at random from each `stride`, since an even step could fall in with a rhythm in the rows. */
  #take(start: number, end: number, stride: number, seed: number): void {
    const { entries, batch, totals, isNumeric } = this;
    const { rows, lanes, amounts, weights } = batch;
    const lane = isNumeric ? 0 : this.lanes - 1;
    let size = batch.size;
    let totalAmount = 0;
    let totalWeight = 0;
    for (let at = start; at + stride <= end; at += stride, size++) {
      seed = Math.imul(seed, 0x2c9277b5) + 1 | 0;
      const entry = entries[at + (Math.imul(seed >>> 16, stride) >> 16)];
      const row = rows[size] = entry >> DRAW_BITS;
      const times = (entry & MAX_DRAWS) * stride;
      const weight = times * this.#weightOf(row);
      lanes[size] = lane;
      totalWeight += weight;
      if (isNumeric) {
        weights[size] = weight;
        totalAmount += amounts[size] = times * this.#amountOf(row);
      } else amounts[size] = weight;
    }
    batch.size = size;
    if (isNumeric) totals[0] = totalAmount;
    totals[this.lanes - 1] = totalWeight;
  }

  #weightOf(row: number): number {
    const { weights } = this.examples;
    return weights.length > 0 ? this.#grid.roundWeight(weights[row]) : 1;
  }

  #amountOf(row: number): number {
    const { values, weights } = this.examples;
    return this.#grid.round(values[row] * weightAt(weights, row));
  }
}
