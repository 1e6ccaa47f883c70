import type { Arena } from "../arena.ts";
import { type Examples, weightAt } from "../examples.ts";
import { Grid } from "../grid.ts";
import { addressOrNone, type Kernel } from "../kernel.ts";
import { DRAW_BITS, MAX_DRAWS, MAX_ROWS } from "./bag.ts";

/** A class is thinned to no fewer rows than this, and to no less than one row in `MAX_STRIDE`. */
export const SAMPLE_ROWS = 1024;
const MAX_STRIDE = 16;
const RUN_WORDS = 3;

/** For each example: for a number target its amount and its weight, or else its weight if it has one. */
export function createAmounts({ rows, classes, weights }: Examples, arena: Arena): Float64Array {
  return arena.array(Float64Array, classes > 0 ? weights.length : 2 * rows.length);
}

/** Sets what each example adds to a sum. `allRows` is the number of rows whose weights have a mean of 1. */
export function fillAmounts(amounts: Float64Array, { classes, values, weights }: Examples, allRows: number): void {
  const grid = new Grid(allRows * MAX_DRAWS * MAX_STRIDE);
  if (classes > 0) return weights.forEach((weight, at) => amounts[at] = grid.roundWeight(weight));
  for (let at = 0; at < values.length; at++) {
    amounts[2 * at] = grid.round(values[at] * weightAt(weights, at));
    amounts[2 * at + 1] = grid.roundWeight(weightAt(weights, at));
  }
}

/**
 * The rows of one node, or a sample of them, given to the kernel for the search of its split. The examples are sorted by
 * class, so a node has a run of rows for each class that is present, and only those get a lane. A number target has two
 * lanes: the weighted sum and the weight.
 */
export class NodeSample {
  /** The bag, in which each node of the growing tree is one stretch. */
  readonly entries: Int32Array;
  /** The address of as much room again, which holds the sample until the node is split. */
  readonly spare: number;
  /** The sum in each lane. */
  readonly totals: Float64Array;
  /** What each lane stands for: a class, or 0 and 1 for a number target. */
  readonly labels: Int32Array;
  lanes = 0;
  size = 0;
  readonly #isNumeric: boolean;
  readonly #address: number;
  /** For each class, the first example after it. */
  readonly #classEnds: Int32Array;

  constructor(
    private readonly kernel: Kernel,
    arena: Arena,
    private readonly examples: Examples,
    amounts: Float64Array,
  ) {
    const { rows, classes } = examples;
    const lanes = Math.max(2, classes);
    this.#isNumeric = classes === 0;
    this.entries = arena.array(Int32Array, rows.length);
    this.#address = this.entries.byteOffset | 0;
    this.spare = arena.array(Int32Array, rows.length).byteOffset | 0;
    this.totals = arena.array(Float64Array, lanes);
    this.labels = new Int32Array(lanes).map((_, lane) => lane);
    const runs = arena.array(Int32Array, RUN_WORDS * lanes);
    kernel.useSample(this.#isNumeric, addressOrNone(amounts), this.totals.byteOffset, runs.byteOffset, this.spare);
    this.#classEnds = new Int32Array(classes);
  }

  /** To be called before the first tree, and when the examples have changed. */
  findClasses(): void {
    const { labels } = this.examples;
    for (let at = 0; at < labels.length; at++) this.#classEnds[labels[at]] = at + 1;
  }

  addressOf(entry: number): number {
    return this.#address + (entry << 2) | 0;
  }

  /** Whether all rows of the node have the same target. */
  isPure(start: number, end: number): boolean {
    const { entries, examples: { labels, values } } = this;
    const first = entries[start] >> DRAW_BITS;
    if (!this.#isNumeric) return entries[end - 1] >> DRAW_BITS < this.#classEnds[labels[first]];
    for (let at = start + 1; at < end; at++) if (values[entries[at] >> DRAW_BITS] !== values[first]) return false;
    return true;
  }

  /** Takes at least `enough` rows of each class, weighted to stand for them all. */
  load(start: number, end: number, enough: number = MAX_ROWS, seed = 0): void {
    this.lanes = 0;
    for (let from = start, to, run = 0; from < end; from = to) {
      to = this.#beginRun(from, end);
      const stride = to - from < 2 * enough ? 1 : Math.min(MAX_STRIDE, (to - from) / enough | 0);
      this.size = this.kernel.addRun(run++, this.addressOf(from), to - from, stride, seed);
    }
  }

  /** Gives the run at `start` its lane, and returns its end. */
  #beginRun(start: number, end: number): number {
    if (this.#isNumeric) {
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
}
