import { UsageError } from "../../base/errors.ts";
import { statIfPresent } from "../../base/files.ts";
import type { Places } from "../../base/places.ts";
import { downFrom, stageNamed } from "../../dag/graph.ts";
import type { History } from "../../history/history.ts";
import type { RunRecord, Trigger } from "../../history/records.ts";
import { workflowFiles } from "../workflow-files.ts";
import type { Earlier } from "../plan/planner.ts";
import type { Prepared } from "../plan/prepare.ts";
import type { RunRequest } from "./run-workflow.ts";
import { unmask } from "../secrets.ts";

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

/** The stages that a rerun may take over: all but the forced ones and those below them. */
export function earlierRun(
  history: History,
  { graph, request }: Prepared,
  id: string | undefined,
): Earlier | undefined {
  if (id === undefined) return undefined;
  const forced = request.force ?? [];
  const redone = downFrom(graph, forced.map((name) => stageNamed(graph, name).name));
  // Forcing one item leaves the others of its stage alone.
  for (const name of forced) if (!graph.stages.has(name)) redone.delete(stageNamed(graph, name).name);
  const kept = history.stages(history.run(id)).filter(({ name, parent }) => !redone.has(parent ?? name));
  return { id, stages: new Map(kept.map((stage) => [stage.name, stage])) };
}
