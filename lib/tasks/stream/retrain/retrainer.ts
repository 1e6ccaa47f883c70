import type { TaskContext } from "quiver";
import { countOf, formatDuration } from "../../../base/units.ts";
import { SavedModel, Tally } from "../../../models/mod.ts";
import { BatchReport, type StreamTotals } from "../batch-report.ts";
import type { ScoredBatch, Scorer } from "../scorer.ts";
import type { TrainingRows, TrainingSet } from "./training-set.ts";

/** In a replay, the old model scores this many more batches. Fewer would follow drift better, and wait more often. */
const HANDOVER_BATCHES = 3;

export interface Learning {
  readonly scorer: Scorer;
  /** The first model, which is scored beside the current one to show what retraining gains. */
  readonly frozen: SavedModel;
  readonly set: TrainingSet;
  readonly share: number;
  /** In batches; 0 never retrains. */
  readonly every: number;
  readonly fit: (rows: TrainingRows) => Promise<Uint8Array>;
}

export interface Learned {
  readonly stream: Omit<StreamTotals, "weightedF1"> & { readonly retrainings: number };
  readonly frozen: Pick<StreamTotals, "accuracy" | "rmse">;
}

/** Learns from batches that have already been predicted, and gives the scorer each new model. */
export class Retrainer {
  readonly #learning: Learning;
  readonly #context: TaskContext;
  readonly #report: BatchReport;
  readonly #frozen = new Tally();
  #retrainings = 0;
  #isDue = false;
  /** The model that is being trained, or waits to take over. */
  #next: Promise<SavedModel> | undefined;
  #failure: unknown;

  constructor(learning: Learning, context: TaskContext) {
    this.#learning = learning;
    this.#context = context;
    this.#report = new BatchReport(context);
  }

  /** For a live stream, which never waits: a new model takes over as soon as it is ready. */
  learn(batch: ScoredBatch): void {
    if (this.#failure) throw this.#failure;
    // A retraining that falls due during another starts with the first batch after that one.
    if (this.#takeIn(batch)) this.#isDue = true;
    if (!this.#isDue || this.#next) return;
    this.#isDue = false;
    this.#retrain().then((model) => this.#handOver(model)).catch((error) => this.#failure = error);
  }

  /**
   * For a replay, whose result must not depend on timing: a new model takes over a fixed number of batches later.
   * The batches in between are scored while it trains, and the replay holds back the one after them if it is late.
   */
  async learnInStep(batch: ScoredBatch): Promise<void> {
    const isDue = this.#takeIn(batch);
    const isLastOfOld = isDue || this.#report.totals.batches % this.#learning.every === HANDOVER_BATCHES;
    if (this.#next && isLastOfOld) this.#handOver(await this.#next);
    if (isDue) this.#retrain().catch((error) => this.#failure = error);
  }

  finish(): Learned {
    if (this.#failure) throw this.#failure;
    const { weightedF1: _, ...totals } = this.#report.finish();
    const { accuracy = null, rmse } = this.#frozen.scores() ?? {};
    const frozen = { accuracy, ...rmse !== undefined && { rmse } };
    return { stream: { ...totals, retrainings: this.#retrainings }, frozen };
  }

  /** Reports the batch and samples it. Returns whether a retraining falls due. */
  #takeIn(batch: ScoredBatch): boolean {
    const { frozen, set, share, every } = this.#learning;
    const unchanged = frozen.score({ rows: batch.accepted.length, columns: batch.columns });
    this.#frozen.add(unchanged);
    this.#report.add(batch, { "never retrained": new Tally().add(unchanged).scores()?.accuracy ?? null });
    if (every === 0) return false;
    set.add(batch.columns, share);
    return this.#report.totals.batches % every === 0;
  }

  #retrain(): Promise<SavedModel> {
    const { set, fit } = this.#learning;
    const [startedAt, size] = [performance.now(), set.size];
    return this.#next = fit(set.rows()).then((file) => {
      const took = formatDuration(performance.now() - startedAt);
      this.#context.log(`retraining ${this.#retrainings + 1}: ${countOf(size, "row")} in ${took}`);
      return SavedModel.decode(file);
    });
  }

  #handOver(model: SavedModel): void {
    this.#next = undefined;
    this.#learning.scorer.use(model, `retrained-${++this.#retrainings}`);
    this.#context.metric("retrainings", this.#retrainings);
  }
}
