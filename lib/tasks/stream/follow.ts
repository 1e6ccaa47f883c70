import type { TaskContext } from "quiver";
import { z } from "zod";
import { parseDuration } from "../../base/units.ts";
import { type BatchLimits, microBatches } from "../../stream/batches.ts";
import { Follower } from "../../stream/follower.ts";
import { PredictionStore, predictionStorePath } from "../../stream/prediction-store.ts";
import type { Message, Outgoing, Stream } from "../../stream/stream.ts";
import { followParams, streamName } from "./params.ts";
import type { ScoredBatch, Scorer } from "./scorer.ts";

export const followingSchema = z.object({ ...followParams, topic: streamName, group: streamName })
  .refine(({ topic, outputTopic }) => topic !== outputTopic, "--output-topic must differ from --topic");

export type Following = z.output<typeof followingSchema>;

export interface Follow {
  readonly stream: Stream;
  readonly following: Following;
  readonly limits: BatchLimits;
  readonly scorer: Scorer;
  /** Called once the batch is stored. `lag` is how many messages still wait. */
  readonly onBatch: (batch: ScoredBatch, lag: number) => void;
}

/** The settings of `follow` among a workflow's params. */
export function followingOf(params: Omit<Following, "group"> & { group?: string }, model: string): Following {
  const { topic, group = `quiver-${model.replace(/[^\w.-]/g, "_")}`, start, untilIdle, outputTopic, messageColumns } =
    params;
  return { topic, group, start, untilIdle, outputTopic, messageColumns };
}

/** Scores a topic into its group's prediction store, until the stage is stopped or the topic falls idle. */
export async function follow(
  { stream, following, limits, scorer, onBatch }: Follow,
  context: TaskContext,
): Promise<void> {
  const { topic, group, start, untilIdle, outputTopic } = following;
  const path = predictionStorePath(context.home, group);
  using store = new PredictionStore(path, await stream.identity(), topic);
  context.log(`Predictions and dead letters go to ${path}`);

  async function scoreOnce(messages: readonly Message[]): Promise<ScoredBatch | undefined> {
    // A save fails only while the group changes, when two members may hold the same messages.
    for (let unseen = store.unseen(messages); unseen.length > 0; unseen = store.unseen(messages)) {
      const batch = scorer.score(unseen);
      // Published first, so that a crash in between repeats these and loses none.
      if (outputTopic) await stream.publish(outputTopic, predictionMessages(batch));
      if (store.save(unseen, batch, batch.modelVersion)) return batch;
    }
    return undefined;
  }

  await using follower = await Follower.join(stream, {
    topic,
    group,
    start,
    idleMs: untilIdle === undefined ? undefined : parseDuration(untilIdle),
    checkpoints: () => store.checkpoints(),
    log: context.log,
  });
  for await (const messages of microBatches(follower, limits, context.signal)) {
    const batch = await scoreOnce(messages);
    if (batch) onBatch(batch, follower.lag());
  }
}

function predictionMessages({ accepted, ids, predicted, truth, modelVersion }: ScoredBatch): Outgoing[] {
  return accepted.map(({ partition, offset }, row) => ({
    key: ids[row],
    value: JSON.stringify({
      id: ids[row],
      prediction: predicted[row],
      truth: truth[row],
      modelVersion,
      partition,
      offset,
    }),
  }));
}
