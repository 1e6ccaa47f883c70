import { workflow } from "quiver";
import {
  connectionOf,
  fitLearner,
  followingOf,
  followParams,
  publish,
  readOptions,
  readParams,
  retrainOnPublished,
  retrainOnTopic,
  topicParams,
} from "quiver/tasks";
import { z } from "zod";
import { ID, modelColumns, numberFeatures } from "../tasks/activity/columns.ts";
import { readReadings } from "../tasks/activity/read.ts";
import { split } from "../tasks/activity/split.ts";
import { syntheticReadings } from "../tasks/activity/synthetic.ts";

const count = z.int().min(1);

export default workflow({
  name: "activity-stream",
  description: "Tells a person's activity from phone sensor readings, with a forest that retrains itself on the stream",
  params: z.object({
    source: z.string().min(1).optional().describe(
      "Readings with the columns User, x, y, z and gt: a file, folder, glob or URL. Without it, a synthetic sample",
    ),
    rows: z.int().min(2).default(60_000).describe("Size of the synthetic sample"),
    drift: z.number().default(90).describe("Degrees by which the phones turn during the synthetic stream"),
    shuffle: z.boolean().optional().describe("Shuffle the readings first. Default: a source's, but not synthetic ones"),
    withIndex: z.boolean().default(false).describe("Use Index as a feature, though it gives the activity away"),
    trees: count.default(10).describe("Trees in the forest"),
    maxDepth: count.default(30).describe("Greatest depth of a tree"),
    minLeaf: count.optional().describe("Fewest rows in a leaf. Default 1,000; fewer for small data"),
    trainingRows: count.optional().describe("Bound on the training set. Default 100,000; fewer for small data"),
    ...followParams,
    minBatch: count.optional().describe("Fewest messages in a followed batch. Default 2,000; fewer for small data"),
    maxBatch: count.optional().describe("Most messages in a batch; a replay's are all full. Default twice --min-batch"),
    maxWait: followParams.maxWait.unwrap().default("1s").describe("With --follow, how long a batch may wait to fill"),
    rate: z.number().min(0).default(0).describe("Messages replayed a second, to watch it as if live; 0 for no limit"),
    retrainEvery: z.int().min(0).default(5).describe("Batches between retrainings; 0 freezes the model"),
    sampleShare: z.number().min(0).max(1).default(0.5).describe("Share of the stream that joins the training set"),
    minHeldOut: count.default(30).describe("Fewest labelled messages on which a retrained forest is judged"),
    seed: z.int().default(1).describe("Seed of every random choice"),
    follow: z.boolean().default(false).describe("Publish nothing, and learn from what others send to the topic"),
    ...topicParams("activities"),
    ...readOptions.shape,
  }),
  headline: "stream.accuracy",
  build(stage, params) {
    const { source, rows, drift, seed, withIndex, trees, maxDepth, retrainEvery, sampleShare, topic } = params;
    const { trainingRows, minLeaf, minBatch, maxBatch, minHeldOut, rate, shuffle = source !== undefined } = params;
    const readings = source === undefined
      ? stage("load", syntheticReadings, { rows, drift, seed })
      : stage("load", readReadings, { source, options: readParams(params) }).readings;
    const given = { trainingRows, minLeaf, minBatch, maxBatch, rate };
    const { sample, streamed, sizes } = stage("split", split, { readings, given, withIndex, shuffle, seed });

    const learner = { model: "forest", trees, maxDepth, minLeaf: sizes.field("minLeaf") };
    const model = stage("train", fitLearner, { rows: sample, ...modelColumns(withIndex), learner, seed });

    const kafka = connectionOf(params);
    const [maxRows, numbers] = [sizes.field("trainingRows"), numberFeatures(withIndex)];
    const retraining = { learner, every: retrainEvery, share: sampleShare, maxRows, numbers, minHeldOut, seed };
    const learning = { ...kafka, model, rows: sample, retraining };
    const batches = { minBatch: sizes.field("minBatch"), maxBatch: sizes.field("maxBatch") };
    const { stream, frozen } = params.follow
      ? stage("score", retrainOnTopic, {
        ...learning,
        following: { ...followingOf(params, "activity-stream"), ...batches },
      })
      : stage("score", retrainOnPublished, {
        ...learning,
        publication: stage("stream", publish, { ...kafka, topic, rows: streamed, id: ID }),
        batchSize: batches.maxBatch,
        rate: sizes.field("rate"),
      });
    return { stream, frozen, synthetic: source === undefined };
  },
});
