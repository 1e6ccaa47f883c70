import { workflow } from "quiver";
import { connectionOf, publish, scorePublished, topicParams, trainModel } from "quiver/tasks";
import { z } from "zod";
import { SUMMONS } from "../tasks/parking/columns.ts";
import { countyCharts } from "../tasks/parking/county-charts.ts";
import { countyModel, countyParams } from "../tasks/parking/county-model.ts";
import { readTickets, ticketParams } from "../tasks/parking/stages.ts";

export default workflow({
  name: "nyc-county",
  description: "Learns which county a New York parking ticket was written in, then scores held-out tickets as a stream",
  params: z.object({
    ...ticketParams,
    ...countyParams,
    stream: z.boolean().default(true).describe("Publish the held-out tickets and score them; --no-stream skips it"),
    ...topicParams("nycdata"),
    batchSize: z.int().min(1).default(1000).describe("Messages scored in one batch"),
  }),
  // Without the stream, a night on unchanged data is only a check.
  schedule: { cron: "0 2 * * *", timezone: "America/New_York", params: { stream: false } },
  headline: "cv.accuracy",
  build(stage, params) {
    const { tickets, counts, synthetic } = readTickets(stage, params);
    stage("county-counts", countyCharts, { tickets });

    // hold-out, profile, featurize, folds, cross-validate, select, train, evaluate, importance and save-model
    const { results, heldOut, file } = trainModel(stage, {
      name: "nyc-county",
      rows: tickets,
      synthetic,
      ...countyModel(params),
    });

    const { topic, batchSize } = params;
    const kafka = connectionOf(params);
    const publication = params.stream && stage("stream", publish, { ...kafka, topic, rows: heldOut, id: SUMMONS });
    const scored = publication && stage("score", scorePublished, { ...kafka, publication, model: file, batchSize });

    const rows = {
      read: counts.field("read"),
      rejected: counts.field("rejected"),
      duplicates: counts.field("duplicates"),
      unlabelled: counts.field("unlabelled"),
      train: results.rows.field("train"),
      test: results.rows.field("test"),
    };
    return { ...results, rows, stream: scored ? scored.summary : null, synthetic };
  },
});
