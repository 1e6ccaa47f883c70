import type { TaskContext } from "quiver";
import { formatCount, formatDuration } from "../../../base/text/units.ts";
import { Latencies } from "../../../stream/latencies.ts";
import { Totals } from "./batch-report.ts";
import type { StreamTotals } from "../ports.ts";
import { RollingChart } from "./rolling-chart.ts";
import type { ScoredBatch } from "../scorer.ts";

const TICK_MS = 1000;
const LOG_EVERY_MS = 5000;

export interface LiveTotals extends StreamTotals {
  readonly deadLetters: number;
  /** From a message's timestamp until its prediction is stored. */
  readonly latencyMs: { readonly p50: number | null; readonly p99: number | null };
}

/** Once a second, shows the rate, lag, latency and accuracy of a scorer that may have many batches a second. */
export class LiveReport implements Disposable {
  readonly #context: TaskContext;
  readonly #timer = setInterval(() => this.#tick(), TICK_MS);
  readonly #whole = { totals: new Totals(), latencies: new Latencies() };
  readonly #charts = {
    rate: new RollingChart({ title: "Rate", xLabel: "time (UTC)", yLabel: "rows a second" }),
    lag: new RollingChart({ title: "Lag", xLabel: "time (UTC)", yLabel: "messages waiting" }),
    latency: new RollingChart({ title: "Latency", xLabel: "time (UTC)", yLabel: "ms" }),
    accuracy: new RollingChart({ title: "Accuracy", xLabel: "time (UTC)", yLabel: "accuracy" }),
  };
  #recent = { totals: new Totals(), latencies: new Latencies(), since: performance.now() };
  #lag = 0;
  #logged = { batches: 0, at: -Infinity };

  constructor(context: TaskContext) {
    this.#context = context;
  }

  add(batch: ScoredBatch, lag: number): void {
    const now = Date.now();
    for (const { totals, latencies } of [this.#whole, this.#recent]) {
      totals.add(batch);
      for (const { timestamp } of batch.accepted) latencies.add(now - timestamp);
    }
    this.#lag = lag;
  }

  finish(): LiveTotals {
    this.#logged.at = -Infinity;
    this.#tick();
    const { totals, latencies } = this.#whole;
    const latencyMs = { p50: latencies.percentile(0.5), p99: latencies.percentile(0.99) };
    return { ...totals.summary(), deadLetters: totals.deadLetters, latencyMs };
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
  }

  #tick(): void {
    const now = performance.now();
    const { totals: recent, latencies, since } = this.#recent;
    this.#recent = { totals: new Totals(), latencies: new Latencies(), since: now };
    const rate = Math.round(recent.rows * 1000 / Math.max(now - since, 1));
    const p99 = latencies.percentile(0.99);
    const time = new Date().toISOString().slice(11, 19);
    this.#charts.rate.add(time, { rate });
    this.#charts.lag.add(time, { lag: this.#lag });
    this.#charts.latency.add(time, { median: latencies.percentile(0.5), "99th percentile": p99 });
    this.#charts.accuracy.add(time, { accuracy: recent.summary().accuracy });
    for (const chart of Object.values(this.#charts)) chart.draw(this.#context);

    const { totals } = this.#whole;
    const { rows, accuracy } = totals.summary();
    const metrics = {
      rows,
      deadLetters: totals.deadLetters,
      rowsPerSecond: rate,
      lag: this.#lag,
      latencyP99Ms: p99,
      accuracy,
    };
    for (const [name, value] of Object.entries(metrics)) if (value !== null) this.#context.metric(name, value);

    const latency = p99 === null ? "" : `, p99 latency ${formatDuration(p99)}`;
    const pace = `${formatCount(rate)} rows/s, lag ${formatCount(this.#lag)}${latency}`;
    this.#context.progress(rows, undefined, `rows, ${pace}`);
    if (totals.batches === this.#logged.batches || now - this.#logged.at < LOG_EVERY_MS) return;
    this.#logged = { batches: totals.batches, at: now };
    this.#context.log(`So far ${totals.describe()}; now ${pace}`);
  }
}
