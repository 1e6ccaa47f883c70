import { workflow } from "quiver";
import {
  connectionOf,
  exportPredictions,
  followingOf,
  followParams,
  modelStoreParam,
  scoreTopic,
  topicParams,
} from "quiver/tasks";
import { z } from "zod";

export default workflow({
  name: "score-stream",
  description: "Scores a topic with a saved model's champion, until stopped",
  params: z.object({
    model: z.string().default("nyc-county").describe("The saved model, as `models` lists it"),
    modelStore: modelStoreParam,
    ...topicParams("nycdata"),
    ...followParams,
    export: z.string().optional().describe("Score nothing: write the group's stored predictions as CSV to this folder"),
  }),
  headline: "stream.accuracy",
  build(stage, params) {
    const { model, modelStore } = params;
    const following = followingOf(params, model);
    if (params.export) return stage("export", exportPredictions, { group: following.group, folder: params.export });
    return { stream: stage("score", scoreTopic, { ...connectionOf(params), following, model, modelStore }) };
  },
});
