import type { TaskContext } from "quiver";
import { parseDuration } from "../../base/text/units.ts";
import { microBatches } from "../../stream/batches.ts";
import { SchemaRegistry } from "../../stream/decode/schema-registry.ts";
import { Follower } from "../../stream/follower.ts";
import { PredictionStore, predictionStorePath } from "../../stream/prediction-store.ts";
import type { Message, Stream } from "../../stream/stream.ts";
import { expirePredictions } from "./expiry.ts";
import { OutputTopic } from "./output-topic.ts";
import type { Following } from "./ports.ts";
import type { ScoredBatch, Scorer } from "./scorer.ts";

export interface Follow {
  readonly stream: Stream;
  readonly following: Following;
  readonly scorer: Scorer;
  /** Called once the batch is stored. `lag` is how many messages still wait. */
  readonly onBatch: (batch: ScoredBatch, lag: number) => void;
}

/** Scores a topic into its group's prediction store, until the stage is stopped or the topic falls idle. */
export async function follow(job: Follow, context: TaskContext): Promise<void> {
  const { stream, following: { group, outputTopic } } = job;
  context.log(`Predictions and dead letters go to ${predictionStorePath(context.home, group)}`);
  using output = outputTopic === undefined ? undefined : new OutputTopic(stream, outputTopic, context);
  while (await followOneTopic(job, output, context) === "replaced") continue;
}

async function followOneTopic(
  { stream, following, scorer, onBatch }: Follow,
  output: OutputTopic | undefined,
  context: TaskContext,
): Promise<"replaced" | "ended"> {
  const { topic, group, start, untilIdle, schemaRegistry, keepPredictions, minBatch, maxBatch, maxWait } = following;
  const { home, log, signal } = context;
  const topicId = await stream.topicId(topic);
  using store = new PredictionStore(predictionStorePath(home, group), await stream.identity(), topic, topicId);
  using _expiry = keepPredictions === undefined ? undefined : expirePredictions(store, keepPredictions, log);
  if (store.isSuccessor && store.checkpoints().size === 0) {
    const text = `Topic ${topic} was deleted and made again. The new one is read from its start, so offsets repeat.`;
    // The terminal shows warnings only when the run ends.
    log(text);
    context.warn(text);
  }
  const registry = schemaRegistry === undefined ? undefined : new SchemaRegistry(schemaRegistry, { signal, log });

  async function scoreOnce(messages: readonly Message[]): Promise<ScoredBatch | undefined> {
    await registry?.learn(messages);
    // A save fails only while the group changes, when two members may hold the same messages.
    for (let unseen = store.unseen(messages); unseen.length > 0; unseen = store.unseen(messages)) {
      const batch = scorer.score(unseen, registry);
      // Published first, so that a crash in between repeats these and loses none.
      await output?.publish(batch);
      if (store.save(unseen, batch, batch.modelVersion)) return batch;
    }
    return undefined;
  }

  await using follower = await Follower.join(stream, {
    topic,
    topicId,
    group,
    start: store.isSuccessor ? "earliest" : start,
    idleMs: untilIdle === undefined ? undefined : parseDuration(untilIdle),
    checkpoints: () => store.checkpoints(),
    begin: (offsets) => store.begin(offsets),
    log,
  });
  const limits = { min: minBatch, max: maxBatch, waitMs: parseDuration(maxWait) };
  for await (const messages of microBatches(follower, limits, signal)) {
    const batch = await scoreOnce(messages);
    if (batch) onBatch(batch, follower.lag());
  }
  return follower.isReplaced && !signal.aborted ? "replaced" : "ended";
}
