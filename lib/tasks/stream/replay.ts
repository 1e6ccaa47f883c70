import { join } from "node:path";
import { type Table, table, type TaskContext } from "quiver";
import { type Feed, microBatches } from "../../stream/batches.ts";
import type { DeadLetter } from "../../stream/decoder.ts";
import { openTable } from "../../table/table.ts";
import { writeTable } from "../../table/write.ts";
import type { ScoredBatch, Scorer } from "./scorer.ts";

const PREDICTION_COLUMNS = { id: "string", prediction: "string", truth: "string" } as const;
const DEAD_LETTER_COLUMNS = { partition: "int32", offset: "int64", reason: "string", message: "string" } as const;

export const SCORED_TABLES = { predictions: table(PREDICTION_COLUMNS), deadLetters: table(DEAD_LETTER_COLUMNS) };

export interface Replay {
  readonly feed: Feed;
  readonly rows: number;
  /** The feed has an end, so batches can always be full, and the same on every run. */
  readonly batchSize: number;
  readonly scorer: Scorer;
  /** The next batch waits for it. */
  readonly onBatch: (batch: ScoredBatch) => void | Promise<void>;
}

interface ScoredTables {
  readonly predictions: Table<typeof PREDICTION_COLUMNS>;
  readonly deadLetters: { partition: number; offset: number; reason: string; message: string }[];
}

/** Scores a feed to its end. The tables appear whole or not at all, so a second try repeats nothing. */
export async function replay(
  { feed, rows, batchSize, scorer, onBatch }: Replay,
  context: TaskContext,
): Promise<ScoredTables> {
  const deadLetters: DeadLetter[] = [];
  async function* predictions(): AsyncGenerator<Record<keyof typeof PREDICTION_COLUMNS, (string | null)[]>> {
    const limits = { min: batchSize, max: batchSize, waitMs: Infinity };
    let done = 0;
    for await (const messages of microBatches(feed, limits, context.signal)) {
      const batch = scorer.score(messages);
      await onBatch(batch);
      context.progress(done += messages.length, rows, "messages");
      for (const letter of batch.deadLetters) deadLetters.push(letter);
      const truth = batch.truth.map((label) => label === null ? null : String(label));
      yield { id: [...batch.ids], prediction: batch.predicted.map(String), truth };
    }
    context.signal.throwIfAborted();
  }
  const path = join(context.scratch, "predictions.arrow");
  await writeTable(predictions(), path, PREDICTION_COLUMNS);
  return {
    predictions: openTable(path),
    deadLetters: deadLetters.map(({ message: { partition, offset, value }, reason }) => (
      { partition, offset, reason, message: value }
    )),
  };
}
