import { formatCount, formatSize } from "../base/units.ts";
import type { Chart } from "./chart.ts";

/** What a task said about its work, besides its log. A cached stage shows it again. */
export interface Report {
  readonly metrics: Record<string, number>;
  readonly notes: string[];
  readonly charts: Chart[];
}

export interface Progress {
  readonly done: number;
  readonly total?: number;
  readonly label?: string;
}

export function emptyReport(): Report {
  return { metrics: {}, notes: [], charts: [] };
}

export function progressText({ done, total, label }: Progress): string {
  const format = (amount: number): string => label === "bytes" ? formatSize(amount) : formatCount(Math.round(amount));
  const amount = total ? `${format(done)} of ${format(total)}` : format(done);
  return label && label !== "bytes" ? `${amount} ${label}` : amount;
}
