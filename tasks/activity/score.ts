import { bytes, task, type TaskContext, value } from "quiver";
import { z } from "zod";
import { parseDuration } from "../../lib/base/units.ts";
import type { Received } from "../../lib/dag/ports.ts";
import { SavedModel } from "../../lib/models/mod.ts";
import { paced } from "../../lib/stream/pace.ts";
import { PublicationFeed, publicationSchema } from "../../lib/stream/publication.ts";
import { connect, CONNECTION_INPUTS, STREAMING } from "../../lib/tasks/stream/connect.ts";
import { follow, followingSchema } from "../../lib/tasks/stream/follow.ts";
import { duration } from "../../lib/tasks/stream/params.ts";
import { replay, SCORED_TABLES } from "../../lib/tasks/stream/replay.ts";
import { Scorer } from "../../lib/tasks/stream/scorer.ts";
import { numberFeatures } from "./columns.ts";
import { Learner } from "./learner.ts";
import { startTrainer, type Trainer } from "./retrain-thread.ts";
import { sizesSchema } from "./sizes.ts";
import { TRAINING_INPUTS } from "./train.ts";
import { type TrainingRows, TrainingSet } from "./training-set.ts";

const LEARNING_INPUTS = {
  ...CONNECTION_INPUTS,
  ...TRAINING_INPUTS,
  model: bytes(),
  sizes: value(sizesSchema),
  retrainEvery: value(z.int()),
  sampleShare: value(z.number()),
};

type LearningInputs = { [Name in keyof typeof LEARNING_INPUTS]: Received<typeof LEARNING_INPUTS[Name]> };

const accuracy = z.number().nullable();
const LEARNED_OUTPUTS = {
  stream: value(z.object({ rows: z.number(), batches: z.number(), accuracy, retrainings: z.number() })),
  frozen: value(z.object({ accuracy })),
};

/** Replays this run's published readings at a steady rate, predicting each batch and then learning from it. */
export const scoreReplay = task({
  ...STREAMING,
  inputs: { ...LEARNING_INPUTS, publication: value(publicationSchema) },
  output: { ...SCORED_TABLES, ...LEARNED_OUTPUTS },
  async run(inputs, context) {
    const { publication, sizes: { rate, maxBatch } } = inputs;
    await using stream = connect(inputs, context);
    await using trainer = await startTrainer();
    const { learner, scorer } = prepare(inputs, trainer, context);
    const published = new PublicationFeed(stream, publication);
    const feed = rate > 0 ? paced(published, rate) : published;
    const tables = await replay(
      { scorer, feed, rows: publication.rows, batchSize: maxBatch, onBatch: (batch) => learner.learnInStep(batch) },
      context,
    );
    return { ...tables, ...learner.finish() };
  },
});

/** The same for whatever others publish to the topic, for as long as the stage runs. */
export const scoreFollowing = task({
  ...STREAMING,
  inputs: { ...LEARNING_INPUTS, following: value(followingSchema), maxWait: value(duration) },
  output: LEARNED_OUTPUTS,
  async run(inputs, context) {
    const { following, sizes, maxWait } = inputs;
    const limits = { min: sizes.minBatch, max: sizes.maxBatch, waitMs: parseDuration(maxWait) };
    await using stream = connect(inputs, context, Infinity);
    await using trainer = await startTrainer();
    const { learner, scorer } = prepare(inputs, trainer, context, following.messageColumns);
    await follow({ scorer, limits, stream, following, onBatch: (batch) => learner.learn(batch) }, context);
    return learner.finish();
  },
});

function prepare(
  { model, sample, forest, withIndex, seed, sizes, retrainEvery, sampleShare }: LearningInputs,
  trainer: Trainer,
  context: TaskContext,
  messageColumns?: string,
): { scorer: Scorer; learner: Learner } {
  const numbers = numberFeatures(withIndex);
  const frozen = SavedModel.decode(model);
  const scorer = new Scorer(frozen, "static", { numbers, messageColumns });
  const set = new TrainingSet(numbers, sizes.trainingRows, seed).addFrame(sample);
  const fit = (rows: TrainingRows): Promise<Uint8Array> => trainer.fit(rows, forest, seed);
  return { scorer, learner: new Learner({ scorer, frozen, set, sampleShare, retrainEvery, fit }, context) };
}
