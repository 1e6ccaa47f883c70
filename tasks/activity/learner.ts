import type { TaskContext } from "quiver";
import { countOf, formatDuration } from "../../lib/base/units.ts";
import { SavedModel, Tally } from "../../lib/models/mod.ts";
import { BatchReport } from "../stream/batch-report.ts";
import type { ScoredBatch, Scorer } from "../stream/scorer.ts";
import type { TrainingRows, TrainingSet } from "./training-set.ts";

export interface Learning {
  readonly scorer: Scorer;
  /** The first model, which is scored beside the current one to show what retraining gains. */
  readonly frozen: SavedModel;
  readonly set: TrainingSet;
  readonly sampleShare: number;
  /** In batches; 0 never retrains. */
  readonly retrainEvery: number;
  readonly fit: (rows: TrainingRows) => Promise<Uint8Array>;
}

export interface Learned {
  readonly stream: { rows: number; batches: number; accuracy: number | null; retrainings: number };
  readonly frozen: { accuracy: number | null };
}

/** Learns from batches that have already been predicted, and gives the scorer each new model when it is ready. */
export class Learner {
  readonly #learning: Learning;
  readonly #context: TaskContext;
  readonly #report: BatchReport;
  readonly #frozen = new Tally();
  #retrainings = 0;
  #isDue = false;
  #isTraining = false;
  #failure: unknown;

  constructor(learning: Learning, context: TaskContext) {
    this.#learning = learning;
    this.#context = context;
    this.#report = new BatchReport(context);
  }

  learn(batch: ScoredBatch): void {
    if (this.#failure) throw this.#failure;
    const { frozen, set, sampleShare, retrainEvery } = this.#learning;
    const unchanged = frozen.score({ rows: batch.accepted.length, columns: batch.columns });
    this.#frozen.add(unchanged);
    this.#report.add(batch, { "never retrained": new Tally().add(unchanged).scores()?.accuracy ?? null });
    if (retrainEvery === 0) return;
    set.add(batch.columns, sampleShare);
    // A retraining that falls due during another starts with the first batch after that one.
    this.#isDue ||= this.#report.totals.batches % retrainEvery === 0;
    if (this.#isDue && !this.#isTraining) this.#retrain().catch((error) => this.#failure = error);
  }

  finish(): Learned {
    if (this.#failure) throw this.#failure;
    const { rows, batches, accuracy } = this.#report.finish();
    const frozen = { accuracy: this.#frozen.scores()?.accuracy ?? null };
    return { stream: { rows, batches, accuracy, retrainings: this.#retrainings }, frozen };
  }

  async #retrain(): Promise<void> {
    const { scorer, set, fit } = this.#learning;
    const [startedAt, size] = [performance.now(), set.size];
    this.#isDue = false;
    this.#isTraining = true;
    const model = SavedModel.decode(await fit(set.rows()));
    this.#isTraining = false;
    scorer.use(model, `retrained-${++this.#retrainings}`);
    this.#context.metric("retrainings", this.#retrainings);
    const took = formatDuration(performance.now() - startedAt);
    this.#context.log(`retraining ${this.#retrainings}: ${countOf(size, "row")} in ${took}`);
  }
}
