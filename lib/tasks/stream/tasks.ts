import { bytes, optional, table, task, value } from "quiver";
import { z } from "zod";
import { modulePath } from "../../base/installation.ts";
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
