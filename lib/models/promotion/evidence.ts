import type { Model, Target } from "../../ml/estimator.ts";
import { sumOf } from "../../ml/sum.ts";
import type { Frame } from "../../table/frame.ts";
import type { Table } from "../../table/table.ts";
import { rawColumn } from "../encoding/cells.ts";
import { sampleOf } from "../drift/profile.ts";
import { Evaluation } from "../evaluation.ts";
import { LabelReader } from "../encoding/label.ts";
import { SavedModel } from "../model.ts";
import type { Label } from "../schema.ts";
import type { MetricName, Scores } from "../scores.ts";
import { Comparison } from "./comparison.ts";
import type { Evidence } from "./verdict.ts";

const MOST_TRAINING_ROWS = 200_000;

export interface Baseline {
  /** Such as `always "NY"`. */
  readonly name: string;
  readonly model: SavedModel;
  readonly labels: Evidence["labels"];
}

/** Tests a model against the baseline on its held-out rows. */
export function gatherEvidence(
  model: SavedModel,
  train: Frame,
  heldOut: Table,
  onRows: (done: number) => void,
): { scores: Scores; evaluation: Evaluation; evidence: Evidence } {
  const { label, metric } = model.schema;
  const baseline = baselineOf(label, new LabelReader(label).target(rawColumn(train, label.column)), metric);
  const comparison = new Comparison([label, label], heldOut.numRows, { metric });
  for (const batch of heldOut.batches()) {
    onRows(comparison.add(model.score(batch), baseline.model.score(batch)).ours.rows);
  }
  const { ours, theirs, noise, gapNoise } = comparison.result()!;
  const onTraining = new Evaluation(label).add(baseline.model.score(sampleOf(train, MOST_TRAINING_ROWS))).scores();
  const evidence = {
    baseline: { name: baseline.name, test: theirs, train: onTraining },
    noise,
    leadNoise: gapNoise,
    labels: baseline.labels,
  };
  return { scores: ours, evaluation: comparison.ours, evidence };
}

/** The best that can be done without looking at a row: the classes' shares, the mean, or for MAE the median. */
export function baselineOf(label: Label, target: Target, metric?: MetricName): Baseline {
  if (target.kind === "number") {
    const { values } = target;
    const [name, guess] = metric === "mae" ? ["median", values.toSorted()[values.length >> 1]] : ["mean", mean(values)];
    return { name: `always the ${name}`, model: constant(label, [guess]), labels: mean(values.map(Math.abs)) };
  }
  const classes = label.kind === "class" ? label.classes : [];
  const counts = classes.map(() => 0);
  for (const code of target.labels) counts[code]++;
  // A threshold is tuned to the model's own probabilities.
  const untuned = { ...label, threshold: undefined };
  return {
    name: `always ${JSON.stringify(classes[counts.indexOf(Math.max(...counts))])}`,
    model: constant(untuned, counts.map((count) => count / target.labels.length)),
    labels: classes.map((name, code) => [name, counts[code]]),
  };
}

function constant(label: Label, output: readonly number[]): SavedModel {
  const learner: Model = {
    predict({ rows }): Float64Array {
      const outputs = new Float64Array(rows * output.length);
      for (let at = 0; at < outputs.length; at++) outputs[at] = output[at % output.length];
      return outputs;
    },
    state: () => ({ kind: "constant", settings: { output: [...output] }, arrays: {} }),
  };
  return new SavedModel({ label, encoders: [], header: [] }, learner);
}

function mean(values: Float64Array): number {
  return sumOf(values) / values.length;
}
