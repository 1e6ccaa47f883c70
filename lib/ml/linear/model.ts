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
    const raw = this.scores(data, rows);
    const scores = this.link === "one-vs-rest" ? raw.map(logSigmoid) : raw;
    const outputs = scores.length / rows.length;
    if (this.link !== "identity") {
      for (let start = 0; start < scores.length; start += outputs) softmax(scores, start, outputs);
    }
    return scores;
  }

  /** Row by row, each output before the link. */
  scores(data: Dataset, rows: Int32Array = allRows(data.rows)): Float64Array {
    const { oneHot, coefficients } = this;
    const width = oneHot.offsets[oneHot.layout.length];
    const outputs = coefficients.length / (width + 1);
    const scores = new Float64Array(rows.length * outputs);
    for (let first = 0; first < rows.length; first += BATCH_ROWS) {
      const matrix = encode(oneHot, data, rows.subarray(first, first + BATCH_ROWS));
      for (let row = 0; row < matrix.rows; row++) {
        const start = (first + row) * outputs;
        for (let output = 0, offset = 0; output < outputs; output++, offset += width + 1) {
          scores[start + output] = matrix.dot(row, coefficients, offset) + coefficients[offset + width];
        }
      }
    }
    return scores;
  }

  contributions(data: Dataset, ofRows: Int32Array): Float64Array {
    const { oneHot, coefficients } = this;
    const { layout, offsets, centres } = oneHot;
    const size = offsets[layout.length] + 1;
    const featureOf = [...layout.keys()].flatMap((at) => new Array<number>(offsets[at + 1] - offsets[at]).fill(at));
    // Of two classes only the second has coefficients.
    const isBinary = coefficients.length === 2 * size;
    const usual = Array.from({ length: coefficients.length / size }, (_, output) => {
      const line = new Float64Array(layout.length + 1);
      centres?.forEach((centre, column) => line[featureOf[column]] -= centre * coefficients[output * size + column]);
      line[layout.length] = coefficients[output * size + size - 1] - line.reduce((sum, value) => sum + value);
      return line;
    });
    const matrix = encode(oneHot, data, allRows(data.rows));
    const values = new Float64Array(data.rows * (layout.length + 1));
    for (let row = 0; row < data.rows; row++) {
      const output = isBinary ? 1 : ofRows[row];
      const line = usual[output].slice();
      matrix.forEachIn(row, (column, value) => line[featureOf[column]] += value * coefficients[output * size + column]);
      values.set(output === ofRows[row] ? line : line.map((value) => -value), row * line.length);
    }
    return values;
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
