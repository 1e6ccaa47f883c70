import type { History } from "./history.ts";
import type { RunStatus } from "./records.ts";

export interface TickRun {
  readonly id: string;
  readonly status: RunStatus;
}

/** The latest run of each tick from `first` to `last`, by the tick's instant. A run with `--until` does not count. */
export function tickRuns(history: History, workflow: string, first: number, last: number): Map<number, TickRun> {
  // It marks the runs that have crashed.
  history.runs({ limit: 0 });
  const rows = history.database.all<TickRun & { tick: string }>(
    `SELECT id, status, tick FROM runs INDEXED BY runs_by_tick
     WHERE workflow = ? AND tick BETWEEN ? AND ? AND until = '[]' ORDER BY tick, seq`,
    ...[workflow, new Date(first).toISOString(), new Date(last).toISOString()],
  );
  return new Map(rows.map(({ tick, ...run }) => [Date.parse(tick), run]));
}
