import { CronExpressionParser } from "cron-parser";
import { messageOf, UsageError } from "../base/errors.ts";

export interface Timing {
  readonly cron: string;
  readonly timezone: string;
  /** Spreads `H` fields, the same way each time. */
  readonly workflow: string;
}

export function checkTiming(timing: Timing): void {
  const { cron, timezone, workflow } = timing;
  try {
    new Intl.DateTimeFormat("en", { timeZone: timezone });
  } catch {
    throw new UsageError(
      `The schedule of ${workflow} has the unknown time zone "${timezone}". Use a name like Europe/London.`,
    );
  }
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

/** The ticks later than an instant, without end. Go on from a tick, so that an hour that repeats is not met twice. */
export function* ticksAfter({ cron, timezone, workflow }: Timing, instant: number): Generator<number, never> {
  const expression = CronExpressionParser.parse(cron.trim(), {
    currentDate: instant,
    tz: timezone,
    hashSeed: workflow,
  });
  for (;;) yield expression.next().getTime();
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
