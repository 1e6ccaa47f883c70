import type { TaskContext } from "quiver";
import { countOf } from "../../../base/text/units.ts";
import { formatScore } from "../../../models/scores.ts";
import { Tally } from "../../../models/tally.ts";
import type { StreamTotals } from "../ports.ts";
import { RollingChart } from "./rolling-chart.ts";
import type { ScoredBatch } from "../scorer.ts";

const REDRAW_MS = 1000;

/** Running counts and scores over scored batches. */
export class Totals {
  rows = 0;
  batches = 0;
  deadLetters = 0;
  readonly tally = new Tally();

  add(batch: ScoredBatch): this {
    this.rows += batch.accepted.length;
    this.batches++;
    this.deadLetters += batch.deadLetters.length;
    this.tally.add(batch);
    return this;
  }

  summary(): StreamTotals {
    const { rows, batches } = this;
    const { accuracy = null, weightedF1 = null, rmse } = this.tally.scores() ?? {};
    return { rows, batches, accuracy, weightedF1, ...rmse !== undefined && { rmse } };
  }

  /** Such as "1,000 rows, accuracy 0.9910, weighted F1 0.9908". */
  describe(): string {
    const scores = this.tally.scores();
    const parts = [countOf(this.rows, "row")];
    if (this.deadLetters > 0) parts.push(countOf(this.deadLetters, "dead letter"));
    if (!scores) parts.push("no labels");
    else if ("rmse" in scores) parts.push(`RMSE ${formatScore(scores.rmse)}`);
    else parts.push(`accuracy ${formatScore(scores.accuracy)}`, `weighted F1 ${formatScore(scores.weightedF1)}`);
    return parts.join(", ");
  }
}

/** Prints a line for each batch, and charts accuracy and latency by batch. */
export class BatchReport {
  readonly totals = new Totals();
  readonly #context: TaskContext;
  readonly #accuracy = new RollingChart({ title: "Accuracy by batch", xLabel: "batch", yLabel: "accuracy" });
  readonly #latency = new RollingChart({ title: "Latency by batch", xLabel: "batch", yLabel: "ms" });
  #drawnAt = performance.now();

  constructor(context: TaskContext) {
    this.#context = context;
  }

  /** `others` are the accuracies of other models on this batch, to chart beside it. */
  add(batch: ScoredBatch, others: Record<string, number | null> = {}): void {
    const ms = Math.round((performance.now() - batch.startedAt) * 10) / 10;
    const own = new Totals().add(batch);
    const { batches } = this.totals.add(batch);
    this.#context.log(`batch ${batches}: ${own.describe()}, latency ${ms} ms`);
    this.#accuracy.add(batches, { accuracy: own.summary().accuracy, ...others });
    this.#latency.add(batches, { latency: ms });
    if (performance.now() - this.#drawnAt >= REDRAW_MS) this.#draw();
  }

  finish(): StreamTotals {
    this.#draw();
    const { deadLetters } = this.totals;
    if (deadLetters > 0) {
      this.#context.note(`${countOf(deadLetters, "message")} could not be read: see the dead letters.`);
    }
    return this.totals.summary();
  }

  #draw(): void {
    this.#drawnAt = performance.now();
    for (const chart of [this.#accuracy, this.#latency]) chart.draw(this.#context);
    for (const [name, value] of Object.entries(this.totals.summary())) {
      if (value !== null) this.#context.metric(name, value);
    }
  }
}
