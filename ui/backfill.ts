import type { Timing } from "../lib/base/time/cron.ts";
import { UsageError } from "../lib/base/errors.ts";
import { launchBackfill } from "../lib/schedule/backfill/launch.ts";
import { dueTicks } from "../lib/schedule/backfill/run-backfill.ts";
import { ticksToBackfill } from "../lib/schedule/backfill/span.ts";
import type { WorkflowState } from "../lib/schedule/service.ts";
import type { Dashboard } from "./dashboard.ts";

export const MOST_PARALLEL = 16;

/** As typed in the calendar's form. */
export type BackfillFields = Readonly<Partial<Record<"from" | "to" | "parallel" | "again", string>>>;

export function timingOf({ name, schedule }: WorkflowState): Timing {
  if (!schedule) throw new UsageError(`${name} has no schedule, and so no calendar.`);
  return { workflow: name, cron: schedule.cron, timezone: schedule.timezone };
}

/** Resolves with the last tick once the first run has begun. Throws a `UsageError` if none can. */
export async function startBackfill(
  { history, places }: Dashboard,
  workflow: WorkflowState,
  { from = "", to, parallel: typed = "1", again: ticked }: BackfillFields,
): Promise<number> {
  const timing = timingOf(workflow);
  const [parallel, again] = [Number(typed), ticked === "true"];
  if (!Number.isInteger(parallel) || parallel < 1 || parallel > MOST_PARALLEL) {
    throw new UsageError(`"At once" takes a whole number from 1 to ${MOST_PARALLEL}, not "${typed}".`);
  }
  const all = ticksToBackfill(timing, from, to || undefined, Date.now(), { from: "From", to: "To" });
  const ticks = dueTicks(history, workflow.name, all, again);
  if (all.length === 0) throw new UsageError("The schedule has no past tick in that span.");
  if (ticks.length === 0) throw new UsageError("Every tick in that span is done or running.");
  const request = { path: workflow.path, params: workflow.schedule!.params, home: places.home, cwd: places.project };
  await launchBackfill({ request, timing, ticks, again, parallel }, places);
  return ticks.at(-1)!;
}
