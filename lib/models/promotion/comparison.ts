import { sumOf } from "../../ml/sum.ts";
import { Evaluation } from "../evaluation.ts";
import type { Scored } from "../model.ts";
import type { Label } from "../schema.ts";
import type { MetricName, Scores } from "../scores.ts";
import { Tally } from "../tally.ts";

const GROUPS = 20;
/** The noise is measured on about so many rows, and scaled to them all. */
const MOST_RESAMPLED = 20_000;
/** These cost a sort for each class, so their noise is measured only where one decides, and on fewer rows. */
const OF_PROBABILITIES: readonly unknown[] = ["auc", "averagePrecision", "logLoss"];
const MOST_PROBABILITIES = 200_000;

export type Predictions = Pick<Scored, "predicted" | "truth" | "outputs">;

export interface Compared {
  readonly rows: number;
  readonly ours: Scores;
  readonly theirs: Scores;
  /** The standard errors of our scores, and of their differences from the others. */
  readonly noise: Scores;
  readonly gapNoise: Scores;
}

/** Two models' scores on the same rows. The noise of any metric comes from leaving out each group of rows in turn. */
export class Comparison {
  readonly #sides: readonly { whole: Evaluation; groups: Predictions[][] }[];
  readonly #stride: number;
  readonly #run: number;
  readonly #needsProbabilities: boolean;
  #rows = 0;
  #sampled = 0;

  /** `rows` is about how many will come. Each `run` of rows stays in one group, for those that depend on each other. */
  constructor(
    labels: readonly [Label, Label],
    rows: number,
    { metric, run = 1 }: { metric?: MetricName; run?: number },
  ) {
    this.#sides = labels.map((label) => ({ whole: new Evaluation(label), groups: [] }));
    this.#needsProbabilities = OF_PROBABILITIES.includes(metric);
    const width = this.#needsProbabilities && labels[0].kind === "class" ? labels[0].classes.length : 1;
    this.#stride = Math.max(1, Math.ceil(rows / Math.min(MOST_RESAMPLED, MOST_PROBABILITIES / width)));
    this.#run = run;
  }

  /** All that was added of our model. */
  get ours(): Evaluation {
    return this.#sides[0].whole;
  }

  add(ours: Predictions, theirs: Predictions): this {
    const members: number[][] = [];
    for (let row = 0; row < ours.truth.length; row++) {
      if (ours.truth[row] === null || this.#rows++ % this.#stride !== 0) continue;
      (members[Math.floor(this.#sampled++ / this.#run) % GROUPS] ??= []).push(row);
    }
    [ours, theirs].forEach((predictions, side) => {
      const { whole, groups } = this.#sides[side];
      whole.add(predictions);
      members.forEach((rows, group) => (groups[group] ??= []).push(pick(predictions, rows)));
    });
    return this;
  }

  /** None if either model could read no row's label. */
  result(): Compared | undefined {
    const [ours, theirs] = this.#sides.map(({ whole }) => whole.scores());
    if (!ours || !theirs) return undefined;
    const [ourParts, theirParts] = this.#sides.map(({ whole, groups }) =>
      groups.map((_, left) => this.#scoresOf(whole.label, groups.toSpliced(left, 1).flat()))
    );
    const scale = Math.sqrt(this.#sampled / this.#rows);
    const noiseOf = (value: (metric: string, part: number) => number): Scores =>
      Object.fromEntries(
        Object.keys(ours).filter((metric) => this.#needsProbabilities || !OF_PROBABILITIES.includes(metric)).map((
          metric,
        ) => [metric, scale * jackknife(ourParts.map((_, part) => value(metric, part)))]),
      );
    return {
      rows: this.#rows,
      ours,
      theirs,
      noise: noiseOf((metric, part) => ourParts[part][metric]),
      gapNoise: noiseOf((metric, part) => ourParts[part][metric] - theirParts[part][metric]),
    };
  }

  #scoresOf(label: Label, parts: readonly Predictions[]): Scores {
    const tally = label.kind === "number" || this.#needsProbabilities
      ? new Evaluation(label)
      : new Tally(label.classes);
    for (const part of parts) tally.add(part);
    return tally.scores() ?? {};
  }
}

function pick({ predicted, truth, outputs }: Predictions, rows: readonly number[]): Predictions {
  const width = outputs.length / truth.length;
  const picked = new Float64Array(rows.length * width);
  rows.forEach((row, at) => picked.set(outputs.subarray(row * width, (row + 1) * width), at * width));
  return { predicted: rows.map((row) => predicted[row]), truth: rows.map((row) => truth[row]), outputs: picked };
}

function jackknife(estimates: readonly number[]): number {
  const known = estimates.filter(Number.isFinite);
  if (known.length < 2) return 0;
  const mean = sumOf(known) / known.length;
  return Math.sqrt(known.reduce((sum, value) => sum + (value - mean) ** 2, 0) * (known.length - 1) / known.length);
}
