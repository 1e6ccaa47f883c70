import { UsageError } from "../base/errors.ts";
import { statIfPresent } from "../base/files.ts";
import type { Places } from "../base/places.ts";
import type { RunRecord, Trigger } from "../history/records.ts";
import { workflowFiles } from "./catalog.ts";
import type { RunRequest } from "./run.ts";
import { unmask } from "./secrets.ts";

/** The request that continues a run with the same params. `stage` runs again even if it finished. */
export function rerunRequest(run: RunRecord, stage: string | undefined, trigger: Trigger, places: Places): RunRequest {
  if (run.status === "running") throw new UsageError(`Run ${run.id} is still going. Wait for it, or cancel it first.`);
  // The project may have moved since.
  const path = statIfPresent(run.path) ? run.path : workflowFiles(places.project).get(run.workflow);
  if (!path) {
    throw new UsageError(`The workflow of run ${run.id} is no longer at ${run.path}. Put it back, or run it anew.`);
  }
  return {
    path,
    params: unmask(run.params),
    tick: run.tick ?? undefined,
    home: places.home,
    cwd: statIfPresent(run.cwd) ? run.cwd : places.cwd,
    until: run.until,
    force: stage === undefined ? [] : [stage],
    rerunOf: run.id,
    trigger,
  };
}
