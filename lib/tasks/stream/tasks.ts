import { bytes, optional, table, task, value } from "quiver";
import { z } from "zod";
import { modulePath } from "../../base/installation.ts";
import type { Received } from "../../dag/ports.ts";
import { promotionLimitsSchema } from "../../models/promotion/limits.ts";
import { publicationSchema } from "../../stream/publication.ts";
import { runLate } from "../late.ts";
import { streamName } from "./params.ts";
import {
  CONNECTION_INPUTS,
  FOLLOWING,
  followingSchema,
  REPLAY_INPUTS,
  SCORED_TABLES,
  STREAMING,
  totalsSchema,
} from "./ports.ts";

/** Publishes a table's rows as JSON messages, keyed by the `id` column. Its output lets `scorePublished` find them. */
export const publish = task({
  ...STREAMING,
  inputs: { ...CONNECTION_INPUTS, topic: value(streamName), rows: table(), id: optional(value(z.string())) },
  output: value(publicationSchema),
  run: (inputs, context) => runLate(modulePath("lib/tasks/stream/publish"), inputs, context),
});

/** Scores the messages of one `publish` stage with a model file, and no others that the topic may hold. */
export const scorePublished = task({
  ...STREAMING,
  inputs: { ...CONNECTION_INPUTS, ...REPLAY_INPUTS, model: bytes() },
  output: { ...SCORED_TABLES, summary: value(totalsSchema) },
  run: (inputs, context) => runLate(modulePath("lib/tasks/stream/score-published"), inputs, context),
});

/** Follows a topic with a model's champion, whichever that is at the time. */
export const scoreTopic = task({
  ...FOLLOWING,
  inputs: {
    ...CONNECTION_INPUTS,
    following: value(followingSchema),
    model: value(z.string()),
    modelStore: optional(value(z.string())),
  },
  output: value(totalsSchema.extend({
    deadLetters: z.number(),
    latencyMs: z.object({ p50: z.number().nullable(), p99: z.number().nullable() }),
  })),
  run: (inputs, context) => runLate(modulePath("lib/tasks/stream/score-topic"), inputs, context),
});

export const written = z.object({ path: z.string(), rows: z.number() });

/** Writes a group's stored predictions and dead letters as CSV files. It can run while the group's scorers do. */
export const exportPredictions = task({
  cache: false,
  inputs: { group: value(z.string()), folder: value(z.string()) },
  output: value(z.object({ predictions: written, deadLetters: written })),
  run: (inputs, context) => runLate(modulePath("lib/tasks/stream/export"), inputs, context),
});

/** A learner with one value for each setting: `{ model: "forest", trees: 20 }`. */
export const learnerSchema = z.looseObject({ model: z.string() });

const reading = z.enum(["category", "number", "boolean", "time", "date", "weekday", "month"]);

/** One fit of one learner, as a retraining makes it: no search and no test, and nothing is saved. Gives the model file. */
export const fitLearner = task({
  inputs: {
    rows: table(),
    label: value(z.string()),
    predicts: optional(value(z.enum(["class", "number"]))),
    /** Each column to learn from, with the way to read it. */
    features: value(z.array(z.object({ column: z.string(), reading })).min(1)),
    learner: value(learnerSchema),
    id: optional(value(z.string())),
    /** The fields of a comma-separated message, if not the columns of `rows`. */
    header: optional(value(z.array(z.string()))),
    seed: optional(value(z.int())),
  },
  output: bytes(),
  run: (inputs, context) => runLate(modulePath("lib/tasks/stream/retrain/fit-learner"), inputs, context),
});

const retrainingSchema = z.strictObject({
  learner: learnerSchema,
  /** In batches; 0 never retrains. */
  every: z.int().min(0).default(5),
  /** Of the labelled messages, that join the training set. */
  share: z.number().min(0).max(1).default(0.5),
  maxRows: z.int().min(1).default(100_000),
  /** Features that a message must have as numbers, or be a dead letter. */
  numbers: z.array(z.string()).default([]),
  minHeldOut: promotionLimitsSchema.shape.minHeldOut,
  seed: z.int().default(1),
});

const RETRAINING_INPUTS = {
  ...CONNECTION_INPUTS,
  /** The first model, and the rows with which the training set starts. */
  model: bytes(),
  rows: table(),
  retraining: value(retrainingSchema),
};

export type RetrainingInputs = { [Name in keyof typeof RETRAINING_INPUTS]: Received<typeof RETRAINING_INPUTS[Name]> };

const RETRAINED_OUTPUTS = {
  stream: value(totalsSchema.omit({ weightedF1: true }).extend({ retrainings: z.number(), promoted: z.number() })),
  frozen: value(totalsSchema.pick({ accuracy: true, rmse: true })),
};

/** Like `scorePublished`, but learns from each batch once it is predicted. The result does not depend on timing. */
export const retrainOnPublished = task({
  ...STREAMING,
  inputs: { ...RETRAINING_INPUTS, ...REPLAY_INPUTS },
  output: { ...SCORED_TABLES, ...RETRAINED_OUTPUTS },
  run: (inputs, context) => runLate(modulePath("lib/tasks/stream/retrain/on-published"), inputs, context),
});

/** The same for whatever others publish to a topic, for as long as the stage runs. Scoring never waits for a model. */
export const retrainOnTopic = task({
  ...FOLLOWING,
  inputs: { ...RETRAINING_INPUTS, following: value(followingSchema) },
  output: RETRAINED_OUTPUTS,
  run: (inputs, context) => runLate(modulePath("lib/tasks/stream/retrain/on-topic"), inputs, context),
});
