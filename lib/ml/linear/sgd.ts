import { Random } from "../../base/random.ts";
import type { FitOptions } from "../estimator.ts";
import { allRows } from "../rows.ts";
import type { Design } from "./design.ts";
import type { LinearSettings } from "./settings.ts";

/** Batches grow with the data, so that one learning rate suits any number of rows. */
const BATCHES_PER_PASS = 256;
const SLOPE_MEMORY = 0.9;
const SQUARE_MEMORY = 0.999;

/**
 * Approaches the ridge solution by mini-batch SGD. Steps are sized as in Adam (Kingma and Ba, 2015), which bounds them
 * whatever the data, and shrink linearly to zero. `values` has mean 0 and variance 1. A batch is a run of neighbouring
 * rows, which is fast to read, so the design must hold its rows in random order.
 */
export function descend(
  design: Design,
  values: Float64Array,
  settings: LinearSettings,
  options: FitOptions,
): Float64Array {
  const { size, matrix: { rows } } = design;
  const standard = new Float64Array(size);
  const raw = new Float64Array(size);
  const gradient = new Float64Array(size);
  const slopes = new Float64Array(size);
  const squares = new Float64Array(size);
  const random = new Random(options.seed ?? 0, 1);
  const batches = Math.min(rows, BATCHES_PER_PASS);
  const order = allRows(batches);
  const steps = settings.iterations * BATCHES_PER_PASS;
  for (let step = 0; step < steps; step++) {
    if (step % batches === 0) random.shuffle(order);
    batchGradient(design, design.toRaw(standard, raw), values, order[step % batches], batches, gradient);
    design.addRidge(settings.regularization, standard, gradient);
    const warmUp = Math.sqrt(1 - SQUARE_MEMORY ** (step + 1)) / (1 - SLOPE_MEMORY ** (step + 1));
    const rate = settings.learningRate * (1 - step / steps) * warmUp;
    for (let at = 0; at < size; at++) {
      slopes[at] += (1 - SLOPE_MEMORY) * (gradient[at] - slopes[at]);
      squares[at] += (1 - SQUARE_MEMORY) * (gradient[at] * gradient[at] - squares[at]);
      standard[at] -= rate * slopes[at] / (Math.sqrt(squares[at]) + 1e-8);
    }
    options.progress?.(step + 1, steps);
  }
  return standard;
}

/** Estimates the gradient of the mean squared error from one of `batches` batches. */
function batchGradient(
  design: Design,
  raw: Float64Array,
  values: Float64Array,
  batch: number,
  batches: number,
  gradient: Float64Array,
): void {
  const { matrix, shares, size } = design;
  gradient.fill(0);
  const end = Math.floor((batch + 1) * matrix.rows / batches);
  for (let row = Math.floor(batch * matrix.rows / batches); row < end; row++) {
    const error = batches * shares[row] * (matrix.dot(row, raw, 0) + raw[size - 1] - values[row]);
    matrix.addTo(row, error, gradient, 0);
    gradient[size - 1] += error;
  }
  design.toStandardGradient(gradient);
}
