import type { z } from "zod";
import type { Job } from "../../../base/threads/job.ts";
import { parseLearner } from "../../../ml/learner-spec.ts";
import { createEstimator } from "../../../ml/learners.ts";
import { lengthOf, type RawColumn } from "../../../models/encoding/cells.ts";
import { ColumnEncoder, type FeatureSpec, learnEncoder } from "../../../models/encoding/encoder.ts";
import { LabelReader, learnClasses } from "../../../models/encoding/label.ts";
import { SavedModel } from "../../../models/model.ts";
import type { Label, ModelSchema } from "../../../models/schema.ts";
import type { learnerSchema } from "../tasks.ts";
import type { PackedRows } from "./packing.ts";

export type Learner = z.output<typeof learnerSchema>;

/** A model's way to read rows, without the categories that it has learned. */
export interface Blueprint extends Omit<ModelSchema, "encoders"> {
  readonly encoders: readonly FeatureSpec[];
}

export interface Fit {
  readonly blueprint: Blueprint;
  readonly rows: PackedRows;
  readonly learner: Learner;
  readonly seed: number;
}

export const fitJob: Job<Fit, Promise<Uint8Array>> = { name: "fit", start: (request) => () => fit(request) };

/** Categories and classes are learned anew each time, so new ones are taken up. Returns the model's file. */
export async function fit({ blueprint, rows: { columns, labels }, learner, seed }: Fit): Promise<Uint8Array> {
  const { metric, id, header, aliases, dateOrder } = blueprint;
  const rows = lengthOf(labels);
  const encoders = blueprint.encoders.map((spec) => learnEncoder(spec, [columns[spec.column]]));
  const features = encoders.map((encoder) => (
    new ColumnEncoder(encoder, dateOrder).encode(rows, [columns[encoder.column]])
  ));
  const label = relearned(blueprint.label, labels);
  const fitted = await createEstimator(parseLearner(learner))
    .fit({ rows, features }, new LabelReader(label).target(labels), { seed, threads: 1 });
  return new SavedModel({ label, encoders, metric, id, header, aliases, dateOrder }, fitted).encode();
}

/** A threshold is between two classes, so it goes when they are no longer the same two. */
function relearned(label: Label, labels: RawColumn): Label {
  if (label.kind === "number") return label;
  const { kind, column, spellings } = label;
  const classes = learnClasses(labels, spellings);
  const isSame = classes.length === label.classes.length && classes.every((name) => label.classes.includes(name));
  return isSame ? label : { kind, column, classes, spellings };
}
