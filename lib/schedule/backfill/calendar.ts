import { ticksAfter, type Timing } from "../../base/time/cron.ts";
import type { History } from "../../history/history.ts";
import { type TickRun, tickRuns } from "../../history/ticks.ts";

export type DayStatus = "running" | "failed" | "missing" | "done";

export interface Day {
  /** Such as `2026-03-08`, in the schedule's time zone. */
  readonly date: string;
  /** That of its most urgent tick. None if no tick of the day is due yet. */
  readonly status?: DayStatus;
  /** The latest run of each tick. */
  readonly runs: readonly TickRun[];
}

export function dayStatusOf({ status }: TickRun): DayStatus {
  return status === "succeeded" ? "done" : status === "running" ? status : "failed";
}

export function daysOfMonth(history: History, timing: Timing, month: Temporal.PlainYearMonth, now: number): Day[] {
  return Array.from({ length: month.daysInMonth }, (_, index) => {
    const date = month.toPlainDate({ day: index + 1 });
    const [start, end] = [date, date.add({ days: 1 })].map((day) =>
      day.toZonedDateTime(timing.timezone).epochMilliseconds
    );
    const runs = tickRuns(history, timing.workflow, start, end - 1);
    const statuses = new Set([...runs.values()].map(dayStatusOf));
    if (start <= now && lacksRun(timing, start, Math.min(end - 1, now), runs)) statuses.add("missing");
    const status = (["running", "failed", "missing", "done"] as const).find((urgent) => statuses.has(urgent));
    return { date: date.toString(), status, runs: [...runs.values()] };
  });
}

/** It stops at the first gap, so a schedule of many ticks costs no more than its runs. */
function lacksRun(timing: Timing, first: number, last: number, runs: ReadonlyMap<number, TickRun>): boolean {
  return ticksAfter(timing, first - 1).find((tick) => tick > last || !runs.has(tick))! <= last;
}
