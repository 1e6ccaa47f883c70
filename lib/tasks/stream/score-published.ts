import { bytes, task, value } from "quiver";
// deno-lint-ignore no-unused-vars -- the package's declarations name the task's type through it
import type { z } from "zod";
import { SavedModel } from "../../models/mod.ts";
import { BatchReport, totalsSchema } from "./batch-report.ts";
import { connect, CONNECTION_INPUTS, STREAMING } from "./connect.ts";
import { replay, REPLAY_INPUTS, SCORED_TABLES } from "./replay.ts";
import { Scorer } from "./scorer.ts";

/** Scores the messages of one `publish` stage with a model file, and no others that the topic may hold. */
export const scorePublished = task({
  ...STREAMING,
  inputs: { ...CONNECTION_INPUTS, ...REPLAY_INPUTS, model: bytes() },
  output: { ...SCORED_TABLES, summary: value(totalsSchema) },
  async run(inputs, context) {
    const scorer = new Scorer(SavedModel.decode(inputs.model), "static");
    await using stream = connect(inputs, context);
    const report = new BatchReport(context);
    const tables = await replay({ ...inputs, stream, scorer, onBatch: (batch) => report.add(batch) }, context);
    return { ...tables, summary: report.finish() };
  },
});
