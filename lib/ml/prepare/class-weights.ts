import { sumOf } from "../sum.ts";

/** Each class's weight n / (classes × count), over the classes that `rows` have; 0 for the others. */
export function balancedClassWeights(
  labels: Int32Array,
  classes: number,
  rows: Int32Array,
  weights?: Float64Array,
): Float64Array {
  const counts = classTotals(labels, classes, rows, weights);
  const total = sumOf(counts);
  const present = counts.filter((count) => count > 0).length;
  return counts.map((count) => count && total / (present * count));
}

/** A weight for each row of the data set, under which every class of `rows` weighs the same. */
export function balancedRowWeights(
  labels: Int32Array,
  classes: number,
  rows: Int32Array,
  weights?: Float64Array,
): Float64Array {
  const byClass = balancedClassWeights(labels, classes, rows, weights);
  const balanced = new Float64Array(labels.length);
  for (const row of rows) balanced[row] = byClass[labels[row]] * (weights ? weights[row] : 1);
  return balanced;
}

/** The number of `rows` in each class, or their total weight. */
export function classTotals(
  labels: Int32Array,
  classes: number,
  rows: Int32Array,
  weights?: Float64Array,
): Float64Array {
  const totals = new Float64Array(classes);
  for (let at = 0; at < rows.length; at++) totals[labels[rows[at]]] += weights ? weights[rows[at]] : 1;
  return totals;
}
