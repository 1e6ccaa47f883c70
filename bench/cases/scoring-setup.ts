import { join } from "node:path";
import { QuiverError } from "../../lib/base/errors.ts";
import { jsonMessages } from "../../lib/stream/json-messages.ts";
import { openStream } from "../../lib/stream/open.ts";
import { predictionStorePath, type StoredRow, storedRows } from "../../lib/stream/prediction-store.ts";
import type { Outgoing, Stream } from "../../lib/stream/stream.ts";
import { openTable } from "../../lib/table/table.ts";
import { installKafka, prepareKafka } from "../../scripts/services/kafka.ts";
import { LOOPBACK, ServerProcess } from "../../scripts/services/server-process.ts";
import { SUMMONS } from "../../tasks/parking/columns.ts";
import { freePort } from "../../tests/support/services.ts";
import { ticketFile } from "../data/tickets.ts";
import { type Bench, CORES } from "../harness/bench.ts";
import type { MeasureOptions } from "../harness/measure.ts";
import { type Params, type Run, runIn } from "../harness/quiver.ts";
import { trainCounty } from "./county.ts";

export const TOPIC = "tickets";
export const PARTITIONS: number = 2 * CORES;
export const MODEL = { trees: 50, depth: 12 };
const MOST_TRAINING_ROWS = 50_000;
const ROWS_AT_ONCE = 1000;

export interface ScoreResults {
  readonly stream: { rows: number; accuracy: number | null; latencyMs: { p50: number; p99: number } };
}

/** A real broker, a saved model, and messages made of tickets that the model has not seen. */
export interface ScoringSetup extends AsyncDisposable {
  readonly brokers: string;
  readonly stream: Stream;
  /** The model's CSV file, and the columns that it reads. */
  readonly training: { readonly source: string; readonly features: readonly string[] };
  messages(): Generator<Outgoing[]>;
  /** Runs `score-stream` until the topic falls idle. Those with one home are one group. */
  score(home: string, params: Params, options?: MeasureOptions): Promise<Run<ScoreResults>>;
  /** What the scorers of a home have stored, which must be `expected` predictions. */
  stored(home: string, expected: number): Generator<StoredRow>;
}

export async function prepareScoring(bench: Bench, rows: number): Promise<ScoringSetup> {
  const trainingRows = Math.min(rows, MOST_TRAINING_ROWS);
  const [source, modelStore] = [await ticketFile(bench, trainingRows), join(bench.scratch, "models")];
  const settings = { "trees": MODEL.trees, "max-depth": MODEL.depth, "folds": 2, "model-store": modelStore };
  const { features } = await trainCounty(bench, source, settings);

  const folder = Deno.makeTempDirSync({ dir: bench.scratch });
  const { output } = await runIn(folder, "parking-stats", { source: await ticketFile(bench, trainingRows + rows) });
  const tickets = openTable(output!.stages.find(({ name }) => name === "clean")!.outputs!.tickets);

  await installKafka();
  const port = freePort();
  const broker = new ServerProcess(await prepareKafka({ folder, port, controllerPort: freePort() }));
  await broker.start();
  const brokers = `${LOOPBACK}:${port}`;
  const stream = openStream(folder, { brokers: [brokers], partitions: PARTITIONS, outageMs: 60_000 });
  await stream.extents(TOPIC);
  const groupOf = (home: string): string => `bench-${home.slice(-8).replace(/\W/g, "_")}`;

  return {
    brokers,
    stream,
    training: { source, features },
    *messages(): Generator<Outgoing[]> {
      let passed = 0;
      for (const batch of tickets.batches(ROWS_AT_ONCE)) {
        if (passed >= trainingRows) yield jsonMessages(batch, SUMMONS);
        passed += batch.numRows;
      }
    },
    score(home, params, options): Promise<Run<ScoreResults>> {
      const where = { brokers, "topic": TOPIC, "group": groupOf(home), "model-store": modelStore };
      return runIn(home, "score-stream", { ...where, ...params }, options);
    },
    *stored(home, expected): Generator<StoredRow> {
      let count = 0;
      for (const part of storedRows(predictionStorePath(home, groupOf(home)), "predictions")) {
        count += part.length;
        yield* part;
      }
      requireScored("Quiver", count, expected);
    },
    async [Symbol.asyncDispose](): Promise<void> {
      await stream[Symbol.asyncDispose]();
      await broker.stop();
    },
  };
}

export function requireScored(name: string, scored: number, published: number): void {
  if (scored !== published) throw new QuiverError(`${name} stored ${scored} predictions for ${published} messages.`);
}
