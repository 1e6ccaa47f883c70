import { bytes, QuiverError, table, task, type TaskContext, value } from "quiver";
import { z } from "zod";
import { explain } from "../../../base/errors.ts";
import { modulePath } from "../../../base/installation.ts";
import { Team } from "../../../base/threads/team.ts";
import type { Received } from "../../../dag/ports.ts";
import { parseLearner } from "../../../ml/learners.ts";
import { SavedModel } from "../../../models/mod.ts";
import { promotionLimitsSchema } from "../../../models/promotion/limits.ts";
import { totalsSchema } from "../batch-report.ts";
import { connect, CONNECTION_INPUTS, STREAMING } from "../connect.ts";
import { follow, FOLLOWING, followingSchema } from "../follow.ts";
import { replay, REPLAY_INPUTS, SCORED_TABLES } from "../replay.ts";
import { Scorer } from "../scorer.ts";
import { fitJob, learnerSchema } from "./fit.ts";
import { Retrainer } from "./retrainer.ts";
import { type TrainingRows, TrainingSet } from "./training-set.ts";

const retrainingSchema = z.strictObject({
  learner: learnerSchema,
  /** In batches; 0 never retrains. */
  every: z.int().min(0).default(5),
  /** Of the labelled messages, that join the training set. */
  share: z.number().min(0).max(1).default(0.5),
  maxRows: z.int().min(1).default(100_000),
  /** Features that a message must have as numbers, or be a dead letter. */
  numbers: z.array(z.string()).default([]),
  minHeldOut: promotionLimitsSchema.shape.minHeldOut,
  seed: z.int().default(1),
});

const RETRAINING_INPUTS = {
  ...CONNECTION_INPUTS,
  /** The first model, and the rows with which the training set starts. */
  model: bytes(),
  rows: table(),
  retraining: value(retrainingSchema),
};

type RetrainingInputs = { [Name in keyof typeof RETRAINING_INPUTS]: Received<typeof RETRAINING_INPUTS[Name]> };

const RETRAINED_OUTPUTS = {
  stream: value(totalsSchema.omit({ weightedF1: true }).extend({ retrainings: z.number(), promoted: z.number() })),
  frozen: value(totalsSchema.pick({ accuracy: true, rmse: true })),
};

/** Like `scorePublished`, but learns from each batch once it is predicted. The result does not depend on timing. */
export const retrainOnPublished = task({
  ...STREAMING,
  inputs: { ...RETRAINING_INPUTS, ...REPLAY_INPUTS },
  output: { ...SCORED_TABLES, ...RETRAINED_OUTPUTS },
  async run(inputs, context) {
    await using stream = connect(inputs, context);
    using team = startTeam();
    const { retrainer, scorer } = prepare(inputs, team, context);
    const tables = await replay(
      { ...inputs, stream, scorer, onBatch: (batch) => retrainer.learnInStep(batch) },
      context,
    );
    return { ...tables, ...retrainer.finish() };
  },
});

/** The same for whatever others publish to a topic, for as long as the stage runs. Scoring never waits for a model. */
export const retrainOnTopic = task({
  ...FOLLOWING,
  inputs: { ...RETRAINING_INPUTS, following: value(followingSchema) },
  output: RETRAINED_OUTPUTS,
  async run(inputs, context) {
    const { following } = inputs;
    await using stream = connect(inputs, context, Infinity);
    using team = startTeam();
    const { retrainer, scorer } = prepare(inputs, team, context, following.messageColumns);
    await follow({ stream, following, scorer, onBatch: (batch) => retrainer.learn(batch) }, context);
    return retrainer.finish();
  },
});

/** Training has a thread of its own, so that scoring goes on meanwhile. */
function startTeam(): Team {
  return new Team(modulePath("lib/tasks/stream/retrain/worker"), 2);
}

function prepare(
  { model, rows, retraining: { learner, every, share, maxRows, numbers, minHeldOut, seed } }: RetrainingInputs,
  team: Team,
  context: TaskContext,
  messageColumns?: string,
): { scorer: Scorer; retrainer: Retrainer } {
  // A wrong setting is refused now, and not at the first retraining.
  parseLearner(learner);
  const frozen = SavedModel.decode(model);
  const scorer = new Scorer(frozen, "static", { numbers, messageColumns });
  const set = new TrainingSet(frozen.schema, maxRows, seed).addFrame(rows);
  const fit = (rows: TrainingRows): Promise<Uint8Array> =>
    team.delegate(fitJob, { blueprint: frozen.schema, rows, learner, seed }).catch((cause) => {
      throw new QuiverError(`A retraining failed: ${explain(cause)}`, { cause });
    });
  return { scorer, retrainer: new Retrainer({ scorer, frozen, set, share, every, minHeldOut, fit }, context) };
}
