import type { Dataset } from "../estimator.ts";
import { take } from "../rows.ts";
import { sumOf } from "../sum.ts";
import { encode, fitOneHot, type OneHot } from "./one-hot.ts";
import type { Scale } from "./settings.ts";
import type { SparseRows } from "./sparse-rows.ts";

/**
 * The training rows of a linear model. Solvers converge fastest on centred, scaled columns, which would be dense. So
 * they work on *standard* coefficients, and the centring and scaling are applied to those instead of to the rows.
 * Vectors hold one or more runs of `size` entries: one for each column, then the intercept.
 */
export class Design {
  readonly oneHot: OneHot;
  readonly matrix: SparseRows;
  /** Each row's share of the total weight. */
  readonly shares: Float64Array;
  readonly size: number;
  readonly means: Float64Array;
  /** Turns a standard coefficient into a raw one; 0 for a constant column. */
  readonly factors: Float64Array;
  /** Turns a standard coefficient into the quantity that is penalised; 0 for the intercept. */
  readonly penalized: Float64Array;

  /** `stiffness` is the penalty's curvature relative to the loss's. It affects only how fast solvers converge. */
  constructor(data: Dataset, rows: Int32Array, weights: Float64Array | undefined, scale: Scale, stiffness: number) {
    const oneHot = fitOneHot(data, rows, weights);
    this.matrix = encode(oneHot, data, rows);
    this.shares = sharesOf(rows, weights);
    this.size = this.matrix.width + 1;
    const { means, variances } = columnMoments(this.matrix, this.shares);
    this.means = means;
    this.oneHot = { ...oneHot, centres: means };
    this.factors = new Float64Array(this.size);
    this.penalized = new Float64Array(this.size);
    const { layout, offsets } = this.oneHot;
    layout.forEach((levels, feature) => {
      for (let column = offsets[feature]; column < offsets[feature + 1]; column++) {
        if (variances[column] === 0) continue;
        const isNumber = levels < 0 && column === offsets[feature];
        const unit = scale === "all" || (scale === "numbers" && isNumber) ? Math.sqrt(variances[column]) : 1;
        this.factors[column] = 1 / Math.sqrt(variances[column] + stiffness * unit * unit);
        this.penalized[column] = unit * this.factors[column];
      }
    });
  }

  /** Writes into `raw` the coefficients that give the same scores on the stored rows. */
  toRaw(standard: Float64Array, raw: Float64Array): Float64Array {
    const { size, factors, means } = this;
    for (let start = 0; start < standard.length; start += size) {
      let intercept = standard[start + size - 1];
      for (let column = 0; column < size - 1; column++) {
        raw[start + column] = standard[start + column] * factors[column];
        intercept -= raw[start + column] * means[column];
      }
      raw[start + size - 1] = intercept;
    }
    return raw;
  }

  /** Turns a gradient for raw coefficients into the one for standard coefficients, in place. */
  toStandardGradient(gradient: Float64Array): Float64Array {
    const { size, factors, means } = this;
    for (let start = 0; start < gradient.length; start += size) {
      const intercept = gradient[start + size - 1];
      for (let column = 0; column < size - 1; column++) {
        gradient[start + column] = (gradient[start + column] - intercept * means[column]) * factors[column];
      }
    }
    return gradient;
  }

  /** Adds the slope of the ridge penalty to `gradient`, and returns the penalty. */
  addRidge(strength: number, standard: Float64Array, gradient: Float64Array): number {
    const { size, penalized } = this;
    let penalty = 0;
    for (let start = 0; start < standard.length; start += size) {
      for (let column = 0; column < size; column++) {
        const slope = strength * penalized[column] * penalized[column] * standard[start + column];
        gradient[start + column] += slope;
        penalty += slope * standard[start + column] / 2;
      }
    }
    return penalty;
  }
}

function sharesOf(rows: Int32Array, weights?: Float64Array): Float64Array {
  if (!weights) return new Float64Array(rows.length).fill(1 / rows.length);
  const taken = take(weights, rows);
  const total = sumOf(taken);
  return taken.map((weight) => weight / total);
}

function columnMoments(matrix: SparseRows, shares: Float64Array): { means: Float64Array; variances: Float64Array } {
  const means = new Float64Array(matrix.width);
  const squares = new Float64Array(matrix.width);
  for (let row = 0; row < matrix.rows; row++) {
    matrix.forEachIn(row, (column, value) => {
      means[column] += shares[row] * value;
      squares[column] += shares[row] * value * value;
    });
  }
  const rounding = 4 * matrix.rows * Number.EPSILON;
  const variances = squares.map((square, column) => {
    const variance = square - means[column] ** 2;
    return variance > rounding * square ? variance : 0;
  });
  return { means, variances };
}
