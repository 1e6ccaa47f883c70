import type { Target } from "../../estimator.ts";
import { addScaled, dot, multiply } from "../../linear/vectors.ts";
import type { Cells } from "./cells.ts";

const SMOOTHING = 3;
/** A predictor that is this little apart from the earlier ones adds only rounding, or traces of a row's own label. */
const LEAST_NOVELTY = 0.02;

/** A regression of the label on cell means, to which predictors are added one at a time. */
export class ForwardRegression {
  readonly #labels: Float64Array;
  readonly #residuals: Float64Array;
  /** Orthonormal. */
  readonly #basis: Float64Array[] = [];

  /** Of several classes, the odd ones stand against the even. */
  constructor(target: Target, rows: Int32Array) {
    const values = Float64Array.from(
      rows,
      (row) => target.kind === "class" ? target.labels[row] % 2 : target.values[row],
    );
    this.#labels = centre(values);
    this.#residuals = values.slice();
  }

  /** For each row, the mean label of the other rows in its cell. */
  predictor({ ofRow, count }: Cells): Float64Array {
    const labels = this.#labels;
    const [sums, counts, means] = [new Float64Array(count), new Int32Array(count), new Float64Array(ofRow.length)];
    for (let row = 0; row < ofRow.length; row++) {
      sums[ofRow[row]] += labels[row];
      counts[ofRow[row]]++;
    }
    for (let row = 0; row < ofRow.length; row++) {
      means[row] = (sums[ofRow[row]] - labels[row]) / (counts[ofRow[row]] - 1 + SMOOTHING);
    }
    return centre(means);
  }

  /** What a predictor would add, in standard errors. */
  evidence(predictor: Float64Array): number {
    const [novel, residuals] = [this.#novelPart(predictor), this.#residuals];
    if (!novel) return 0;
    let noise = 0;
    for (let row = 0; row < novel.length; row++) noise += (novel[row] * residuals[row]) ** 2;
    return noise > 0 ? dot(novel, residuals) / Math.sqrt(noise) : 0;
  }

  add(predictor: Float64Array): void {
    const novel = this.#novelPart(predictor);
    if (!novel) return;
    multiply(novel, 1 / Math.sqrt(dot(novel, novel)));
    addScaled(this.#residuals, -dot(novel, this.#residuals), novel);
    this.#basis.push(novel);
  }

  #novelPart(predictor: Float64Array): Float64Array | undefined {
    const novel = predictor.slice();
    for (const earlier of this.#basis) addScaled(novel, -dot(novel, earlier), earlier);
    return dot(novel, novel) > LEAST_NOVELTY * dot(predictor, predictor) ? novel : undefined;
  }
}

function centre(values: Float64Array): Float64Array {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  for (let at = 0; at < values.length; at++) values[at] -= sum / values.length;
  return values;
}
