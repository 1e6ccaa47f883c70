import { workflow } from "quiver";
import { z } from "zod";
import { trainModel } from "../lib/tasks/ml/train-model.ts";
import { SUMMONS } from "../tasks/parking/columns.ts";
import { countyCharts } from "../tasks/parking/county-charts.ts";
import { countyModel, countyParams } from "../tasks/parking/county-model.ts";
import { readTickets, ticketParams } from "../tasks/parking/stages.ts";
import { streamAndScore, streamParams } from "../lib/tasks/stream/stages.ts";

export default workflow({
  name: "nyc-county",
  description: "Learns which county a New York parking ticket was written in, then scores held-out tickets as a stream",
  params: z.object({
    ...ticketParams,
    ...countyParams,
    stream: z.boolean().default(true).describe("Publish the held-out tickets and score them; --no-stream skips it"),
    ...streamParams("nycdata"),
  }),
  // Without the stream, a night on unchanged data is only a check.
  schedule: { cron: "0 2 * * *", timezone: "America/New_York", params: { stream: false } },
  headline: "cv.accuracy",
  build(stage, params) {
    const { tickets, counts, synthetic } = readTickets(stage, params);
    stage("county-counts", countyCharts, { tickets });

    // hold-out, profile, featurize, folds, cross-validate, select, train, evaluate, importance and save-model
    const { results, heldOut } = trainModel(stage, {
      name: "nyc-county",
      rows: tickets,
      synthetic,
      ...countyModel(params),
    });

    const model = { name: results.model.field("name"), version: results.model.field("version") };
    const streamed = params.stream ? streamAndScore(stage, params, { rows: heldOut, id: SUMMONS, model }) : undefined;

    const rows = {
      read: counts.field("read"),
      rejected: counts.field("rejected"),
      duplicates: counts.field("duplicates"),
      unlabelled: counts.field("unlabelled"),
      train: results.rows.field("train"),
      test: results.rows.field("test"),
    };
    return { ...results, rows, stream: streamed?.summary ?? null, synthetic };
  },
});
