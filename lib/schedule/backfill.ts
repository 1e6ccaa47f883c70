import { UsageError } from "../base/errors.ts";
import { formatCount } from "../base/units.ts";
import { ticksBetween, type Timing } from "../base/cron.ts";

const MOST_TICKS = 10_000;
const DATE_ALONE = /^\d{4}-\d\d-\d\d$/;

/** The past ticks from `from` to `to`, both included. A date stands for its whole day in the schedule's time zone. */
export function ticksToBackfill(timing: Timing, from: string, to: string | undefined, now: number): number[] {
  const start = instantOf("--from", from, timing.timezone, 0);
  const end = to === undefined
    ? now
    : DATE_ALONE.test(to)
    ? instantOf("--to", to, timing.timezone, 1) - 1
    : instantOf("--to", to, timing.timezone, 0);
  if (end < start) throw new UsageError(`--from ${from} is later than ${to === undefined ? "now" : `--to ${to}`}.`);
  const ticks = ticksBetween(timing, start - 1, Math.min(end, now), MOST_TICKS + 1);
  if (ticks.length > MOST_TICKS) {
    throw new UsageError(`That is over ${formatCount(MOST_TICKS)} ticks. Take a shorter span.`);
  }
  return ticks;
}

function instantOf(flag: string, text: string, timezone: string, daysLater: number): number {
  try {
    if (/[T ].*(Z|[+-]\d\d(:?\d\d)?)$/i.test(text)) return Temporal.Instant.from(text).epochMilliseconds;
    return Temporal.PlainDateTime.from(text).add({ days: daysLater }).toZonedDateTime(timezone).epochMilliseconds;
  } catch (cause) {
    throw new UsageError(`${flag} takes a date or time such as 2026-03-08 or 2026-03-08T02:00, not "${text}".`, {
      cause,
    });
  }
}
