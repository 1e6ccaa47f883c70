import { createRequire } from "node:module";
import type * as CronParser from "cron-parser";
import { messageOf, UsageError } from "../errors.ts";

export interface Timing {
  readonly cron: string;
  readonly timezone: string;
  /** Spreads `H` fields, the same way each time. */
  readonly workflow: string;
}

/** The numbers that each of the five fields takes in every month. */
const SAFE_RANGES = [[0, 59], [0, 23], [1, 28], [1, 12], [0, 6]];

let parser: typeof CronParser | undefined;

export function checkTiming(timing: Timing): void {
  const { cron, timezone, workflow } = timing;
  try {
    Temporal.Now.zonedDateTimeISO(timezone);
  } catch {
    throw new UsageError(
      `The schedule of ${workflow} has the unknown time zone "${timezone}". Use a name like Europe/London.`,
    );
  }
  if (isPlain(cron)) return;
  try {
    // The parser would fill in missing fields, and so run an empty schedule every minute.
    if (!/^(@\w+|\S+(\s+\S+){4,5})$/.test(cron.trim())) {
      throw new Error("it needs five fields, or six with seconds first");
    }
    ticksAfter(timing, Date.now()).next();
  } catch (cause) {
    const fault = messageOf(cause).replace(/\.$/, "");
    throw new UsageError(`The schedule "${cron}" of ${workflow} is invalid: ${fault}. "0 2 * * *" is 02:00 each day.`, {
      cause,
    });
  }
}

/** Whether each field is `*` or one number. Every run checks its schedule, and this spares most of them the parser. */
function isPlain(cron: string): boolean {
  const fields = cron.trim().split(/\s+/);
  return fields.length === SAFE_RANGES.length &&
    SAFE_RANGES.every(([least, most], at) =>
      fields[at] === "*" || (/^\d\d?$/.test(fields[at]) && +fields[at] >= least && +fields[at] <= most)
    );
}

/**
 * The ticks later than an instant, without end. A schedule for every hour follows the clock: twice through a repeated
 * hour, never through a skipped one. Any other fires once for each time it names: in the first pass of a repeated
 * hour, and late by the gap for a skipped one.
 */
export function* ticksAfter({ cron, timezone, workflow }: Timing, instant: number): Generator<number, never> {
  parser ??= createRequire(import.meta.url)("cron-parser") as typeof CronParser;
  // The parser only matches clock readings, as if in UTC: its own time zones lose ticks to half-hour changes.
  const expression = parser.CronExpressionParser.parse(cron.trim(), { tz: "UTC", hashSeed: workflow });
  const followsClock = expression.fields.hour.values.length === 24;
  const firstAfter = (after: number, offset: number): number => {
    expression.reset(new Date(Math.floor(after / 1000) * 1000 + offset));
    return expression.next().getTime() - offset;
  };
  for (let after = instant;;) {
    const { start, end, offset, offsetBefore } = offsetSpanAt(after + 1, timezone);
    const changeOver = followsClock ? -Infinity : start + Math.abs(offset - offsetBefore);
    for (;;) {
      let tick = firstAfter(offset < offsetBefore ? Math.max(after, changeOver - 1) : after, offset);
      const skipped = offset > offsetBefore && after < changeOver ? firstAfter(after, offsetBefore) : Infinity;
      if (skipped < changeOver) tick = Math.min(tick, skipped);
      if (tick >= end) break;
      yield after = tick;
    }
    after = end - 1;
  }
}

/** The stretch of time around an instant in which a zone's offset from UTC stays the same. */
function offsetSpanAt(instant: number, timezone: string): Record<"start" | "end" | "offset" | "offsetBefore", number> {
  const at = (ms: number): Temporal.ZonedDateTime =>
    Temporal.Instant.fromEpochMilliseconds(ms).toZonedDateTimeISO(timezone);
  // Offsets change on whole seconds, and "previous" leaves out the instant that it is asked at.
  const began = at(Math.floor(instant / 1000) * 1000 + 1000).getTimeZoneTransition("previous")?.epochMilliseconds;
  return {
    start: began ?? -Infinity,
    end: at(instant).getTimeZoneTransition("next")?.epochMilliseconds ?? Infinity,
    offset: at(instant).offsetNanoseconds / 1e6,
    offsetBefore: at(began === undefined ? instant : began - 1000).offsetNanoseconds / 1e6,
  };
}

/** The first `most` ticks in (after, until]. */
export function ticksBetween(timing: Timing, after: number, until: number, most = Infinity): number[] {
  const ticks: number[] = [];
  for (const tick of ticksAfter(timing, after)) {
    if (tick > until || ticks.push(tick) >= most) break;
  }
  return ticks;
}

/** The ticks in (after, until]; where there are many, only about the last `enough`, without stepping through all. */
export function lastTicksBetween(timing: Timing, after: number, until: number, enough: number): number[] {
  const first = ticksBetween(timing, after, until, enough);
  if (first.length < enough) return first;
  for (let span = 60_000;; span *= 2) {
    const ticks = ticksBetween(timing, Math.max(after, until - span), until);
    if (ticks.length >= enough || until - span <= after) return ticks;
  }
}
