import { QuiverError } from "../../base/errors.ts";
import type { Dataset, FitOptions, Target } from "../estimator.ts";
import { balancedRowWeights, classTotals } from "../prepare/class-weights.ts";
import { allRows, take } from "../rows.ts";
import { softmax } from "../softmax.ts";
import { classTarget, trainingRows } from "../training.ts";
import { Design } from "./design.ts";
import { minimize, type Objective } from "./minimize.ts";
import { LinearModel } from "./model.ts";
import type { LogisticSettings } from "./settings.ts";

/** The optimiser keeps about 30 vectors of coefficients, so this many take over 2 GB. */
const MOST_COEFFICIENTS = 10_000_000;
/** The log loss curves at most this much. */
const LOSS_CURVATURE = 0.25;

export function fitLogistic(
  settings: LogisticSettings,
  data: Dataset,
  target: Target,
  options: FitOptions,
): LinearModel {
  const { labels, classes } = classTarget(target, "logistic");
  const rows = trainingRows(data, target, options);
  const weights = settings.classWeight === "balanced"
    ? balancedRowWeights(labels, classes, rows, options.weights)
    : options.weights;
  const design = new Design(data, rows, weights, settings.scale, ridgeOf(settings) / LOSS_CURVATURE);
  const { size } = design;
  checkSize(size, classes);

  const totals = classTotals(labels, classes, rows);
  const present = allRows(classes).filter((label) => totals[label] > 0);
  const ranks = take(labels, rows).map((label) => present.indexOf(label));
  const link = present.length > 2 ? settings.multiclass : "multinomial";
  const report = (fit: number, fits: number) => (done: number): void =>
    options.progress?.(fit * settings.iterations + done, fits * settings.iterations);

  // A class that no training row has gets probability 0.
  const coefficients = new Float64Array(classes * size);
  totals.forEach((total, label) => coefficients[(label + 1) * size - 1] = total > 0 ? 0 : -Infinity);
  if (link === "one-vs-rest") {
    present.forEach((label, rank) => {
      const isThis = ranks.map((other) => Number(other === rank));
      coefficients.set(solve(design, isThis, 2, settings, report(rank, present.length)), label * size);
    });
  } else if (present.length > 1) {
    const solved = solve(design, ranks, present.length, settings, report(0, 1));
    present.subarray(firstScored(present.length)).forEach((label, run) => {
      coefficients.set(solved.subarray(run * size, (run + 1) * size), label * size);
    });
  }
  return new LinearModel(link, design.oneHot, coefficients);
}

/** Of two classes only the second has coefficients; the first scores 0. */
function firstScored(classes: number): number {
  return classes === 2 ? 1 : 0;
}

function ridgeOf({ regularization, mix }: LogisticSettings): number {
  return regularization * (1 - mix);
}

/** Raw coefficients for each scored class, starting from the model that predicts the class shares. */
function solve(
  design: Design,
  labels: Int32Array,
  classes: number,
  settings: LogisticSettings,
  onIteration: (done: number) => void,
): Float64Array {
  const { size, shares, penalized } = design;
  const first = firstScored(classes);
  const priors = classTotals(labels, classes, allRows(labels.length), shares);
  const start = new Float64Array((classes - first) * size);
  priors.subarray(first).forEach((prior, run) => start[(run + 1) * size - 1] = Math.log(prior / priors[0]));
  const lasso = start.map((_, at) => settings.regularization * settings.mix * penalized[at % size]);
  const objective = penalizedLogLoss(design, labels, classes, ridgeOf(settings));
  return design.toRaw(minimize(objective, start, { ...settings, lasso, onIteration }), new Float64Array(start.length));
}

function penalizedLogLoss(design: Design, labels: Int32Array, classes: number, ridge: number): Objective {
  const { matrix, shares, size } = design;
  const first = firstScored(classes);
  const raw = new Float64Array((classes - first) * size);
  const scores = new Float64Array(classes);
  return (standard, gradient) => {
    design.toRaw(standard, raw);
    gradient.fill(0);
    let loss = 0;
    for (let row = 0; row < matrix.rows; row++) {
      scores[0] = 0;
      for (let label = first, offset = 0; label < classes; label++, offset += size) {
        scores[label] = matrix.dot(row, raw, offset) + raw[offset + size - 1];
      }
      const actualScore = scores[labels[row]];
      loss += shares[row] * (softmax(scores, 0, classes) - actualScore);
      scores[labels[row]] -= 1;
      for (let label = first, offset = 0; label < classes; label++, offset += size) {
        const error = shares[row] * scores[label];
        matrix.addTo(row, error, gradient, offset);
        gradient[offset + size - 1] += error;
      }
    }
    return loss + design.addRidge(ridge, standard, design.toStandardGradient(gradient));
  };
}

function checkSize(columns: number, classes: number): void {
  if (columns * classes <= MOST_COEFFICIENTS) return;
  throw new QuiverError(
    `Logistic regression on ${columns} one-hot columns and ${classes} classes needs too much memory. ` +
      "Leave out columns that differ in almost every row, such as ids.",
  );
}
