import { UsageError } from "../../base/errors.ts";
import { formatCount } from "../../base/text/units.ts";
import { ticksAfter, ticksBetween, type Timing } from "../../base/time/cron.ts";
import { tickAt, tickBefore } from "../../dag/period.ts";

const MOST_TICKS = 10_000;
const DATE_ALONE = /^\d{4}-\d\d-\d\d$/;

/** The past ticks from `from` to `to`, both included. A date stands for its whole day in the schedule's time zone. */
export function ticksToBackfill(
  timing: Timing,
  from: string,
  to: string | undefined,
  now: number,
  names = { from: "--from", to: "--to" },
): number[] {
  const start = instantOf(names.from, from, timing.timezone, 0);
  const end = to === undefined ? now : lastInstantOf(names.to, to, timing.timezone);
  if (end < start) {
    throw new UsageError(`${names.from} ${from} is later than ${to === undefined ? "now" : `${names.to} ${to}`}.`);
  }
  const ticks = ticksBetween(timing, start - 1, Math.min(end, now), MOST_TICKS + 1);
  if (ticks.length > MOST_TICKS) {
    throw new UsageError(`That is over ${formatCount(MOST_TICKS)} ticks. Take a shorter span.`);
  }
  return ticks;
}

/** The tick at a time, or the only one on a date. */
export function tickNamed(timing: Timing, text: string): ReturnType<typeof tickAt> {
  const { workflow, cron, timezone } = timing;
  const start = instantOf("--tick", text, timezone, 0);
  const ticks = ticksBetween(timing, start - 1, lastInstantOf("--tick", text, timezone), 2);
  if (ticks.length === 1) return tickAt(timing, ticks[0]);
  const local = (tick: number): string =>
    Temporal.Instant.fromEpochMilliseconds(tick).toZonedDateTimeISO(timezone).toString({ timeZoneName: "never" });
  if (ticks.length > 1) {
    throw new UsageError(`${workflow} has several ticks on ${text}. Give the time too: --tick ${local(ticks[0])}`);
  }
  const nearest = [tickBefore(timing, start), ticksAfter(timing, start).next().value].map(local);
  throw new UsageError(
    `${text} is not a tick of ${workflow} ("${cron}" in ${timezone}). The nearest are ${nearest.join(" and ")}.`,
  );
}

function lastInstantOf(flag: string, text: string, timezone: string): number {
  return DATE_ALONE.test(text) ? instantOf(flag, text, timezone, 1) - 1 : instantOf(flag, text, timezone, 0);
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
