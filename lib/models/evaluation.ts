import { logLoss } from "../ml/metrics.ts";
import { rankingScores } from "../ml/scoring.ts";
import { joined } from "../ml/trees/arrays.ts";
import { decisionOf } from "./encoding/label.ts";
import type { Scored } from "./model.ts";
import type { Label } from "./schema.ts";
import { definedScores, regressionScores, type Scores } from "./scores.ts";
import { Tally } from "./tally.ts";

/** A tally that also keeps each labelled row's outputs, for the metrics and charts that need them all. */
export class Evaluation extends Tally {
  readonly #codes: ReadonlyMap<string | number, number>;
  readonly #actual: Float64Array[] = [];
  readonly #outputs: Float64Array[] = [];

  constructor(readonly label: Label) {
    const classes = label.kind === "class" ? label.classes : [];
    super(classes);
    this.#codes = new Map(classes.map((name, code) => [name, code]));
  }

  override add(scored: Pick<Scored, "predicted" | "truth" | "outputs">): this {
    const { truth, outputs } = scored;
    const [codes, width] = [this.#codes, Math.max(1, this.#codes.size)];
    const known = truth.filter((actual) => actual !== null);
    this.#actual.push(new Float64Array(known.map((one) => codes.size > 0 ? codes.get(one) ?? width : Number(one))));
    const isWhole = known.length === truth.length;
    this.#outputs.push(isWhole ? outputs : outputs.filter((_, at) => truth[Math.floor(at / width)] !== null));
    return super.add(scored);
  }

  /** Each labelled row's number, or its class's code. A class that the model does not know comes after its own. */
  get actual(): Float64Array {
    return joined(this.#actual, new Float64Array());
  }

  /** Row by row, the prediction or each class's probability. */
  get outputs(): Float64Array {
    return joined(this.#outputs, new Float64Array());
  }

  override scores(): Scores | undefined {
    if (this.rows === 0) return undefined;
    const { label, actual, outputs } = this;
    if (label.kind === "number") return regressionScores(actual, outputs);
    const labels = new Int32Array(actual);
    return definedScores({
      ...super.scores(),
      ...rankingScores(labels, outputs, decisionOf(label)),
      logLoss: logLoss(labels, outputs, label.classes.length, { allowsUnknown: true }),
    });
  }
}
