import type { History } from "./history.ts";
import type { RunRecord } from "./records.ts";

/** A run's place in the order in which runs ended. One number tells a follower what it has seen. */
export interface EndedRun {
  readonly place: number;
  readonly run: RunRecord;
}

const MOST_AT_ONCE = 200;

/** The place of the run that ended last, even if retention has removed it. */
export function lastEnding(history: History): number {
  return history.database.get<{ seq: number }>("SELECT seq FROM sqlite_sequence WHERE name = 'endings'")?.seq ?? 0;
}

/** The next runs that ended after `place`, in order. */
export function endingsAfter(history: History, place: number): EndedRun[] {
  history.markCrashes();
  // A place beyond the end is from a history that was deleted since.
  const from = place > lastEnding(history) ? 0 : place;
  return history.database.all<{ place: number; id: string }>(
    "SELECT place, id FROM endings JOIN runs ON seq = run WHERE place > ? ORDER BY place LIMIT ?",
    ...[from, MOST_AT_ONCE],
  ).flatMap(({ place, id }) => {
    const run = history.find(id);
    return run ? [{ place, run }] : [];
  });
}
