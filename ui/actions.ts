import { UsageError } from "../lib/base/errors.ts";
import { didYouMean } from "../lib/base/text/suggest.ts";
import type { Params } from "../lib/dag/params.ts";
import { rerunRequest } from "../lib/engine/run/rerun/rerun.ts";
import type { RunRecord } from "../lib/history/records.ts";
import { launchRun } from "../lib/schedule/launch.ts";
import type { WorkflowState } from "../lib/schedule/service.ts";
import type { Dashboard } from "./dashboard.ts";
import { checkReach } from "./reach.ts";

const RUNS_THAT_VOUCH = 100;

/** Params as JSON values, from the API, or as typed in a form. */
export interface GivenParams {
  readonly params?: Params;
  readonly paramTexts?: Record<string, string>;
}

/** A param's value as a form shows it, and as it is read back. */
export function paramText(value: unknown): string {
  if (value === undefined) return "";
  if (typeof value === "string") return value;
  const isSimple = (item: unknown): boolean =>
    typeof item === "number" || (typeof item === "string" && /^[^\s,[]([^,]*[^\s,])?$/.test(item));
  return Array.isArray(value) && value.length > 0 && value.every(isSimple) ? value.join(",") : JSON.stringify(value);
}

/** Resolves with the new run's id. Throws a `UsageError` if the params are refused. */
export async function startRun(dashboard: Dashboard, workflow: WorkflowState, given: GivenParams): Promise<string> {
  const { places: { project, home }, history, allowed } = dashboard;
  const { params = {}, paramTexts } = given;
  // What the workflow, its schedule or the command line gave a param may be given again.
  const vouched = history.runs({ workflow: workflow.name, limit: RUNS_THAT_VOUCH })
    .map((run) => run.params).concat(workflow.schedule?.params ?? []);
  for (const [name, value] of Object.entries({ ...params, ...paramTexts })) {
    const param = workflow.params.find((one) => one.name === name);
    if (!param) {
      const hint = didYouMean(name, workflow.params.map((one) => one.name));
      throw new UsageError(workflow.error ?? `${workflow.name} has no param "${name}".${hint}`);
    }
    const known = [param.default, ...vouched.map((earlier) => earlier[name])].map(paramText);
    if (!known.includes(paramText(value))) checkReach(param, value, { project, allowed });
  }
  const request = { path: workflow.path, params, paramTexts, home, cwd: project, trigger: "dashboard" } as const;
  return (await launchRun(request, dashboard.places)).id;
}

/** The workflow's path and params come from the history, never from the request. */
export async function rerun({ places }: Dashboard, run: RunRecord, stage: string | undefined): Promise<string> {
  return (await launchRun(rerunRequest(run, stage, "dashboard", places), places)).id;
}

export function setPaused({ schedule }: Dashboard, workflow: WorkflowState, paused: boolean): void {
  if (!workflow.schedule && !workflow.triggers) throw new UsageError(`${workflow.name} has no schedule or trigger.`);
  schedule.setPaused(workflow.name, paused);
}
