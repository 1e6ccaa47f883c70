import type { History } from "./history.ts";
import type { RunStatus } from "./records.ts";

export interface TickRun {
  readonly id: string;
  readonly status: RunStatus;
}

/**
 * The latest run of each tick from `first` to `last`, by the tick's instant. A run with `--until` does not count, nor
 * does one that began before its period was over.
 */
export function tickRuns(history: History, workflow: string, first: number, last: number): Map<number, TickRun> {
  history.markCrashes();
  const rows = history.database.all<TickRun & { tick: string; startedAt: number }>(
    `SELECT id, status, tick, startedAt FROM runs INDEXED BY runs_by_tick
     WHERE workflow = ? AND tick BETWEEN ? AND ? AND until = '[]' ORDER BY tick, seq`,
    ...[workflow, new Date(first).toISOString(), new Date(last).toISOString()],
  );
  const whole = rows.filter(({ tick, startedAt }) => startedAt >= Date.parse(tick));
  return new Map(whole.map(({ tick, id, status }) => [Date.parse(tick), { id, status }]));
}
