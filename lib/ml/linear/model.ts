import type { Dataset, Model, ModelState } from "../estimator.ts";
import { allRows } from "../rows.ts";
import { softmax } from "../softmax.ts";
import { encode, type OneHot } from "./one-hot.ts";

/** How scores become predictions. */
export type Link = "identity" | "multinomial" | "one-vs-rest";

/** Rows are encoded this many at a time, so that predicting takes little memory. */
const BATCH_ROWS = 32_768;

/** A fitted linear or logistic regression. */
export class LinearModel implements Model {
  /** `coefficients` has a run for each output: one for each column, then the intercept. */
  constructor(readonly link: Link, readonly oneHot: OneHot, readonly coefficients: Float64Array) {}

  predict(data: Dataset, rows: Int32Array = allRows(data.rows)): Float64Array {
    const { link, oneHot, coefficients } = this;
    const width = oneHot.offsets[oneHot.layout.length];
    const outputs = coefficients.length / (width + 1);
    const scores = new Float64Array(rows.length * outputs);
    for (let first = 0; first < rows.length; first += BATCH_ROWS) {
      const matrix = encode(oneHot, data, rows.subarray(first, first + BATCH_ROWS));
      for (let row = 0; row < matrix.rows; row++) {
        const start = (first + row) * outputs;
        for (let output = 0, offset = 0; output < outputs; output++, offset += width + 1) {
          const score = matrix.dot(row, coefficients, offset) + coefficients[offset + width];
          scores[start + output] = link === "one-vs-rest" ? logSigmoid(score) : score;
        }
        if (link !== "identity") softmax(scores, start, outputs);
      }
    }
    return scores;
  }

  state(): ModelState {
    return {
      kind: "linear",
      settings: { link: this.link },
      arrays: { ...this.oneHot, coefficients: this.coefficients },
    };
  }
}

export function restoreLinear({ settings, arrays }: ModelState): LinearModel {
  const { coefficients, ...oneHot } = arrays as OneHot & { coefficients: Float64Array };
  return new LinearModel(settings.link as Link, oneHot, coefficients);
}

function logSigmoid(score: number): number {
  return Math.min(score, 0) - Math.log1p(Math.exp(-Math.abs(score)));
}
