import { SavedModel } from "../../models/model.ts";
import type { RunOf } from "../late.ts";
import { BatchReport } from "./report/batch-report.ts";
import { connect } from "./connect.ts";
import { replay } from "./replay.ts";
import { Scorer } from "./scorer.ts";
import type { scorePublished } from "./tasks.ts";

export const run: RunOf<typeof scorePublished> = async (inputs, context) => {
  const scorer = new Scorer(SavedModel.decode(inputs.model), "static");
  await using stream = connect(inputs, context);
  const report = new BatchReport(context);
  const tables = await replay({ ...inputs, stream, scorer, onBatch: (batch) => report.add(batch) }, context);
  return { ...tables, summary: report.finish() };
};
