import { QuiverError } from "../base/errors.ts";
import { sumOf } from "./sum.ts";

/** `confusion[actual][predicted]` counts rows. */
export type Confusion = number[][];

export interface ClassScore {
  readonly precision: number;
  readonly recall: number;
  readonly f1: number;
  /** How many rows have this class. */
  readonly support: number;
}

/** The likeliest class of each row; the first of them in a tie. */
export function likeliestClasses(probabilities: Float64Array, classes: number): Int32Array {
  const likeliest = new Int32Array(probabilities.length / classes);
  for (let row = 0, start = 0; row < likeliest.length; row++, start += classes) {
    let best = 0;
    for (let label = 1; label < classes; label++) {
      if (probabilities[start + label] > probabilities[start + best]) best = label;
    }
    likeliest[row] = best;
  }
  return likeliest;
}

export function confusionMatrix(actual: Int32Array, predicted: Int32Array, classes: number): Confusion {
  checkPaired(actual.length, predicted.length);
  const confusion = Array.from({ length: classes }, () => new Array<number>(classes).fill(0));
  for (let row = 0; row < actual.length; row++) {
    confusion[checkedLabel(actual[row], classes)][checkedLabel(predicted[row], classes)]++;
  }
  return confusion;
}

export function accuracy(confusion: Confusion): number {
  return sumOf(confusion.map((counts, label) => counts[label])) / sumOf(confusion.map(sumOf));
}

/** A share whose denominator is zero counts as 0. */
export function classScores(confusion: Confusion): ClassScore[] {
  return confusion.map((counts, label) => {
    const hits = counts[label];
    const support = sumOf(counts);
    const chosen = timesPredicted(confusion, label);
    return {
      precision: hits && hits / chosen,
      recall: hits && hits / support,
      f1: hits && 2 * hits / (support + chosen),
      support,
    };
  });
}

/** The mean F1 of the classes that occur or are predicted. */
export function macroF1(confusion: Confusion): number {
  const present = classScores(confusion).filter(({ support }, label) => support + timesPredicted(confusion, label) > 0);
  return sumOf(present.map(({ f1 }) => f1)) / present.length;
}

/** The mean F1, each class weighted by its number of rows. */
export function weightedF1(confusion: Confusion): number {
  return sumOf(classScores(confusion).map(({ f1, support }) => f1 * support)) / sumOf(confusion.map(sumOf));
}

/**
 * Probabilities are kept off 0 and 1, so that one confident mistake costs about 36 and not infinity. With
 * `allowsUnknown`, a label beyond the classes is such a mistake.
 */
export function logLoss(
  actual: Int32Array,
  probabilities: Float64Array,
  classes: number,
  { allowsUnknown = false } = {},
): number {
  checkPaired(actual.length, probabilities.length / classes);
  let total = 0;
  for (let row = 0; row < actual.length; row++) {
    const isUnknown = allowsUnknown && actual[row] >= classes;
    const probability = isUnknown ? 0 : probabilities[row * classes + checkedLabel(actual[row], classes)];
    total -= Math.log(Math.min(Math.max(probability, Number.EPSILON), 1 - Number.EPSILON));
  }
  return checkedMean(total, actual.length, "log loss");
}

export function rmse(actual: ArrayLike<number>, predicted: ArrayLike<number>): number {
  checkPaired(actual.length, predicted.length);
  let total = 0;
  for (let row = 0; row < actual.length; row++) total += (actual[row] - predicted[row]) ** 2;
  return Math.sqrt(checkedMean(total, actual.length, "RMSE"));
}

export function mae(actual: ArrayLike<number>, predicted: ArrayLike<number>): number {
  checkPaired(actual.length, predicted.length);
  let total = 0;
  for (let row = 0; row < actual.length; row++) total += Math.abs(actual[row] - predicted[row]);
  return checkedMean(total, actual.length, "MAE");
}

/** The share of the variance that the predictions explain; NaN if there is none to explain. */
export function r2(actual: Float64Array, predicted: ArrayLike<number>): number {
  const error = rmse(actual, predicted);
  if (actual.every((value) => value === actual[0])) return NaN;
  const mean = sumOf(actual) / actual.length;
  return 1 - (error / rmse(actual, actual.slice().fill(mean))) ** 2;
}

/** The mean of |error| / |actual|, dividing by 1 where the actual is 0. */
export function meanProportionalError(actual: ArrayLike<number>, predicted: ArrayLike<number>): number {
  checkPaired(actual.length, predicted.length);
  let total = 0;
  for (let row = 0; row < actual.length; row++) total += Math.abs((actual[row] - predicted[row]) / (actual[row] || 1));
  return checkedMean(total, actual.length, "mean proportional error");
}

function timesPredicted(confusion: Confusion, label: number): number {
  return sumOf(confusion.map((counts) => counts[label]));
}

function checkPaired(actual: number, predicted: number): void {
  if (actual !== predicted) throw new QuiverError(`Cannot score ${predicted} predictions against ${actual} rows.`);
  if (actual === 0) throw new QuiverError("Cannot score a model on no rows. Give it at least one row to test on.");
}

function checkedLabel(label: number, classes: number): number {
  if (label >= 0 && label < classes) return label;
  throw new QuiverError(`Cannot score the label ${label}: labels run from 0 to ${classes - 1}.`);
}

function checkedMean(total: number, rows: number, metric: string): number {
  if (Number.isFinite(total)) return total / rows;
  throw new QuiverError(`Cannot compute the ${metric}: a value is missing or infinite. Remove such rows first.`);
}
