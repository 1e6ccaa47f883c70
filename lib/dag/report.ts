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
