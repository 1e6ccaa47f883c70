import { optional, task, value } from "quiver";
import { z } from "zod";
import { openRegistry } from "../../models/mod.ts";
import { PublicationFeed, publicationSchema } from "../../stream/publication.ts";
import { BatchReport } from "./batch-report.ts";
import { connect, CONNECTION_INPUTS, STREAMING } from "./connect.ts";
import { replay, SCORED_TABLES } from "./replay.ts";
import { Scorer } from "./scorer.ts";

export const totalsSchema = z.object({
  rows: z.number(),
  batches: z.number(),
  accuracy: z.number().nullable(),
  weightedF1: z.number().nullable(),
});

/** Scores the messages of one `publish` stage with a saved model, and no others that the topic may hold. */
export const score = task({
  ...STREAMING,
  inputs: {
    ...CONNECTION_INPUTS,
    publication: value(publicationSchema),
    model: value(z.object({ name: z.string(), version: z.string() })),
    modelStore: optional(value(z.string())),
    batchSize: value(z.int().min(1)),
  },
  output: { ...SCORED_TABLES, summary: value(totalsSchema) },
  async run(inputs, context) {
    const { publication, model: { name, version }, modelStore, batchSize } = inputs;
    const { model } = await openRegistry(modelStore, context.home).load(name, version);
    await using stream = connect(inputs, context);
    const report = new BatchReport(context);
    const tables = await replay({
      feed: new PublicationFeed(stream, publication),
      rows: publication.rows,
      batchSize,
      scorer: new Scorer(model, version),
      onBatch: (batch) => report.add(batch),
    }, context);
    return { ...tables, summary: report.finish() };
  },
});
