import { join } from "node:path";
import type { Table, TaskContext } from "quiver";
import { microBatches } from "../../stream/batches.ts";
import { textOf } from "../../stream/bytes.ts";
import type { DeadLetter } from "../../stream/decode/decoder.ts";
import { paced } from "../../stream/pace.ts";
import { type Publication, PublicationFeed } from "../../stream/publication.ts";
import type { Stream } from "../../stream/stream.ts";
import { openTable } from "../../table/table.ts";
import { writeTable } from "../../table/write.ts";
import { PREDICTION_COLUMNS } from "./ports.ts";
import type { ScoredBatch, Scorer } from "./scorer.ts";

export interface Replay {
  readonly stream: Stream;
  readonly publication: Publication;
  readonly batchSize?: number;
  readonly rate?: number;
  readonly scorer: Scorer;
  /** The next batch waits for it. */
  readonly onBatch: (batch: ScoredBatch) => void | Promise<void>;
}

interface ScoredTables {
  readonly predictions: Table<typeof PREDICTION_COLUMNS>;
  readonly deadLetters: { partition: number; offset: number; reason: string; message: string }[];
}

/** Scores a publication to its end. The tables appear whole or not at all, so a second try repeats nothing. */
export async function replay(
  { stream, publication, batchSize = 1000, rate = 0, scorer, onBatch }: Replay,
  context: TaskContext,
): Promise<ScoredTables> {
  const published = new PublicationFeed(stream, publication);
  const feed = rate > 0 ? paced(published, rate) : published;
  const deadLetters: DeadLetter[] = [];
  async function* predictions(): AsyncGenerator<Record<keyof typeof PREDICTION_COLUMNS, (string | null)[]>> {
    const limits = { min: batchSize, max: batchSize, waitMs: Infinity };
    let done = 0;
    for await (const messages of microBatches(feed, limits, context.signal)) {
      const batch = scorer.score(messages);
      await onBatch(batch);
      context.progress(done += messages.length, publication.rows, "messages");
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
    deadLetters: deadLetters.map(({ message: { partition, offset, bytes }, reason }) => (
      { partition, offset, reason, message: textOf(bytes) }
    )),
  };
}
