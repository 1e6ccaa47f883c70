import { mix32, type Random } from "../../../base/random.ts";
import { softmax } from "../../softmax.ts";
import { type Examples, weightAt } from "../examples.ts";
import { createBatch, type LevelwiseSettings } from "./board.ts";
import type { Batch } from "./kernels.ts";

/** The most that a leaf changes a class's score, before the learning rate. */
const MAX_CLASS_STEP = 5;
const LEAST_CHANCE = 1e-15;
/** The part of a row's chance of being sampled that does not depend on its gradient. */
const EVEN_PART = 0.4;

/** The rows that one tree chooses its splits from. */
export interface Sample {
  readonly batch: Batch;
  readonly size: number;
  readonly totals: Float64Array;
  readonly hessianPerRow: number;
  /** The root of the gain that a useless split has by chance. */
  readonly deviation: number;
}

/**
 * Squared error or log loss. Beyond two classes one tree serves all: its splits follow three random mixes of the classes'
 * gradients, and its leaves hold a step for each class.
 */
export class Objective {
  readonly outputs: number;
  readonly lanes: 2 | 4;
  /** Each example's score, or its odds, or its probabilities. A step multiplies those, which spares an exp a row. */
  readonly #state: Float64Array;
  /** The lanes of each training example. */
  readonly #slopes: Float64Array;
  readonly #sizes: Float32Array;
  readonly #batch: Batch;

  /** Takes over `scores`: each example's first score for each output. */
  constructor(
    private readonly settings: LevelwiseSettings,
    private readonly examples: Examples,
    private readonly training: number,
    scores: Float64Array,
  ) {
    const outputs = this.outputs = scores.length / examples.rows.length;
    const state = this.#state = examples.classes > 0 && outputs === 1 ? scores.map(Math.exp) : scores;
    for (let line = 0; outputs > 1 && line < state.length; line += outputs) softmax(state, line, outputs);
    this.lanes = outputs > 1 ? 4 : 2;
    this.#slopes = new Float64Array(training * this.lanes);
    this.#sizes = new Float32Array(training);
    this.#batch = createBatch(training, this.lanes);
  }

  /** Rows with large gradients are likelier to be taken, and are weighted so that sums stay unbiased. */
  sample(random: Random): Sample {
    const { training, lanes, settings: { rowShare } } = this;
    const [slopes, sizes, batch] = [this.#slopes, this.#sizes, this.#batch];
    if (lanes === 2) this.#updateSlopes();
    else this.#updateMixedSlopes(random);
    let sum = 0, squares = 0;
    for (let row = 0; row < training; row++) {
      sum += sizes[row];
      squares += sizes[row] * sizes[row];
    }
    const even = rowShare * EVEN_PART, perSize = sum > 0 ? (rowShare - even) * training / sum : 0;
    const seed = random.below(2 ** 31), { rows, slopes: taken } = batch;
    let size = 0;
    for (let row = 0; row < training; row++) {
      const luck = mix32(seed + Math.imul(row, 0x9e3779b9) | 0) >>> 2;
      rows[size] = row;
      size = size + (luck - (Math.min(1, even + perSize * sizes[row]) * 2 ** 30 | 0) >>> 31) | 0;
    }
    const totals = new Float64Array(lanes);
    for (let at = 0; at < size; at++) {
      const row = rows[at], inflation = Math.max(1, 1 / (even + perSize * sizes[row]));
      for (let lane = 0; lane < lanes; lane++) {
        totals[lane] += taken[at * lanes + lane] = inflation * slopes[row * lanes + lane];
      }
    }
    const deviation = totals[0] > 0 ? Math.sqrt(squares / (lanes - 1) / totals[0]) : 0;
    return { batch, size, totals, hessianPerRow: totals[0] / training, deviation };
  }

  /** Takes a Newton step in each leaf, from all its training rows. Returns the steps, and the leaves' rows. */
  step(leafOf: Uint16Array, leaves: number, learningRate: number): { values: Float32Array; covers: Float32Array } {
    const { outputs, training, settings: { l2 }, examples: { classes } } = this;
    const [sums, covers, slopes] = [new Float64Array(2 * leaves * outputs), new Float32Array(leaves), this.#slopes];
    for (let row = 0; row < training; row++) covers[leafOf[row]]++;
    if (outputs > 1) this.#sumClasses(leafOf, sums);
    else {
      for (let row = 0; row < training; row++) {
        sums[leafOf[row] << 1] += slopes[row << 1];
        sums[leafOf[row] << 1 | 1] += slopes[row << 1 | 1];
      }
    }
    const limit = classes > 0 ? MAX_CLASS_STEP : Infinity;
    const values = new Float32Array(leaves * outputs);
    const changes = new Float64Array(values.length);
    for (let at = 0; at < values.length; at++) {
      values[at] = learningRate * Math.max(-limit, Math.min(limit, -sums[2 * at + 1] / (sums[2 * at] + l2)));
      changes[at] = classes > 0 ? Math.exp(values[at]) : values[at];
    }
    this.#apply(leafOf, changes);
    return { values, covers };
  }

  validationLoss(): number {
    const { outputs, examples: { rows, classes, labels, values, weights } } = this;
    const state = this.#state;
    let sum = 0;
    for (let row = this.training; row < rows.length; row++) {
      const chance = outputs > 1
        ? state[row * outputs + labels[row]]
        : 1 / (1 + (labels[row] ? 1 / state[row] : state[row]));
      const loss = classes === 0 ? (state[row] - values[row]) ** 2 : -Math.log(Math.max(chance, LEAST_CHANCE));
      sum += weightAt(weights, row) * loss;
    }
    return sum;
  }

  #updateSlopes(): void {
    const { training, examples: { classes, labels, values, weights } } = this;
    const [state, slopes, sizes] = [this.#state, this.#slopes, this.#sizes];
    for (let row = 0; row < training; row++) {
      const weight = weightAt(weights, row);
      const other = classes > 0 ? 1 / (1 + state[row]) : 0;
      const gradient = weight * (classes > 0 ? 1 - other - labels[row] : state[row] - values[row]);
      slopes[row << 1] = classes > 0 ? weight * other * (1 - other) : weight;
      slopes[row << 1 | 1] = gradient;
      sizes[row] = Math.abs(gradient);
    }
  }

  #updateMixedSlopes(random: Random): void {
    const { training, outputs, examples: { labels, weights } } = this;
    const [state, slopes, sizes] = [this.#state, this.#slopes, this.#sizes];
    const mixes = mixesOf(outputs, random);
    for (let row = 0; row < training; row++) {
      const weight = weightAt(weights, row), own = 3 * labels[row], line = row * outputs;
      let a = -mixes[own], b = -mixes[own + 1], c = -mixes[own + 2], squares = 0;
      for (let label = 0, mix = 0; label < outputs; label++, mix = mix + 3 | 0) {
        const chance = state[line + label | 0];
        a += chance * mixes[mix];
        b += chance * mixes[mix + 1 | 0];
        c += chance * mixes[mix + 2 | 0];
        squares += chance * chance;
      }
      slopes[row << 2] = weight * Math.max(0, 1 - squares);
      slopes[row << 2 | 1] = weight * a;
      slopes[row << 2 | 2] = weight * b;
      slopes[row << 2 | 3] = weight * c;
      sizes[row] = weight * Math.sqrt(a * a + b * b + c * c);
    }
  }

  #sumClasses(leafOf: Uint16Array, sums: Float64Array): void {
    const { training, outputs, examples: { labels, weights } } = this;
    const state = this.#state;
    for (let row = 0; row < training; row++) {
      const weight = weightAt(weights, row), line = row * outputs, first = 2 * leafOf[row] * outputs;
      for (let label = 0, cell = first; label < outputs; label++, cell = cell + 2 | 0) {
        const chance = state[line + label | 0], weighted = weight * chance;
        sums[cell] += weighted * (1 - chance);
        sums[cell | 1] += weighted;
      }
      sums[first + 2 * labels[row] + 1] -= weight;
    }
  }

  #apply(leafOf: Uint16Array, changes: Float64Array): void {
    const { outputs, examples: { classes } } = this;
    const state = this.#state;
    if (classes === 0) { for (let row = 0; row < leafOf.length; row++) state[row] += changes[leafOf[row]]; }
    else if (outputs === 1) { for (let row = 0; row < leafOf.length; row++) state[row] *= changes[leafOf[row]]; }
    else {
      for (let row = 0; row < leafOf.length; row++) {
        const line = row * outputs, first = leafOf[row] * outputs;
        let total = 0;
        for (let label = 0; label < outputs; label++) total += state[line + label | 0] *= changes[first + label | 0];
        const scale = 1 / total;
        for (let label = 0; label < outputs; label++) state[line + label | 0] *= scale;
      }
    }
  }
}

/** For each class, a random direction in three dimensions. */
function mixesOf(classes: number, random: Random): Float64Array {
  return Float64Array.from({ length: 3 * classes }, () => random.normal());
}
