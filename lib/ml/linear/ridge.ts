import { QuiverError } from "../../base/errors.ts";
import type { Design } from "./design.ts";
import { addScaled, dot, multiply } from "./vectors.ts";

/** Factoring takes time by the cube of the number of columns. */
const MOST_FACTORED_COLUMNS = 600;
/** Added to a diagonal of ones, so that columns that repeat each other, as one-hot columns do, still have a solution. */
const JITTER = 1e-10;
const RELATIVE_RESIDUAL = 1e-10;
const MOST_STEPS = 10_000;

/** Solves the normal equations for the standard coefficients. `values` has mean 0, so the intercept is 0. */
export async function solveRidge(design: Design, values: Float64Array, ridge: number): Promise<Float64Array> {
  const wanted = weightedColumnSums(design, (row) => values[row]);
  const varying = [...design.factors.keys()].filter((column) => design.factors[column] > 0);
  if (varying.length === 0) return new Float64Array(design.size);
  return varying.length <= MOST_FACTORED_COLUMNS
    ? await byCholesky(design, varying, wanted, ridge)
    : byConjugateGradients(design, wanted, ridge);
}

/** For each standard column, the weighted mean of its entries times `valueOf` their row. */
function weightedColumnSums(design: Design, valueOf: (row: number) => number): Float64Array {
  const { matrix, shares, size } = design;
  const sums = new Float64Array(size);
  for (let row = 0; row < matrix.rows; row++) {
    const weighted = shares[row] * valueOf(row);
    matrix.addTo(row, weighted, sums, 0);
    sums[size - 1] += weighted;
  }
  return design.toStandardGradient(sums);
}

async function byCholesky(
  design: Design,
  varying: number[],
  wanted: Float64Array,
  ridge: number,
): Promise<Float64Array> {
  const { CholeskyDecomposition, Matrix } = await import("ml-matrix");
  const { factors, means, penalized } = design;
  const products = meanProducts(design, varying);
  const system = new Matrix(varying.length, varying.length);
  varying.forEach((column, i) => {
    varying.slice(0, i + 1).forEach((other, j) => {
      const covariance = products[i * varying.length + j] - means[column] * means[other];
      const entry = covariance * factors[column] * factors[other];
      system.set(i, j, entry).set(j, i, entry);
    });
    system.set(i, i, system.get(i, i) + ridge * penalized[column] ** 2 + JITTER);
  });
  const factored = new CholeskyDecomposition(system);
  if (!factored.isPositiveDefinite()) return byConjugateGradients(design, wanted, ridge);
  const solved = factored.solve(Matrix.columnVector(varying.map((column) => wanted[column])));
  const standard = new Float64Array(design.size);
  varying.forEach((column, i) => standard[column] = solved.get(i, 0));
  return standard;
}

/** The weighted mean product of each pair of the `varying` columns, in the lower triangle of a square. */
function meanProducts({ matrix, shares }: Design, varying: number[]): Float64Array {
  const count = varying.length;
  const placeOf = new Int32Array(matrix.width).fill(-1);
  varying.forEach((column, place) => placeOf[column] = place);
  const products = new Float64Array(count * count);
  const places = new Int32Array(count);
  const values = new Float64Array(count);
  let filled = 0;
  const collect = (column: number, value: number): void => {
    if (placeOf[column] < 0) return;
    places[filled] = placeOf[column];
    values[filled++] = value;
  };
  for (let row = 0; row < matrix.rows; row++) {
    filled = 0;
    matrix.forEachIn(row, collect);
    for (let i = 0, end = filled; i < end; i++) {
      const start = places[i] * count;
      const weighted = shares[row] * values[i];
      for (let j = 0; j <= i; j++) products[start + places[j]] += weighted * values[j];
    }
  }
  // A row lists its ones before its numbers, so some pairs went to the upper triangle.
  for (let i = 0; i < count; i++) for (let j = 0; j < i; j++) products[i * count + j] += products[j * count + i];
  return products;
}

/** Never forms the square of the columns: each step is one pass over the entries that are not zero. */
function byConjugateGradients(design: Design, wanted: Float64Array, ridge: number): Float64Array {
  const { matrix, size } = design;
  const standard = new Float64Array(size);
  const raw = new Float64Array(size);
  const residual = wanted.slice();
  const direction = wanted.slice();
  let remaining = dot(residual, residual);
  const enough = remaining * RELATIVE_RESIDUAL ** 2;
  for (let step = 0; step < MOST_STEPS; step++) {
    if (remaining <= enough) return standard;
    design.toRaw(direction, raw);
    const image = weightedColumnSums(design, (row) => matrix.dot(row, raw, 0) + raw[size - 1]);
    design.addRidge(ridge, direction, image);
    addScaled(image, JITTER, direction);
    const length = remaining / dot(direction, image);
    addScaled(standard, length, direction);
    addScaled(residual, -length, image);
    const before = remaining;
    remaining = dot(residual, residual);
    multiply(direction, remaining / before);
    addScaled(direction, 1, residual);
  }
  throw new QuiverError(
    `Linear regression found no exact solution in ${MOST_STEPS} steps, because its columns nearly repeat each other. ` +
      `Raise "regularization" from ${ridge}, or use the "sgd" solver.`,
  );
}
