import { UsageError } from "../base/errors.ts";
import { importLate } from "../base/import-late.ts";
import { modulePath } from "../base/installation.ts";
import { type Places, settingsPath } from "../base/places.ts";
import { loadWorkflow } from "../engine/load-workflow.ts";
import type { Request } from "../engine/plan/prepare.ts";
import type { ActiveSchedule } from "../schedule/settings.ts";
import { textFlag } from "./arguments.ts";
import type { Flags } from "./command.ts";
import { tell } from "./output.ts";
import type { WorkflowArguments } from "./workflow-arguments.ts";

export const TICK_FLAGS: Flags = {
  tick: { takes: "time", description: "A tick of the schedule, or its date, in the schedule's time zone" },
};

/** The request as the workflow's schedule would make it, with the typed params on top. It moves to its folder. */
export async function asScheduled(
  typed: Request,
  places: Places,
): Promise<{ request: Request; schedule: ActiveSchedule }> {
  const { readSettings, scheduleOf } = await importLate<typeof import("../schedule/settings.ts")>(
    modulePath("lib/schedule/settings"),
  );
  const { workflow } = await loadWorkflow(typed.path);
  // A schedule that is turned off still has ticks to run by hand.
  const own = { ...readSettings(settingsPath(places)).schedules[workflow.name], enabled: true };
  const schedule = scheduleOf(workflow, { [workflow.name]: own });
  if (!schedule) throw new UsageError(`${workflow.name} has no schedule, and so no ticks. Give it a \`schedule\`.`);
  // Paths in a schedule's params count from the project, unless params are typed here too.
  const cwd = Object.keys(typed.params).length > 0 ? places.cwd : places.project;
  Deno.chdir(cwd);
  return { schedule, request: { ...typed, cwd, params: { ...schedule.params, ...typed.params } } };
}

/** The request, for the tick that `--tick` names if it is given. */
export async function withTick({ request: typed, flags }: WorkflowArguments, places: Places): Promise<Request> {
  const text = textFlag(flags, "tick");
  if (text === undefined) return typed;
  const { request, schedule } = await asScheduled(typed, places);
  const at = (await importLate<typeof import("../schedule/backfill/span.ts")>(modulePath("lib/schedule/backfill/span")))
    .tickNamed(
      schedule,
      text,
    );
  if (Date.parse(at.tick) > Date.now()) {
    tell(`Tick ${at.tick} is still to come, so this run is not cached and does not count for it.`);
  }
  return { ...request, ...at };
}
