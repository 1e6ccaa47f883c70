import { ticksBetween, type Timing } from "../base/time/cron.ts";

/** The span of time that a tick closes. Each period starts where the one before it ends. */
export interface Period {
  /** The tick before, as ISO 8601 text in UTC. */
  readonly start: string;
  /** This tick. */
  readonly end: string;
  /** This tick's date in the schedule's time zone, such as `2026-03-08`. */
  readonly day: string;
}

/** What a run is told about its tick. */
export function tickAt(timing: Timing, instant: number): { readonly tick: string; readonly period: Period } {
  const tick = new Date(instant).toISOString();
  const start = new Date(tickBefore(timing, instant)).toISOString();
  return { tick, period: { start, end: tick, day: dayOf(instant, timing.timezone) } };
}

export function dayOf(instant: number, timezone: string): string {
  return Temporal.Instant.fromEpochMilliseconds(instant).toZonedDateTimeISO(timezone).toPlainDate().toString();
}

/** Ticks are found only going forward, so this looks further and further back, then halves the gap. */
export function tickBefore(timing: Timing, instant: number): number {
  const firstAfter = (after: number): number | undefined => ticksBetween(timing, after, instant - 1, 1)[0];
  let [found, bound] = [firstAfter(instant - 1000), instant - 1];
  for (let span = 60_000; found === undefined; span *= 8) found = firstAfter(instant - span);
  while (firstAfter(found) !== undefined) {
    const middle: number = Math.floor((found + bound) / 2);
    const later = firstAfter(middle);
    if (later === undefined) bound = middle;
    else found = later;
  }
  return found;
}
