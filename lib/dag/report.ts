import { formatCount, formatSize } from "../base/text/units.ts";
import type { Chart } from "./chart.ts";

/** A doubt about a stage's result. */
export interface Warning {
  readonly text: string;
  /** `held-model`: a model was saved but kept from promotion. */
  readonly kind?: "held-model";
}

/** What an attempt took of its machine, with its threads and subprocesses. */
export interface Usage {
  readonly cpuMs: number;
  readonly peakMemoryBytes: number;
}

/** What a task said about its work, besides its log. A cached stage shows it again. */
export interface Report {
  readonly metrics: Record<string, number>;
  readonly notes: string[];
  readonly charts: Chart[];
  readonly warnings: Warning[];
}

export interface Progress {
  readonly done: number;
  readonly total?: number;
  readonly label?: string;
}

export function emptyReport(): Report {
  return { metrics: {}, notes: [], charts: [], warnings: [] };
}

export function progressText({ done, total, label }: Progress): string {
  if (label === "percent" && total === 100) return `${Math.round(done)}%`;
  const format = (amount: number): string => label === "bytes" ? formatSize(amount) : formatCount(Math.round(amount));
  const amount = total ? `${format(done)} of ${format(total)}` : format(done);
  return label && label !== "bytes" ? `${amount} ${label}` : amount;
}
