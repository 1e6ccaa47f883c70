import { bytes, file, optional, table, task, value } from "quiver";
import { z } from "zod";
import { modulePath } from "../../../base/installation.ts";
import { modelSchema } from "../../../models/schema.ts";
import { metricSchema, scoresSchema } from "../../../models/scores.ts";
import { runLate } from "../../late.ts";
import { candidateSchema, preparationSchema } from "./candidates.ts";

export const weightingSchema = z.strictObject({
  /** A column of numbers. */
  weight: z.string().optional(),
  classWeight: z.union([z.literal("balanced"), z.record(z.string(), z.number().positive())]).optional(),
});

/** The inputs of every task that fits a learner. */
const fittingInputs = {
  rows: table(),
  schema: value(modelSchema),
  features: file(),
  weighting: optional(value(weightingSchema)),
  /** The column whose rows stay together. */
  group: value(z.string().nullable()),
  seed: value(z.int()),
};

/** How one candidate did on one fold. Two classes also have `counts`, from which a threshold is judged. */
export const assessmentSchema = z.object({ scores: scoresSchema, counts: z.array(z.int()).optional() });

export const thresholdSchema = z.union([z.number().gt(0).lt(1), z.enum(["f1", "balanced"])]);

export const foldSchema = z.object({
  index: z.int(),
  of: z.int(),
  time: z.string().optional(),
  /** The id column, if ids repeat. */
  group: z.string().nullable(),
});

/**
 * Lists the folds: as many as asked for, unless each would be tested on a mere few rows. Without a number, those that
 * the learner "auto" fits for a table of this size.
 */
export const listFolds = task({
  inputs: {
    rows: table(),
    folds: optional(value(z.int().min(2))),
    time: optional(value(z.string())),
    id: optional(value(z.string())),
  },
  output: value(z.array(foldSchema)),
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/fit/folds"), inputs, context),
});

/** Scores every candidate on one fold. All that depends on labels or frequencies is learned inside the fold. */
export const crossValidate = task({
  inputs: {
    ...fittingInputs,
    fold: value(foldSchema),
    candidates: value(z.array(candidateSchema).min(1)),
    preparation: value(preparationSchema),
  },
  output: value(z.array(assessmentSchema)),
  threads: "all",
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/fit/cross-validate"), inputs, context),
});

/** Picks the candidate with the best mean score over the folds; the first in a tie. */
export const select = task({
  inputs: {
    candidates: value(z.array(candidateSchema)),
    folds: value(z.array(z.array(assessmentSchema))),
    by: optional(value(metricSchema)),
    threshold: optional(value(thresholdSchema)),
  },
  output: {
    best: value(candidateSchema),
    scores: value(scoresSchema),
    threshold: value(z.number().nullable()),
    /** The best of each learner. */
    comparison: value(z.array(z.looseObject({ model: z.string() }))),
  },
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/fit/select"), inputs, context),
});

/** Fits one candidate on all the rows, and gives the model file. */
export const train = task({
  inputs: {
    ...fittingInputs,
    candidate: value(candidateSchema),
    preparation: value(preparationSchema),
    threshold: value(z.number().nullable()),
  },
  output: bytes(),
  threads: "all",
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/fit/train"), inputs, context),
});

const sharesSchema = z.partialRecord(z.enum(["direct", "residual", "linear"]), z.number());

/** The learner "auto" in two tasks. Its folds both judge it and become part of it, so nothing is fitted twice. */
export const fitMembers = task({
  inputs: { ...fittingInputs, folds: value(z.array(foldSchema)) },
  output: { fits: bytes(), shares: value(sharesSchema), assessments: value(z.array(z.array(assessmentSchema))) },
  threads: "all",
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/fit/fit-members"), inputs, context),
});

export const assembleMembers = task({
  inputs: {
    ...fittingInputs,
    fits: bytes(),
    shares: value(sharesSchema),
    /** Folds by time never learn from the newest rows, so the trees are fitted again. */
    refits: value(z.boolean()),
    threshold: value(z.number().nullable()),
  },
  output: bytes(),
  threads: "all",
  run: (inputs, context) => runLate(modulePath("lib/tasks/ml/fit/assemble-members"), inputs, context),
});
