import { workflow } from "quiver";
import { z } from "zod";
import { modelStoreParam } from "../lib/tasks/ml/model-store.ts";
import { connectionOf } from "../lib/tasks/stream/connect.ts";
import { exportStored } from "../lib/tasks/stream/export.ts";
import { followingOf } from "../lib/tasks/stream/follow.ts";
import { duration, followParams, topicParams } from "../lib/tasks/stream/params.ts";
import { scoreLive } from "../lib/tasks/stream/score-live.ts";

export default workflow({
  name: "score-stream",
  description: "Scores a topic with a saved model's champion, until stopped",
  params: z.object({
    model: z.string().default("nyc-county").describe("The saved model, as `models` lists it"),
    modelStore: modelStoreParam,
    ...topicParams("nycdata"),
    ...followParams,
    minBatch: z.int().min(1).default(500).describe("Fewest messages in a batch, unless --max-wait runs out"),
    maxBatch: z.int().min(1).default(5000).describe("Most messages in a batch"),
    maxWait: duration.default("10ms").describe("How long a message may wait for its batch to fill"),
    export: z.string().optional().describe("Score nothing: write the group's stored predictions as CSV to this folder"),
  }),
  headline: "stream.accuracy",
  build(stage, params) {
    const { model, modelStore, minBatch, maxBatch, maxWait } = params;
    const following = followingOf(params, model);
    if (params.export) return stage("export", exportStored, { group: following.group, folder: params.export });
    const batching = { minBatch, maxBatch, maxWait };
    return { stream: stage("score", scoreLive, { ...connectionOf(params), following, model, modelStore, batching }) };
  },
});
