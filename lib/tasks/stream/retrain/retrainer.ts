import type { TaskContext } from "quiver";
import { countOf, formatDuration } from "../../../base/text/units.ts";
import { SavedModel } from "../../../models/model.ts";
import { Tally } from "../../../models/tally.ts";
import { Audition } from "../../../models/promotion/audition.ts";
import { outcomeOf } from "../../../models/promotion/verdict.ts";
import { BatchReport } from "../report/batch-report.ts";
import type { StreamTotals } from "../ports.ts";
import type { ScoredBatch, Scorer } from "../scorer.ts";
import type { TrainingRows, TrainingSet } from "./training-set.ts";

/** In a replay, the old model scores this many more batches. Fewer would follow drift better, and wait more often. */
const HANDOVER_BATCHES = 3;

const VERDICTS_SHOWN = 50;

export interface Learning {
  readonly scorer: Scorer;
  /** The first model, which is scored beside the current one to show what retraining gains. */
  readonly frozen: SavedModel;
  readonly set: TrainingSet;
  readonly share: number;
  /** In batches; 0 never retrains. */
  readonly every: number;
  /** The fewest labelled messages on which a new model is judged. */
  readonly minHeldOut: number;
  readonly fit: (rows: TrainingRows) => Promise<Uint8Array>;
}

export interface Learned {
  readonly stream: Omit<StreamTotals, "weightedF1"> & { readonly retrainings: number; readonly promoted: number };
  readonly frozen: Pick<StreamTotals, "accuracy" | "rmse">;
}

/** Learns from batches that have already been predicted, and gives the scorer each new model that proves no worse. */
export class Retrainer {
  readonly #learning: Learning;
  readonly #context: TaskContext;
  readonly #report: BatchReport;
  readonly #frozen = new Tally();
  #retrainings = 0;
  #isDue = false;
  #promoted = 0;
  #champion: SavedModel;
  #isHolding = false;
  readonly #verdicts: string[][] = [];
  /** The model that is being trained, or waits to be judged. */
  #next: { fitting: Promise<SavedModel>; audition: Audition; batches: number; model?: SavedModel } | undefined;
  #failure: unknown;

  constructor(learning: Learning, context: TaskContext) {
    this.#learning = learning;
    this.#context = context;
    this.#champion = learning.frozen;
    this.#report = new BatchReport(context);
  }

  /** For a live stream, which never waits: a new model is judged as soon as it and enough messages are there. */
  learn(batch: ScoredBatch): void {
    if (this.#failure) throw this.#failure;
    this.#takeIn(batch);
    this.#judgeIfReady();
    this.#retrainIfDue()?.then(() => this.#judgeIfReady()).catch((error) => this.#failure = error);
  }

  /**
   * For a replay, whose result must not depend on timing: a new model takes over a fixed number of batches later.
   * The batches in between are scored while it trains, and the replay holds back the one after them if it is late.
   */
  async learnInStep(batch: ScoredBatch): Promise<void> {
    this.#takeIn(batch);
    if (this.#next && (this.#isDue || this.#next.batches >= HANDOVER_BATCHES)) {
      await this.#next.fitting;
      this.#judgeIfReady();
    }
    this.#retrainIfDue()?.catch((error) => this.#failure = error);
  }

  finish(): Learned {
    if (this.#failure) throw this.#failure;
    const { weightedF1: _, ...totals } = this.#report.finish();
    const { accuracy = null, rmse } = this.#frozen.scores() ?? {};
    const frozen = { accuracy, ...rmse !== undefined && { rmse } };
    return { stream: { ...totals, retrainings: this.#retrainings, promoted: this.#promoted }, frozen };
  }

  /** Reports the batch and samples it. */
  #takeIn(batch: ScoredBatch): void {
    const { frozen, set, share, every } = this.#learning;
    const unchanged = frozen.score(batch);
    this.#frozen.add(unchanged);
    this.#report.add(batch, { "never retrained": new Tally().add(unchanged).scores()?.accuracy ?? null });
    if (every === 0) return;
    set.add(batch.columns, share);
    if (this.#report.totals.batches % every === 0) this.#isDue = true;
    if (!this.#next) return;
    this.#next.audition.add(batch.columns, batch.truth);
    this.#next.batches++;
  }

  /** A retraining that falls due during another starts with the first batch after that one. */
  #retrainIfDue(): Promise<SavedModel> | undefined {
    if (!this.#isDue || this.#next) return undefined;
    this.#isDue = false;
    const { set, fit, minHeldOut } = this.#learning;
    const [startedAt, rows] = [performance.now(), set.rows()];
    const fitting = fit(rows).then((file) => {
      const took = formatDuration(performance.now() - startedAt);
      this.#context.log(`retraining ${this.#retrainings + 1}: ${countOf(rows.labels.length, "row")} in ${took}`);
      return this.#next!.model = SavedModel.decode(file);
    });
    this.#next = { fitting, audition: new Audition(rows, minHeldOut), batches: 0 };
    return fitting;
  }

  #judgeIfReady(): void {
    if (!this.#next?.model || !this.#next.audition.isReady) return;
    const { model, audition } = this.#next;
    this.#next = undefined;
    const [version, verdict] = [`retrained-${++this.#retrainings}`, audition.judge(model, this.#champion)];
    const context = this.#context;
    context.log(`${version} was ${outcomeOf(verdict)}: ${verdict.reason}`);
    // One warning serves for a whole spell of held models.
    if (verdict.held && !this.#isHolding) {
      context.warn(`Held ${version}, and ${this.#learning.scorer.version} goes on scoring: ${verdict.reason}.`, {
        kind: "held-model",
      });
    }
    this.#isHolding = verdict.held || (this.#isHolding && !verdict.promoted);
    if (verdict.promoted) {
      this.#learning.scorer.use(this.#champion = model, version);
      this.#promoted++;
    }
    if (this.#verdicts.unshift([version, outcomeOf(verdict), verdict.reason]) > VERDICTS_SHOWN) this.#verdicts.pop();
    context.chart({
      kind: "table",
      title: "Verdicts",
      columns: ["Model", "Verdict", "Evidence"],
      rows: this.#verdicts,
    });
    context.metric("retrainings", this.#retrainings);
  }
}
