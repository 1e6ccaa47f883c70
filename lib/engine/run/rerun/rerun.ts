import { dirname, join, relative } from "node:path";
import { UsageError } from "../../../base/errors.ts";
import { statIfPresent } from "../../../base/files.ts";
import type { Places } from "../../../base/places.ts";
import { allSteps, downFrom, setUpsOf, type Step, watchedBy } from "../../../dag/wiring/step.ts";
import { isFinished, type RunRecord, type RunTrigger, type StageRecord } from "../../../history/records.ts";
import { workflowFiles } from "../../workflow-files.ts";
import type { Earlier } from "../../plan/finished-effects.ts";
import type { RunRequest } from "../request.ts";
import { hasHiddenQuery, unmask } from "../../secrets.ts";
import { unsealParams } from "./sealed-params.ts";

/** The request that continues a run with the same params. `stage` runs again even if it finished. */
export function rerunRequest(
  run: RunRecord,
  stage: string | undefined,
  trigger: RunTrigger,
  places: Places,
): RunRequest {
  if (run.status === "running") throw new UsageError(`Run ${run.id} is still going. Wait for it, or cancel it first.`);
  const { path, cwd } = placeOf(run, places);
  if (!path) {
    throw new UsageError(`The workflow of run ${run.id} is no longer at ${run.path}. Put it back, or run it anew.`);
  }
  return {
    path,
    params: unmask(hasHiddenQuery(run.params) ? unsealParams(places.home, run.id) : run.params),
    tick: run.tick ?? undefined,
    period: run.period ?? undefined,
    home: places.home,
    cwd,
    until: run.until,
    force: stage === undefined ? [] : [stage],
    rerunOf: run.id,
    trigger,
  };
}

/** Where the run's workflow and working folder are now: the project may have moved since. */
function placeOf(run: RunRecord, places: Places): { path?: string; cwd: string } {
  const isThere = (path: string): boolean => statIfPresent(path) !== undefined;
  if (isThere(run.path)) return { path: run.path, cwd: isThere(run.cwd) ? run.cwd : places.cwd };
  const names = run.path.split("/");
  // The longest end of the old path that is found in the project.
  const moved = names.slice(1).flatMap((_, index) =>
    [places.project, places.cwd].map((folder) => join(folder, ...names.slice(index + 1)))
  );
  const path = moved.find(isThere) ?? workflowFiles(places.project).get(run.workflow);
  const along = path && join(dirname(path), relative(dirname(run.path), run.cwd));
  const hasMovedAlong = along !== undefined && isThere(along) && (!isThere(run.cwd) || along === places.project);
  return { path, cwd: hasMovedAlong ? along : isThere(run.cwd) ? run.cwd : places.cwd };
}

/**
 * Keeps a rerun from taking over the effects that must happen again: those of forced steps and of the steps below
 * them, and those around work that is done again, from its set-up to the stages that take its outcome.
 */
export function forgetRedone({ stages }: Earlier, steps: readonly Step[], force: readonly string[]): void {
  const names = (test: (step: Step) => boolean): string[] => steps.filter(test).map(({ name }) => name);
  const isForced = ({ selectors }: Step): boolean => selectors.some((selector) => force.includes(selector));
  const holdsForced = (step: Step): boolean =>
    allSteps([step]).some(isForced) || force.some((forced) => forced.startsWith(`${step.name}[`));
  // Forcing one item leaves the others of its stage alone.
  const entered = new Set(names(holdsForced));
  const redone = downFrom(steps, names((step) => isForced(step) || step.needs.some((need) => entered.has(need))));

  const lineage = (record?: StageRecord): string[] =>
    record ? [record.name, ...lineage(stages.get(record.parent ?? ""))] : [];
  const watchers = steps.filter((step) => watchedBy(step).length > 0 && isFinished(stages.get(step.name)?.status));
  const unfinished = watchers.length === 0 ? [] : [...stages.values()]
    .filter(({ status, skippedBy }) => !isFinished(status) && skippedBy !== "when").flatMap(lineage);
  const retried = downFrom(steps, [...entered, ...unfinished]);
  for (const step of watchers.filter((step) => watchedBy(step).some((name) => retried.has(name)))) {
    for (const name of [step.name, ...setUpsOf(step, steps)]) redone.add(name);
  }
  for (const step of watchers) if (setUpsOf(step, steps).some((name) => redone.has(name))) redone.add(step.name);

  if (redone.size === 0) return;
  const forgotten = [...stages.values()].filter((record) => lineage(record).some((name) => redone.has(name)));
  for (const { name } of forgotten) stages.delete(name);
}
